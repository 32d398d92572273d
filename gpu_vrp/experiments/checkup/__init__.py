"""Checks and measures the backends on this machine: the work of `doctor` and `bench`."""
