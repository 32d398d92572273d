"""ST-VNSGA: spatio-temporal clusters, a genetic algorithm, and VNS."""
