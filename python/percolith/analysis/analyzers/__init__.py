"""The nine analyzers, and the base for users' own."""

from .base_analyzer import BaseAnalyzer
from .observables import (
    AverageClusterSizeAnalyzer,
    ClusterSizeDistributionAnalyzer,
    ConcentrationAnalyzer,
    CorrelationLengthAnalyzer,
    GyrationRadiusAnalyzer,
    LargestClusterSizeAnalyzer,
    OrderParameterAnalyzer,
    PercolationProbabilityAnalyzer,
    SpanningClusterSizeAnalyzer,
)

__all__ = [
    "AverageClusterSizeAnalyzer",
    "BaseAnalyzer",
    "ClusterSizeDistributionAnalyzer",
    "ConcentrationAnalyzer",
    "CorrelationLengthAnalyzer",
    "GyrationRadiusAnalyzer",
    "LargestClusterSizeAnalyzer",
    "OrderParameterAnalyzer",
    "PercolationProbabilityAnalyzer",
    "SpanningClusterSizeAnalyzer",
]
