\ LP format - for model browsing.
Maximize
  3 oil-1 + 2 x(a-b) + bin
Subject To
 c-1: oil-1 + x(a-b) <= 4
s: oil-1 + 2 bin = S1
Lazy Constraints 2
 bin <= 6
Bounds
 oil-1 <= 3
 oil-1 Free
Semi Continuous
bin > 2
End
