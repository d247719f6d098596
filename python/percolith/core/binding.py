"""How a run ties a frame to its settings, its rule and the clusters that were found."""

from __future__ import annotations

from collections.abc import Iterable

from .._native import cluster as native
from .._native.frame import Frame as FrameHandle
from .clusters import Clusters
from .frame import Frame
from .protocols import RunSettings

#: A connectivity's clusters: the core's, or rows of size, percolation and radius, and then N.
Found = native.Clusters | tuple[list[tuple[int, bool, float]], int]


def bind(frame: Frame, settings: RunSettings, handle: FrameHandle) -> Frame:
    """Make `frame` one of a run. `handle` is the same frame with the run's boundaries."""
    if frame._settings is not settings:
        frame._settings = settings
        frame.initialize_nodes()
    frame.handle = handle
    return frame


def find_neighbors(frame: Frame, rule: native.Rule) -> None:
    """From now on, the frame's nodes know their neighbours under `rule`."""
    frame._network.search(frame.handle, rule)


def adopt(frame: Frame, found: list[native.Clusters] | None, threads: int | None = None) -> None:
    """Give a frame that knows its neighbours the clusters of that rule: `found`, or found now."""
    nodes, settings = frame._network, frame._settings
    assert nodes.rule is not None
    assert settings is not None
    found = nodes.rule.find(nodes.frame, threads) if found is None else found
    frame.connectivities, frame._clusters = nodes.rule.labels, None
    frame._found = {
        label: Clusters(handle, label, nodes, settings, frame.frame_id)
        for label, handle in zip(frame.connectivities, found, strict=True)
    }


def held_clusters(frame: Frame, labels: Iterable[str]) -> list[tuple[str, Found]]:
    """The clusters that a frame holds, whoever found them, in the form that a tally takes."""
    rows: dict[str, list[tuple[int, bool, float]]] = {label: [] for label in labels}
    if rows.keys() <= frame.networks.keys():
        return [(label, frame.networks[label].handle) for label in rows]
    for cluster in frame.get_clusters():
        if cluster.connectivity in rows:
            radius = 0.0 if cluster.is_percolating else cluster.gyration_radius
            rows[cluster.connectivity].append((cluster.size, bool(cluster.is_percolating), radius))
    nodes = frame._networking_total()
    return [(label, (clusters, nodes)) for label, clusters in rows.items()]
