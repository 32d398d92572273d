"""The genetic algorithm: the population, its offspring, their ranking and the archive."""
