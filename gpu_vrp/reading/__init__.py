"""Files and named benchmarks, read into Problems."""
