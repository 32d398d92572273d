"""Variable neighbourhood search, compiled with numba."""
