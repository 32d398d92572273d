instance: orders.csv
encoding: utf-8
decimal: point
distances: roads.csv
durations: seconds.csv
columns: {id: Nr, name: Shop, lat: B, lon: L, demand: Menge, ready: von, due: bis, earliest: frueh,
  latest: spaet, service: Halt, unit_value: Wert, decay_rate: Verfall, min_freshness: Frische,
  shelf_life: Haltbar}
units: {times: min, service: min, decay_rate: /h, shelf_life: h, distances: m, durations: s}
depot: {id: hub, name: The dairy, lat: 52.1125, lon: 5.06, ready: 05:00, due: 13:00}
model: {vehicles: 3, capacity: 200, fixed_cost: 20, distance_cost: 0.5/km, late_penalty: 0.01/min}
search: {generations: 3}
