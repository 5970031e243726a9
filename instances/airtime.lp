\ Seven radio links share a gateway. Links that conflict take turns, and airtime.json says that any links that can send
\ at once must together fit the gateway's capacity, which has a price.
Maximize
 value: 5 north + 4 east + 6 south + 3 west + 7 tower + 2 harbour + 4 mill - 9 capacity
Subject To
 backhaul: north + east + south + west + tower + harbour + mill <= 22
Bounds
 north <= 5
 east <= 5
 south <= 4
 west <= 6
 tower <= 3
 harbour <= 6
 mill <= 5
 capacity <= 12
General
 north east south west tower harbour mill capacity
End
