\Problem name: backhaul
\ Carry the traffic of three cells, a, b and c, to the gateway g at the least monthly cost. Flows are in Mbit/s.
\ Microwave links come in units of 150; leased fibre has a minimum order; satellite has a fixed fee.
\ The data is synthetic.
Minimize
 cost: 40 links_ab + 55 links_bc + 90 links_ag + 70 links_bg + 0.6 fibre_c + 1.5 satellite_a + 25 dish
Subject To
 cell_a: flow_ab + flow_ag + satellite_a = 170
 cell_b: flow_bg + flow_bc - flow_ab - flow_cb = 110
 cell_c: fibre_c + flow_cb - flow_bc = 190
 capacity_ab: flow_ab - 150 links_ab <= 0
 capacity_bc: flow_bc + flow_cb - 150 links_bc <= 0
 capacity_ag: flow_ag - 150 links_ag <= 0
 capacity_bg: flow_bg - 150 links_bg <= 0
 mast_b: links_ab + links_bc + links_bg <= 3
 needs_dish: dish = 0 -> satellite_a <= 0
Bounds
 200 <= fibre_c <= 1000
 satellite_a <= 50
General
 links_ab links_bc links_ag links_bg
Binary
 dish
Semi-continuous
 fibre_c
End
