"""Neighbours and clusters of one frame."""

from __future__ import annotations

from collections.abc import Sequence

from ._native import neighbors as native
from ._native.neighbors import NeighborList
from .config import checks
from .config.clustering import cutoff_rows
from .config.settings import AnalysisSettings, ClusteringSettings, Cutoff, Settings
from .core.clusters import Clusters
from .core.frame import Frame, as_frame
from .core.network import Network
from .cutoffs import resolve_cutoffs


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
    return native.find(as_frame(frame)._native, limits, checks.thread_count(threads))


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
    frame = as_frame(frame)
    settings = Settings(
        clustering=clustering, analysis=analysis or AnalysisSettings(), apply_pbc="auto"
    )
    settings.validate()
    settings.clustering = resolve_cutoffs(clustering, [frame])[0]
    clustering._check_first(frame)
    rule = settings.clustering._rule()
    rule.check_types(list(frame.composition))
    network = Network(frame._native, settings.clustering, rule)
    found = zip(rule.labels, rule.find(frame._native, checks.thread_count(threads)), strict=True)
    return {
        label: Clusters(handle, label, network, settings, frame.frame_id) for label, handle in found
    }
