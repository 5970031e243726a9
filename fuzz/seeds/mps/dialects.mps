*SENSE:Maximize
NAME t
ROWS
 N cost
LAZYCONS 2
 L cap
COLUMNS
 S2 s 'MARKER' 'SOSORG'
 a cost 1 cap 1
 e 'MARKER' 'SOSEND'
SETS
 S1 t
 t a 1
RHS rhs
 rhs cap 1e20
RANGES
 r cap 1e20
BOUNDS
 UP bnd spare -3
ENDATA
