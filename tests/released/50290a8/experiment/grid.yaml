instance: RC101_10
backend: numba
seeds: 2
search: {generations: 2}
