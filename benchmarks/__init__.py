"""gpu-vrp beside other solvers. `python -m benchmarks --help` starts it."""
