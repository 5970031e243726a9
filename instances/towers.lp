\Problem name: towers
\ Choose one of three powers, or none, for each of 10 tower sites, to reach the most people in 24 villages
\ within a budget. The data is synthetic.
Maximize
 people: 130 reach1 + 40 reach2 + 110 reach3 + 120 reach4 + 20 reach5 + 120 reach6 + 110 reach7 + 120 reach8
   + 60 reach9 + 150 reach10 + 40 reach11 + 110 reach12 + 80 reach13 + 160 reach14 + 110 reach15 + 60 reach16
   + 100 reach17 + 140 reach18 + 70 reach19 + 120 reach20 + 20 reach21 + 130 reach22 + 30 reach23
   + 160 reach24
Subject To
 budget: 7 low1 + 10 mid1 + 15 high1 + 7 low2 + 10 mid2 + 15 high2 + 4 low3 + 7 mid3 + 12 high3 + 3 low4
   + 6 mid4 + 11 high4 + 5 low5 + 8 mid5 + 13 high5 + 4 low6 + 7 mid6 + 12 high6 + 5 low7 + 8 mid7 + 13 high7
   + 6 low8 + 9 mid8 + 14 high8 + 3 low9 + 6 mid9 + 11 high9 + 3 low10 + 6 mid10 + 11 high10 <= 27
 site1: low1 + mid1 + high1 <= 1
 site2: low2 + mid2 + high2 <= 1
 site3: low3 + mid3 + high3 <= 1
 site4: low4 + mid4 + high4 <= 1
 site5: low5 + mid5 + high5 <= 1
 site6: low6 + mid6 + high6 <= 1
 site7: low7 + mid7 + high7 <= 1
 site8: low8 + mid8 + high8 <= 1
 site9: low9 + mid9 + high9 <= 1
 site10: low10 + mid10 + high10 <= 1
 village1: reach1 - high3 - high6 - high8 <= 0
 village2: reach2 - low4 - mid4 - high4 - low9 - mid9 - high9 <= 0
 village3: reach3 - low5 - mid5 - high5 - high6 - low10 - mid10 - high10 <= 0
 village4: reach4 - high4 - high6 - mid9 - high9 <= 0
 village5: reach5 - mid1 - high1 - low2 - mid2 - high2 - mid5 - high5 - low6 - mid6 - high6 - high7 - mid10
   - high10 <= 0
 village6: reach6 - mid1 - high1 - low2 - mid2 - high2 - high5 - low6 - mid6 - high6 - high7 - high10 <= 0
 village7: reach7 - low4 - mid4 - high4 - low9 - mid9 - high9 <= 0
 village8: reach8 - high1 - mid2 - high2 - mid5 - high5 - low6 - mid6 - high6 - mid10 - high10 <= 0
 village9: reach9 - mid4 - high4 - high5 - mid9 - high9 - high10 <= 0
 village10: reach10 - low4 - mid4 - high4 - low9 - mid9 - high9 <= 0
 village11: reach11 - high1 - mid2 - high2 - high5 - low6 - mid6 - high6 - high10 <= 0
 village12: reach12 - high2 - mid5 - high5 - low6 - mid6 - high6 - high10 <= 0
 village13: reach13 - mid1 - high1 - mid2 - high2 - low3 - mid3 - high3 - high6 - low7 - mid7 - high7 <= 0
 village14: reach14 - low5 - mid5 - high5 - high6 - low10 - mid10 - high10 <= 0
 village15: reach15 - mid3 - high3 - high8 <= 0
 village16: reach16 - high2 - mid3 - high3 - high6 - high8 <= 0
 village17: reach17 - high1 - mid2 - high2 - high3 - high5 - low6 - mid6 - high6 - high7 - high10 <= 0
 village18: reach18 - mid5 - high5 - low10 - mid10 - high10 <= 0
 village19: reach19 - mid1 - high1 - low2 - mid2 - high2 - high3 - high5 - low6 - mid6 - high6 - mid7 - high7
   - high10 <= 0
 village20: reach20 - mid2 - high2 - low5 - mid5 - high5 - low6 - mid6 - high6 - low10 - mid10 - high10 <= 0
 village21: reach21 - mid8 - high8 <= 0
 village22: reach22 - high2 - mid3 - high3 - high6 - high8 <= 0
 village23: reach23 - low5 - mid5 - high5 - high6 - low10 - mid10 - high10 <= 0
 village24: reach24 - mid1 - high1 - high2 - low3 - mid3 - high3 - low7 - mid7 - high7 <= 0
Binary
 low1 mid1 high1 low2 mid2 high2 low3 mid3 high3 low4 mid4 high4 low5 mid5 high5 low6 mid6 high6 low7 mid7
   high7 low8 mid8 high8 low9 mid9 high9 low10 mid10 high10 reach1 reach2 reach3 reach4 reach5 reach6 reach7
   reach8 reach9 reach10 reach11 reach12 reach13 reach14 reach15 reach16 reach17 reach18 reach19 reach20
   reach21 reach22 reach23 reach24
End
