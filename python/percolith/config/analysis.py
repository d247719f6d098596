"""Which observables to compute."""

from __future__ import annotations

from dataclasses import dataclass

from .._native.cluster import Percolation
from . import checks

_ANALYZER_OF_FLAG = {
    "with_concentration": "ConcentrationAnalyzer",
    "with_average_cluster_size": "AverageClusterSizeAnalyzer",
    "with_largest_cluster_size": "LargestClusterSizeAnalyzer",
    "with_spanning_cluster_size": "SpanningClusterSizeAnalyzer",
    "with_correlation_length": "CorrelationLengthAnalyzer",
    "with_order_parameter": "OrderParameterAnalyzer",
    "with_percolation_probability": "PercolationProbabilityAnalyzer",
    "with_cluster_size_distribution": "ClusterSizeDistributionAnalyzer",
    "with_gyration_radius": "GyrationRadiusAnalyzer",
}


@dataclass
class AnalysisSettings(checks.Group):
    """The analyzers to run. Each `with_` flag turns one on, and `with_all` all nine.

    Attributes:
        overwrite: If false, result files keep their rows and gain those that are new.
        percolation_dimension: The lowest dimension at which a cluster percolates. The default is
            the number of periodic axes.
        order_parameter_norm: Whether the order parameter is a share of `"all"` networking nodes
            or of the `"clustered"` ones.
    """

    overwrite: bool = True
    with_all: bool = False
    with_average_cluster_size: bool = False
    with_largest_cluster_size: bool = False
    with_concentration: bool = False
    with_spanning_cluster_size: bool = False
    with_gyration_radius: bool = False
    with_correlation_length: bool = False
    with_percolation_probability: bool = False
    with_order_parameter: bool = False
    with_cluster_size_distribution: bool = False
    percolation_dimension: int | None = None
    order_parameter_norm: str = "all"

    def get_analyzers(self) -> list[str]:
        """The class names of the analyzers that are turned on."""
        return [
            name for flag, name in _ANALYZER_OF_FLAG.items() if self.with_all or getattr(self, flag)
        ]

    def validate(self) -> None:
        super().validate()
        self._percolation()

    def _percolation(self) -> Percolation:
        dimension = self.percolation_dimension
        if dimension is not None:
            dimension = checks.integer("percolation_dimension", dimension)
        return Percolation(
            dimension, checks.text("order_parameter_norm", self.order_parameter_norm)
        )
