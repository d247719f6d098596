"""Clusters and percolation in atomistic trajectories."""
