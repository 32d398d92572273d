"""Sweeps of many runs: their grid, their workers, their folder and their reports."""
