NAME m
 XU x a
 XL größe c
 UL y
ENDATA
