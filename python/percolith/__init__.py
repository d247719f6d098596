"""Clusters and percolation in atomistic trajectories, exact in any periodic cell.

Each name is imported when it is first used, so that a script pays only for the parts that it needs.
"""

import importlib
from typing import TYPE_CHECKING

from ._native import __version__
from .main import main

if TYPE_CHECKING:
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
    from .cutoffs import critical_cutoff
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
    from .results import Distribution, Results, Series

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

#: Where to look for a name of `__all__`, the lightest module first.
_HOMES = (
    "errors",
    "_native.neighbors",
    "config.settings",
    "core",
    "core.topology",
    "io.trajectory",
    "find",
    "io.output",
    "io.con",
    "config.job",
    "io.parser",
    "io.reader",
    "io.writer",
    "analysis",
    "results",
    "cutoffs",
)
_PACKAGES = ("actions", "analysis", "config", "core", "data", "graph", "io", "study", "utils")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _PACKAGES:
            return importlib.import_module(f"{__name__}.{name}")
        for home in _HOMES if name in __all__ else ():
            if name in (names := vars(importlib.import_module(f"{__name__}.{home}"))):
                return globals().setdefault(name, names[name])
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_PACKAGES})
