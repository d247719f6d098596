"""A folder of trajectories and its `info.csv`."""

from .parser import Parser

__all__ = ["Parser"]
