"""Neighbours for the nodes of a frame."""

from .neighbor_searcher import NeighborSearcher

__all__ = ["NeighborSearcher"]
