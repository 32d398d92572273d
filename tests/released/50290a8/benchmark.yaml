instance: RC101
customers: 8
preset: vrptw
backend: numpy
model: {vehicles: 6, capacity: 90, fixed_cost: 40, distance_cost: 2, speed: 2.5, service: 1,
  service_times: false, distance_rounding: round, unit_value: 20, decay_rate: 0.004,
  min_freshness: 0.5, shelf_life: 200, early_penalty: 0.5, late_penalty: 2, late_exponent: 1.2,
  early_tolerance: 150, late_tolerance: 12, departure: opening}
search: {algorithm: vnsga, generations: 2, time_limit: 600, seed: 3, threads: 1, population: 8,
  batch: 8, precision: float32, recombination: false, spatial_weight: 0.4, k1: 1.1, k2: 1.6, k3: 2.1}
