"""What frames and clusters need to know of the settings that they were found with."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, Self

from .._native.cluster import Percolation, Rule


class LinkSettings(Protocol):
    """The part of `ClusteringSettings` that nodes need."""

    @property
    def node_types(self) -> Sequence[str]: ...
    @property
    def node_masses(self) -> Sequence[float]: ...
    def compiled(self) -> Rule: ...


class PercolationSettings(Protocol):
    """The part of `AnalysisSettings` that clusters need."""

    def percolation(self) -> Percolation: ...


class RunSettings(Protocol):
    """The part of `Settings` that frames and clusters need."""

    @property
    def clustering(self) -> LinkSettings: ...
    @property
    def analysis(self) -> PercolationSettings: ...
    def periodic_axes(self) -> list[bool] | None: ...
    def portable(self) -> Self: ...


def bridge_of(settings: RunSettings) -> str | None:
    """The type of the bridges, if the rule has any."""
    types = settings.clustering.compiled().types
    return types[1] if len(types) == 3 else None
