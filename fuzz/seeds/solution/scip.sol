solution status: optimal
objective value: 13
x 1 (obj:3)
# note
