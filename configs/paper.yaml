# The paper's Tables 4 to 6 and Figures 3 to 7, and a verdict on each of its claims.
#   gpu-vrp experiment configs/paper.yaml --out runs/paper
report: paper
seeds: 10
preset: perishable
model: {vehicles: 50, capacity: 300}
backend: numba
search:
  recombination: false  # the paper has none

cases:
  - {instance: [R101, C101, RC101], customers: [25, 50, 100]}
  - {instance: [R201, C201, RC201], customers: 100}

sweeps:
  equal generations:
    search: {algorithm: [st-vnsga, vnsga, st-nsga2], generations: 300}
  equal time:
    search: {algorithm: [st-vnsga, vnsga, st-nsga2], time_limit: 1.5}
  recombination:
    search:
      - {recombination: true, generations: 300}
      - {recombination: true, time_limit: 1.5}
