* comment
NAME all
OBJSENSE
 MAX
OBJNAME
 gain
ROWS
 N other
 N gain
 L tiny
 E band
 G when
COLUMNS
 x gain 3 tiny 1D-30
 x band 1 other 9
 M 'MARKER' 'INTORG'
 n gain -1 tiny 2
 n when -1
 b gain 0
 M 'MARKER' 'INTEND'
 s gain .5 band 1 $ a note
 x when 1
RHS
 gain -10 tiny 4
 band 0.1 when -1
RANGES
 R band 0.2
BOUNDS
 FR B x
 LO B n -2
 UP B n 7
 LO B s 2
 SC B s 5
SOS
 S2 SOS pair 1
 s:3.5
 x 1
 pair n 2
INDICATORS
 IF when b 0
ENDATA
