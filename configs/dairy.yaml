# A morning of milk and cream around Utrecht. The shops, orders and prices are made up.
# Each order's value and half-life stand in the sheet, as the two products differ.
# The cheapest plan sends plain vans out twice. Fresher plans pay for chilled ones.
instance: dairy-orders.csv
fleet:
  - name: plain
    count: 3
    capacity: 1000 kg
    fixed_cost: 45          # for the day, however many trips it makes
    distance_cost: 0.40/km
  - name: chilled
    count: 3
    capacity: 850 kg        # the cooling unit takes some of the payload
    fixed_cost: 110
    distance_cost: 0.55/km
    decay_factor: 0.3       # goods spoil 0.3 times as fast on board
model:                      # for both kinds of van
  speed: 24 km/h            # along straight lines, so below the speed on the road
  duration_cost: 22/h       # the driver's wage, waits included
  max_trips: 2
  reload_time: 15 min
  max_duration: 8 h
  min_freshness: 92%
  late_tolerance: 15 min
  late_penalty: 0.004/min   # for each kilogram
search:
  generations: 300
  seed: 1
