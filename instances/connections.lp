\ Which changes between three trains a timetable keeps, by their passengers. connections.json has the minutes.
Maximize
 passengers: 120 coast_to_hill + 90 hill_to_city + 70 city_to_coast + 60 hill_to_coast + 45 coast_to_city
Subject To
 footbridge: coast_to_hill + coast_to_city + hill_to_coast <= 2
Binary
 coast_to_hill hill_to_city city_to_coast hill_to_coast coast_to_city
End
