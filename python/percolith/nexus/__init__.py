"""The classes of Nexus-CAT, as a skin on the engine: readers, strategies, analyzers and writers.

Nothing else in Percolith needs them. A run only meets those that a user has registered.
"""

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
from .factories import AnalyzerFactory, ReaderFactory, StrategyFactory, WriterFactory
from .readers import BaseReader, FrameIndex, LAMMPSReader, System, TrajectoryReader, XYZReader
from .strategies import (
    BaseClusteringStrategy,
    BondingStrategy,
    CoordinationStrategy,
    DistanceStrategy,
    NeighborSearcher,
    SharedStrategy,
)
from .summaries import MultipleFilesSummaryWriter
from .writers import BaseWriter, ClustersWriter, LogsWriter, PerformanceWriter

__all__ = [
    "AnalyzerFactory",
    "AverageClusterSizeAnalyzer",
    "BaseAnalyzer",
    "BaseClusteringStrategy",
    "BaseReader",
    "BaseWriter",
    "BondingStrategy",
    "ClusterSizeDistributionAnalyzer",
    "ClustersWriter",
    "ConcentrationAnalyzer",
    "CoordinationStrategy",
    "CorrelationLengthAnalyzer",
    "DistanceStrategy",
    "FrameIndex",
    "GyrationRadiusAnalyzer",
    "LAMMPSReader",
    "LargestClusterSizeAnalyzer",
    "LogsWriter",
    "MultipleFilesSummaryWriter",
    "NeighborSearcher",
    "OrderParameterAnalyzer",
    "PercolationProbabilityAnalyzer",
    "PerformanceWriter",
    "ReaderFactory",
    "SharedStrategy",
    "SpanningClusterSizeAnalyzer",
    "StrategyFactory",
    "System",
    "TrajectoryReader",
    "WriterFactory",
    "XYZReader",
]
