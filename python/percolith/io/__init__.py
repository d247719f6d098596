"""Trajectories in and out, and the readers, writers and parser of a run."""
