"""Strategies, which find clusters, and analyzers, which measure them."""

from .analyzer_factory import AnalyzerFactory
from .analyzers import (
    AverageClusterSizeAnalyzer,
    BaseAnalyzer,
    ClusterSizeDistributionAnalyzer,
    ConcentrationAnalyzer,
    CorrelationLengthAnalyzer,
    GyrationRadiusAnalyzer,
    LargestClusterSizeAnalyzer,
    OrderParameterAnalyzer,
    PercolationProbabilityAnalyzer,
    SpanningClusterSizeAnalyzer,
)
from .strategies import (
    BaseClusteringStrategy,
    BondingStrategy,
    CoordinationStrategy,
    DistanceStrategy,
    NeighborSearcher,
    SharedStrategy,
)
from .strategy_factory import StrategyFactory

__all__ = [
    "AnalyzerFactory",
    "AverageClusterSizeAnalyzer",
    "BaseAnalyzer",
    "BaseClusteringStrategy",
    "BondingStrategy",
    "ClusterSizeDistributionAnalyzer",
    "ConcentrationAnalyzer",
    "CoordinationStrategy",
    "CorrelationLengthAnalyzer",
    "DistanceStrategy",
    "GyrationRadiusAnalyzer",
    "LargestClusterSizeAnalyzer",
    "NeighborSearcher",
    "OrderParameterAnalyzer",
    "PercolationProbabilityAnalyzer",
    "SharedStrategy",
    "SpanningClusterSizeAnalyzer",
    "StrategyFactory",
]
