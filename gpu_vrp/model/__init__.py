"""What every stage shares: keys, units, rows, tables, limits, and why a problem has no plan."""
