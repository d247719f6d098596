"""The nine built-in analyzers. Their formulas are in the core; `docs/definitions.md` has them."""

from __future__ import annotations

from .tallied import DistributionAnalyzer, ScalarAnalyzer, TalliedAnalyzer


class ConcentrationAnalyzer(ScalarAnalyzer):
    """The share of the networking nodes that is in clusters."""

    stem = attribute = "concentrations"
    title = column = "Concentration"


class AverageClusterSizeAnalyzer(ScalarAnalyzer):
    """Σs² / Σs over the finite clusters."""

    stem = key = "average_cluster_size"
    title, column, attribute = "Average Cluster Size", "Average_cluster_size", "average_sizes"
    average_sizes: dict[str, float]


class LargestClusterSizeAnalyzer(ScalarAnalyzer):
    """The size of the largest cluster, percolating or not."""

    stem = key = "largest_cluster_size"
    title, column = "Largest Cluster Size", "Largest_cluster_size"
    attribute = "largest_cluster_sizes"
    largest_cluster_sizes: dict[str, float]


class SpanningClusterSizeAnalyzer(ScalarAnalyzer):
    """The size of the largest finite cluster."""

    stem = key = "spanning_cluster_size"
    title, column = "Spanning Cluster Size", "Spanning_cluster_size"
    attribute = "spanning_cluster_sizes"
    spanning_cluster_sizes: dict[str, float]


class CorrelationLengthAnalyzer(ScalarAnalyzer):
    """√(Σ2R²s² / Σs²) over the finite clusters, in Å."""

    stem = attribute = "correlation_length"
    title, column = "Correlation Length", "Correlation_length"
    correlation_length: dict[str, float]


class OrderParameterAnalyzer(ScalarAnalyzer):
    """The share of the nodes that is in the largest percolating cluster."""

    stem, attribute = "order_parameter", "order_parameters"
    title, column = "Order Parameter", "Order_parameter"
    order_parameters: dict[str, float]


class PercolationProbabilityAnalyzer(ScalarAnalyzer):
    """The share of the frames in which a cluster percolates."""

    stem, attribute = "percolation_probability", "percolation_probabilities"
    title, column = "Percolation Probability", "Percolation_probability"
    percolation_probabilities: dict[str, float]


class ClusterSizeDistributionAnalyzer(DistributionAnalyzer):
    """The number of finite clusters of each size, in all frames together."""

    stem, attribute = "cluster_size_distribution", "size_distribution"
    title, column = "Cluster Size Distribution Results for {label}", "N_clusters"
    size_distribution: dict[str, dict[int, int]]


class GyrationRadiusAnalyzer(DistributionAnalyzer):
    """The mean radius of gyration of the finite clusters of each size, in Å."""

    stem, attribute = "gyration_radius_distribution", "gyration_radii"
    title, column = "Gyration Radius Distribution Results", "Gyration_radius"
    gyration_radii: dict[str, dict[int, float]]


ANALYZERS: tuple[type[TalliedAnalyzer], ...] = (
    ConcentrationAnalyzer,
    AverageClusterSizeAnalyzer,
    LargestClusterSizeAnalyzer,
    SpanningClusterSizeAnalyzer,
    CorrelationLengthAnalyzer,
    OrderParameterAnalyzer,
    PercolationProbabilityAnalyzer,
    ClusterSizeDistributionAnalyzer,
    GyrationRadiusAnalyzer,
)
