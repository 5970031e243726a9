Optimal - objective value 13
 0 c 1 0
 1 r 1 0
** 0 x 1 0
