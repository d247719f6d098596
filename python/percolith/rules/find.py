"""Neighbours and clusters of one frame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._native import neighbors as native
from .._native.neighbors import NeighborList
from ..config.clustering import cutoff_rows
from ..config.settings import AnalysisSettings, ClusteringSettings, Cutoff, Settings
from ..core.clusters import Clusters
from ..core.frame import Frame, as_frame
from ..core.network import Network
from ..utils import checks
from .cutoffs import resolve_cutoffs
from .kinds import patterns_of


def neighbors(
    frame: Frame, cutoffs: float | Cutoff | Sequence[Cutoff], *, threads: int | None = None
) -> NeighborList:
    """Each pair of atoms within a distance, once, over all images along `frame.pbc`.

    Args:
        frame: A `Frame`, or ASE's `Atoms`.
        cutoffs: One distance in Å, or a `Cutoff` for each pair of types that has neighbours.
        threads: The number of threads; by default one per core.
    """
    if isinstance(cutoffs, Cutoff):
        cutoffs = [cutoffs]
    limits = (
        cutoff_rows(cutoffs)
        if isinstance(cutoffs, list | tuple)
        else checks.distance("cutoff", cutoffs)
    )
    return native.find(as_frame(frame).handle, limits, checks.thread_count(threads))


def find_clusters(
    frame: Frame,
    clustering: ClusteringSettings,
    analysis: AnalysisSettings | None = None,
    *,
    threads: int | None = None,
) -> dict[str, Clusters]:
    """The clusters of each connectivity, by label, periodic as `frame.pbc` says.

    Args:
        frame: A `Frame`, or ASE's `Atoms`.
        clustering: The rule that links atoms.
        analysis: Only needed to change what counts as percolating.
        threads: The number of threads; by default one per core.
    """
    frame, analysis = as_frame(frame), analysis or AnalysisSettings()
    Settings(clustering=clustering, analysis=analysis).validate()
    return clusters_of(frame, fit_to_frame(clustering, frame), analysis, threads)


def fit_to_frame(clustering: ClusteringSettings, frame: Frame) -> ClusteringSettings:
    """The settings with this frame's automatic cutoffs. A type that it lacks is an error."""
    clustering = resolve_cutoffs(clustering, [frame])[0]
    warn_about(clustering, [frame])
    clustering.compiled().check_types(list(frame.composition))
    return clustering


def warn_about(clustering: ClusteringSettings, frames: Iterable[Frame]) -> None:
    """Warn if a row of a pattern selects no atom of the first of these frames."""
    rules = patterns_of(clustering.link_rule)
    if rules and (first := next(iter(frames), None)) is not None:
        for rule in rules:
            rule.pattern.warn_about(first)


def clusters_of(
    frame: Frame, clustering: ClusteringSettings, analysis: AnalysisSettings, threads: int | None
) -> dict[str, Clusters]:
    """`find_clusters` for settings that are checked, and have no automatic cutoff."""
    settings = Settings(clustering=clustering, analysis=analysis, apply_pbc="auto")
    rule = clustering.compiled()
    network = Network(rule.bounded(frame.handle), settings.clustering, rule)
    found = zip(rule.labels, rule.find(frame.handle, checks.thread_count(threads)), strict=True)
    return {
        label: Clusters(handle, label, network, settings, frame.frame_id) for label, handle in found
    }
