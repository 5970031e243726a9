=obj= 13.2
x 1
s 2
b 1
größe 0
