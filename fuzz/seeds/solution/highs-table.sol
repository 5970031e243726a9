Columns
 Index Status Lower Upper Primal Dual Name
 0 BS -inf inf 1 0 x
Rows
Objective value: 13
