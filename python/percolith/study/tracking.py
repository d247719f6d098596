"""Clusters over time: their identities, and their formulas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._native.study import Tracker
from ..config import checks
from ..config.clustering import ClusteringSettings
from ..core import Clusters, Frame
from ..errors import SettingsError
from ..find import find_clusters
from ..utils.arrays import Integers


class Event(NamedTuple):
    """The beginning or the end of a track.

    Attributes:
        frame: The place, among the given frames, of the first that shows it.
        kind: `"birth"` from atoms that were in no cluster, `"death"` into such atoms, `"split"`
            from the track `other`, or `"merge"` into it.
    """

    frame: int
    kind: str
    track: int
    other: int | None


@dataclass(frozen=True, eq=False)
class Tracks:
    """The clusters of many frames, followed by identity. Tracks are numbered as they begin.

    Attributes:
        identities: For each frame, the track of each of its clusters.
        sizes: For each frame, the size of each of its clusters.
        events: In order. The clusters of the first frame have no birth.
    """

    identities: list[Integers]
    sizes: list[Integers]
    events: list[Event]

    @property
    def lifetimes(self) -> Integers:
        """For each track, the number of frames that have it."""
        return np.bincount(np.concatenate([np.zeros(0, int), *self.identities]))

    @property
    def censored(self) -> np.typing.NDArray[np.bool_]:
        """For each track, whether the first or last frame has it, so that it may live longer."""
        ends = np.concatenate([np.zeros(0, int), *self.identities[:1], *self.identities[-1:]])
        return np.isin(np.arange(len(self.lifetimes)), ends)

    def history(self, track: int) -> Integers:
        """The size of one track in each frame; 0 before it begins and after it ends."""
        frames = zip(self.identities, self.sizes, strict=True)
        return np.array([sizes[tracks == track].sum() for tracks, sizes in frames])

    def __repr__(self) -> str:
        kinds = dict(Counter(event.kind for event in self.events))
        return f"<{len(self.lifetimes)} tracks over {len(self.sizes)} frames, events {kinds}>"


def track(
    frames: Iterable[Frame], clustering: ClusteringSettings, label: str | None = None
) -> Tracks:
    """Follow clusters through frames. Each keeps the identity that it shares most atoms with.

    Atoms are known by `atom_ids` where the frames have those. `label` chooses among several
    connectivities.
    """
    tracker, tracks = Tracker(), Tracks([], [], [])
    for place, clusters in enumerate(_clusters(frames, clustering, label)):
        identities, events = tracker.advance(clusters._native)
        tracks.identities.append(identities)
        tracks.sizes.append(clusters.sizes)
        tracks.events.extend(Event(place, *event) for event in events)
    return tracks


def formula_counts(
    frames: Iterable[Frame], clustering: ClusteringSettings, label: str | None = None
) -> dict[str, Integers]:
    """For each formula, the number of such clusters in each frame. The commonest comes first."""
    counts = [Counter(clusters.formulas) for clusters in _clusters(frames, clustering, label)]
    totals: Counter[str] = Counter()
    for own in counts:
        totals.update(own)
    return {
        formula: np.array([own[formula] for own in counts]) for formula, _ in totals.most_common()
    }


def _clusters(
    frames: Iterable[Frame], clustering: ClusteringSettings, label: str | None
) -> Iterator[Clusters]:
    clustering.validate()
    labels = clustering._rule(provisional=True).labels
    if label is None and len(labels) > 1:
        raise SettingsError(f"label must say which of {', '.join(labels)} to follow")
    label = checks.choice("label", label or labels[0], labels)
    for frame in frames:
        clusters = find_clusters(frame, clustering)[label]
        # An automatic cutoff is that of the first frame, or its noise would make events.
        clustering = clusters._settings.clustering
        yield clusters
