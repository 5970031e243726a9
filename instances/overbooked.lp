\ A week of mast work that cannot be done: `wavecut explain` says why.
Minimize
 cost: 900 north + 700 south + 400 repairs + 60 overtime
Subject To
 crew_days: 4 north + 3 south + repairs - overtime <= 16
 crane_days: north + south <= 4
 promised: north + south >= 4
 spare_parts: repairs <= 12
 backlog: repairs >= 5
Bounds
 south <= 2
 overtime <= 2
General
 north south repairs
End
