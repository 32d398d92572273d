"""A module for each solver, with `solve(problem, job) -> Attempt`."""
