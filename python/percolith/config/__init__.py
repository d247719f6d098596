"""Settings, their validation, and job files."""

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
