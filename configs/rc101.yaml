# The paper's experiment on Solomon's RC101.
instance: RC101
preset: perishable
model:
  vehicles: 50
  capacity: 300
search:
  algorithm: st-vnsga
  generations: 300
  seed: 1
backend: auto
