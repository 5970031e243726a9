NAME          fixed
ROWS
 N  cost
 L  my row
COLUMNS
    größe 1   cost               1.0   my row             2.0
RHS
    RHS       my row             4.0
BOUNDS
 UP BND       größe 1           -1.0
ENDATA
