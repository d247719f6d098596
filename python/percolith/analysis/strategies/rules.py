"""The four built-in strategies. They differ in their settings alone, and the core does the work."""

from __future__ import annotations

from ...core import Cluster
from .base_strategy import BaseClusteringStrategy


class RuleStrategy(BaseClusteringStrategy):
    """The rule that the settings describe."""

    def build_clusters(self) -> list[Cluster]:
        self.find_neighbors()
        network = self.frame._network
        assert network.rule is not None
        self.frame._adopt(self._settings, network.rule.find(network.frame, self._settings.threads))
        self.clusters = self.frame.get_clusters()
        return self.clusters


class DistanceStrategy(RuleStrategy):
    """Links an A and a B that are neighbours."""


class BondingStrategy(RuleStrategy):
    """Links an A and a B that have the same bridge as a neighbour."""


class CoordinationStrategy(RuleStrategy):
    """Links only nodes of certain coordination numbers."""

    def calculate_coordination(self, idx: int) -> None:
        """Count the `neighbors` of one node that `coordination_mode` admits."""
        node, mode = self._nodes[idx], self._settings.clustering.coordination_mode
        symbols = [other.symbol for other in node.neighbors]
        same = symbols.count(node.symbol)
        counts = {
            "all_types": len(symbols),
            "same_type": same,
            "different_type": len(symbols) - same,
        }
        node.set_coordination(counts.get(mode, symbols.count(mode)))


class SharedStrategy(CoordinationStrategy):
    """Also asks for a number of common neighbours."""
