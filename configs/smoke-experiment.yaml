# A small grid that shows the whole path in seconds.
#   gpu-vrp experiment configs/smoke-experiment.yaml --out runs/smoke
instance:
  - RC101_25
  - {orders: 30, layout: clustered}
search:
  algorithm: [st-vnsga, st-nsga2]
  generations: 10
seeds: 2
