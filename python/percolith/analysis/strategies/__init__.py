"""The four strategies, and the base for users' own."""

from .base_strategy import BaseClusteringStrategy
from .rules import BondingStrategy, CoordinationStrategy, DistanceStrategy, SharedStrategy
from .search import NeighborSearcher

__all__ = [
    "BaseClusteringStrategy",
    "BondingStrategy",
    "CoordinationStrategy",
    "DistanceStrategy",
    "NeighborSearcher",
    "SharedStrategy",
]
