"""What the numba backend and VNS share: the decorators, the rules, random numbers and threads."""
