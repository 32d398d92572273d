# A morning of milk and cream around Utrecht. The shops, orders and prices are made up.
# Each order's value and half-life stand in the sheet, as the two products differ.
instance: dairy-orders.csv
model:
  vehicles: 12
  capacity: 900 kg
  speed: 24 km/h            # along straight lines, so below the speed on the road
  fixed_cost: 45            # for each van that leaves
  distance_cost: 0.55/km
  min_freshness: 92%
  late_tolerance: 15 min
  late_penalty: 0.004/min   # for each kilogram
search:
  generations: 300
  seed: 1
