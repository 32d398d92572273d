"""The first population, from clusters in space and time (Eqs. 17 to 22)."""
