"""The settings of a run, and their checks."""

from .._aliases import moved
from .settings import (
    AnalysisSettings,
    ClusteringSettings,
    Cutoff,
    GeneralSettings,
    LatticeSettings,
    Settings,
    SettingsBuilder,
)

__all__ = [
    "AnalysisSettings",
    "ClusteringSettings",
    "Cutoff",
    "GeneralSettings",
    "LatticeSettings",
    "Settings",
    "SettingsBuilder",
]
__getattr__ = moved(__name__)
