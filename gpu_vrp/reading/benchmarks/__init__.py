"""Solomon and VRPLIB files, and the benchmarks that have a name."""
