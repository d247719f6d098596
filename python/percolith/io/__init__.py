"""Trajectories in and out, and the readers, writers and parser of a run."""

from .._aliases import moved

__getattr__ = moved(__name__)
