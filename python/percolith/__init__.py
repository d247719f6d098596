"""Clusters and percolation in atomistic trajectories, exact in any periodic cell."""

from ._native import __version__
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
from .errors import (
    FormatError,
    PercolithError,
    PercolithWarning,
    SettingsError,
    TruncatedFileWarning,
)
from .find import find_clusters, neighbors
from .io.output import write
from .io.trajectory import Trajectory, open
