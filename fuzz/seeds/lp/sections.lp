\Problem name: all
MAXIMIZE gain: 3x - n + 0 b + 4 + .5 s + 6
s.t.
 tiny: 1e-30x + 0.1 n + 0.2 n - 1 =< 3
 band: 3 >= x
 + s >= 1 \ a note
 when: b = 0 -> x - n > -1
 0 <= 3
bounds
 x Free
 -2 <= n <= 7
 2 <= s
 s <= 5
gen
 n
bin b
semi-continuous
 s
sos
 pair: S2:: s:3.5 x:1
 n:2
end
