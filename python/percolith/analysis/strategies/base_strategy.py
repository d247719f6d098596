"""What `main` asks of a strategy."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ...config.settings import Settings
from ...core import Cluster, Frame, Node
from .search import NeighborSearcher


class BaseClusteringStrategy(ABC):
    """Finds the clusters of one frame. Give yours to `StrategyFactory.register_strategy`.

    `main` calls `find_neighbors`, `get_connectivities` and `build_clusters`.
    """

    def __init__(self, frame: Frame, settings: Settings) -> None:
        self.frame = frame
        self.clusters: list[Cluster] = []
        self._settings = settings
        self._lattice = frame.lattice
        self._neighbor_searcher = NeighborSearcher(frame, settings)

    def __getattr__(self, name: str) -> list[Node]:
        # Nodes are made only for a strategy that uses them, and it may still assign its own.
        if name == "_nodes":
            return self.frame.nodes
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

    def find_neighbors(self) -> None:
        """Give each node its neighbours and its coordination number."""
        self._neighbor_searcher.execute()

    def get_connectivities(self) -> list[str]:
        """The labels of the clusters that it builds."""
        return self._settings.clustering._rule(provisional=True).labels

    @abstractmethod
    def build_clusters(self) -> list[Cluster]:
        """The clusters of all its connectivities."""

    def find(self, node: Node) -> Node:
        """The root of the nodes that `union` has joined to this one."""
        while node.parent is not node:
            node.parent = node.parent.parent
            node = node.parent
        return node

    def union(self, node_1: Node, node_2: Node) -> None:
        """Join the sets of two nodes."""
        self.find(node_2).parent = self.find(node_1)
