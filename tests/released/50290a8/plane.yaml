instance: plane.csv
columns: {x: east, y: north, window: slot, half_life: decay}
units: {coordinates: m, half_life: h}
depot: {x: 0, y: 0}
model: {capacity: 20, fixed_cost: 5, distance_cost: 1/km, speed: 30 km/h, unit_value: 2,
  service: 5 min, min_freshness: 80%, shelf_life: 8 h}
