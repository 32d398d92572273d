# How throughput, each phase's time and memory grow, one axis at a time.
#   gpu-vrp experiment configs/scaling.yaml --out runs/scaling
report: scaling
workers: 1  # each run has the machine to itself
instance: {orders: 100, layout: mixed}
backend: numba
search: {generations: 5}

sweeps:
  orders:
    instance: {orders: [100, 300, 1000, 3000, 10000, 30000, 100000]}
  long-routes:  # a vehicle holds about 170 orders
    instance: {orders: [1000, 3000, 10000], windows: none}
    model: {capacity: 3100, service: 1, decay_rate: 0.00001}
  population:
    search:  # the survivors, and the offspring that are crossed in each generation
      - {population: 100, batch: 100}
      - {population: 1000, batch: 1000}
      - {population: 10000, batch: 10000}
      - {population: 100000, batch: 100000}
  batch:  # what is wider than the population are mutants
    instance: {orders: 1000}
    search: {batch: [64, 256, 1024]}
  threads:
    instance: {orders: 1000}
    search: {threads: [1, 2]}  # add more, up to the machine's cores
  backends:
    backend: [numpy, numba, cuda]
    search: {population: 2000, batch: 2000}
