\ Which reservoirs to build within a budget. reservoirs.json has the towns' demands, some of which will turn out higher.
Maximize
 people: supplied
Subject To
 budget: 6 lake + 4 quarry + 5 valley + 3 moor + 4 weir <= 15
Binary
 lake quarry valley moor weir
End
