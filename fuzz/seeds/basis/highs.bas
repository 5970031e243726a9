HiGHS_basis_file v2
Valid
# Columns 4
x 1
y 1
größe 0
f 1
# Rows 4
a 2
b 2
c 0
d 1
