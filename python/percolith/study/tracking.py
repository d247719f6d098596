"""Clusters over time: their identities, and their formulas."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..core import Frame
from ..core.frames import frames_of
from ..errors import SettingsError
from ..execution.analyze import analyze
from ..results import Results
from ..results.species import counts_by_formula
from ..rules.linking import Rule, clustering_of
from ..utils import checks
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


def track(frames: Iterable[Frame], clustering: Rule, label: str | None = None) -> Tracks:
    """Follow clusters through frames. Each keeps the identity that it shares most atoms with.

    Atoms are known by `atom_ids` where the frames have those. `clustering` is any rule that
    `connect` takes, and `label` chooses among several connectivities.
    """
    if (run := _Run.of({"track": {}}, frames, clustering, label)) is None:
        return Tracks([], [], [])
    places, tracks, sizes = run.results.columns("tracks", run.label, "track", "size")
    starts = np.searchsorted(places, np.arange(1, len(run.results.frames)))
    rows = zip(
        *(
            each.tolist()
            for each in run.results.columns("events", run.label, "kind", "track", "other")
        ),
        strict=True,
    )
    events = [
        Event(place, kind, track, None if other < 0 else other)
        for place, kind, track, other in rows
    ]
    return Tracks(np.split(tracks, starts), np.split(sizes, starts), events)


def formula_counts(
    frames: Iterable[Frame], clustering: Rule, label: str | None = None
) -> dict[str, Integers]:
    """For each formula, the number of such clusters in each frame. The commonest comes first."""
    if (run := _Run.of({"species": {"lone": False}}, frames, clustering, label)) is None:
        return {}
    return counts_by_formula(run.results, run.label)


class _Run(NamedTuple):
    """The results of one analysis, and the connectivity that is wanted."""

    results: Results
    label: str

    @classmethod
    def of(
        cls, analysis: dict[str, Any], source: Iterable[Frame], rule: Rule, label: str | None
    ) -> _Run | None:
        """The run over these frames; `None` if there are none."""
        clustering = clustering_of(rule, {})
        labels = clustering.compiled().labels
        if label is None and len(labels) > 1:
            raise SettingsError(f"label must say which of {', '.join(labels)} to follow")
        label = checks.choice("label", label or labels[0], labels)
        frames = source if isinstance(source, Sequence) else frames_of(source)
        if not isinstance(frames, Sequence):
            rest = iter(frames)
            frames = next((itertools.chain([first], rest) for first in rest), [])
        return cls(analyze(frames, clustering, analyses=analysis), label) if frames else None
