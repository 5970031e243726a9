Model status
Optimal

# Primal solution values
Feasible
Objective 13
# Columns -1 sparse
x 1 0
