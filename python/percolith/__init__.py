"""Clusters and percolation in atomistic trajectories, exact in any periodic cell."""

import importlib

from ._native import __version__
from ._native.neighbors import NeighborList
from .analysis import AnalyzerFactory, BaseAnalyzer, BaseClusteringStrategy, StrategyFactory
from .config.job import load_job
from .config.settings import (
    AnalysisSettings,
    ClusteringSettings,
    Cutoff,
    GeneralSettings,
    LatticeSettings,
    Settings,
    SettingsBuilder,
)
from .core import Cluster, Clusters, Frame, Node, System
from .core.topology import Mask, Topology
from .errors import (
    FormatError,
    PercolithError,
    PercolithWarning,
    SettingsError,
    TruncatedFileWarning,
)
from .find import find_clusters, neighbors
from .io.con import CON_SPEC_VERSION, ConFrameBuilder, iter_frames, read_all_frames
from .io.output import convert, write
from .io.parser import Parser
from .io.reader import BaseReader, ReaderFactory
from .io.trajectory import Trajectory, open
from .io.writer import BaseWriter, WriterFactory
from .main import main
from .results import Distribution, Results, Series
from .study.cutoffs import critical_cutoff

__all__ = [
    "CON_SPEC_VERSION",
    "AnalysisSettings",
    "AnalyzerFactory",
    "BaseAnalyzer",
    "BaseClusteringStrategy",
    "BaseReader",
    "BaseWriter",
    "Cluster",
    "ClusteringSettings",
    "Clusters",
    "ConFrameBuilder",
    "Cutoff",
    "Distribution",
    "FormatError",
    "Frame",
    "GeneralSettings",
    "LatticeSettings",
    "Mask",
    "NeighborList",
    "Node",
    "Parser",
    "PercolithError",
    "PercolithWarning",
    "ReaderFactory",
    "Results",
    "Series",
    "Settings",
    "SettingsBuilder",
    "SettingsError",
    "StrategyFactory",
    "System",
    "Topology",
    "Trajectory",
    "TruncatedFileWarning",
    "WriterFactory",
    "__version__",
    "convert",
    "critical_cutoff",
    "find_clusters",
    "iter_frames",
    "load_job",
    "main",
    "neighbors",
    "open",
    "read_all_frames",
    "write",
]


def __getattr__(name: str) -> object:
    """Import `graph` and `actions` when they are first used."""
    if name in ("actions", "graph"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
