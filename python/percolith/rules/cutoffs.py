"""Cutoffs that come from the data: the first minimum of g(r), and the critical ones."""

from __future__ import annotations

import dataclasses
import itertools
import json
import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._native import study as native
from .._native.run import ENOUGH_ATOMS, Plan, needs_links
from ..config.clustering import ClusteringSettings, Cutoff, LinkRule
from ..core.frame import Frame, as_frame
from ..core.frames import frames_of
from ..utils import checks
from ..utils.arrays import Floats, Integers
from .kinds import Links

logger = logging.getLogger("percolith")


@dataclass(frozen=True, eq=False)
class AutomaticCutoff:
    """The first minimum, in Å, of the partial g(r) that has `values` at `radii`."""

    type1: str
    type2: str
    distance: float
    radii: Floats = field(repr=False)
    values: Floats = field(repr=False)


def automatic_cutoff(frames: Frame | Iterable[Frame], type1: str, type2: str) -> AutomaticCutoff:
    """The first minimum of the partial g(r) of two types. Without a clear one, it is an error.

    Of many frames, it takes as many from the start as hold 200,000 atoms.
    """
    handles = [frame.handle for frame in enough_frames(frames_of(frames))]
    a, b = checks.type_name("type1", type1), checks.type_name("type2", type2)
    return AutomaticCutoff(a, b, *native.automatic_cutoff(handles, a, b))


def resolve_cutoffs(
    clustering: ClusteringSettings,
    frames: Iterable[Frame],
    boundaries: Mapping[str, Any] | None = None,
    analyses: Iterable[str] = (),
) -> tuple[ClusteringSettings, list[AutomaticCutoff]]:
    """Settings that have a distance for each automatic cutoff, and how each was found.

    `boundaries` are those of `Settings.boundaries`; by default the frames keep their own. If none
    of some `analyses` looks at the links, the cutoffs stay automatic.
    """
    if clustering.link_rule is None and len(clustering.distances()) == len(clustering.cutoffs):
        return clustering, []
    plan = Plan(json.dumps(clustering.as_plan() | {"boundaries": boundaries or {}}))
    if not plan.has_automatic_cutoffs or (analyses and not any(map(needs_links, analyses))):
        return clustering, []
    resolved, rows = plan.resolve([frame.handle for frame in enough_frames(frames)])
    for first, second, distance, *_ in rows:
        logger.info("cutoff %s-%s: %s Å, the first minimum of g(r)", first, second, distance)
    changes: Any = {"cutoffs": [Cutoff(*row) for row in json.loads(resolved)["rule"]["cutoffs"]]}
    if (rule := clustering.link_rule) is not None:
        changes = {"link_rule": dataclasses.replace(rule, **changes)}  # type: ignore[type-var]
    return dataclasses.replace(clustering, **changes), [AutomaticCutoff(*row) for row in rows]


def enough_frames(frames: Iterable[Frame]) -> list[Frame]:
    """As many frames from the start as give a smooth g(r)."""
    sample, atoms = [], 0
    for frame in frames:
        sample.append(as_frame(frame))
        if (atoms := atoms + len(sample[-1].positions)) >= ENOUGH_ATOMS:
            break
    return sample


@dataclass(frozen=True, eq=False)
class CriticalCutoffs(Sequence[float]):
    """The smallest cutoffs, in Å, at which a cluster has dimension 1, 2 and 3.

    It is a sequence of those three. One that is never reached is infinite.

    Attributes:
        cutoffs: Each cutoff at which one of the two sizes changes, ascending.
        largest_sizes: The size of the largest cluster, from that cutoff on.
        average_sizes: Σs² / Σs over the clusters that do not percolate, from that cutoff on.
    """

    by_dimension: tuple[float, ...]
    cutoffs: Floats = field(repr=False)
    largest_sizes: Integers = field(repr=False)
    average_sizes: Floats = field(repr=False)
    _lone: int = field(repr=False)

    def sizes_at(self, cutoffs: ArrayLike) -> tuple[Integers, Floats]:
        """The largest and the average size at any cutoffs up to where the pass ended."""
        given = np.asarray(cutoffs, dtype=float)
        steps = np.searchsorted(self.cutoffs, given + np.minimum(1e-9, 1e-6 * given), side="right")
        largest = np.r_[self._lone, self.largest_sizes]
        return largest[steps], np.r_[self._lone, self.average_sizes][steps]

    def __len__(self) -> int:
        return len(self.by_dimension)

    @overload
    def __getitem__(self, index: int) -> float: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[float, ...]: ...
    def __getitem__(self, index: int | slice) -> float | tuple[float, ...]:
        return self.by_dimension[index]


def critical_cutoff(
    frame: Frame,
    connectivity: Sequence[str] | str | LinkRule,
    *,
    max_cutoff: float | None = None,
    min_cluster_size: int = 2,
) -> CriticalCutoffs:
    """The exact cutoffs at which a network first wraps in one, two and three dimensions.

    Args:
        frame: A `Frame` or ASE's `Atoms`, periodic as its `pbc` says.
        connectivity: `[A, B]`, or `[A, bridge, B]`, where a link is as long as its longer bond;
            a link's text; or a `ContactRule` or a `RodRule`, whose critical gaps it then gives.
        max_cutoff: The cutoff to go up to. By default the pass ends when a cluster wraps along all
            periodic axes or, without any, when all nodes are joined.
        min_cluster_size: The fewest nodes that make a cluster, unless it wraps.
    """
    if isinstance(connectivity, str) and "," in connectivity:
        connectivity = Links(connectivity)
    if isinstance(connectivity, LinkRule):
        rule = ClusteringSettings(link_rule=connectivity)
    else:
        rule = _of_types(connectivity)
    limit = None if max_cutoff is None else checks.distance("max_cutoff", max_cutoff)
    size = min(checks.integer("min_cluster_size", min_cluster_size, 1), 2**31)
    three, cutoffs, largest, average = native.critical_cutoffs(
        as_frame(frame).handle, rule.compiled(), limit, size
    )
    return CriticalCutoffs(tuple(three), cutoffs, largest, average, int(size == 1))


def _of_types(connectivity: Any) -> ClusteringSettings:
    names = connectivity.split("-") if isinstance(connectivity, str) else connectivity
    names = checks.items("connectivity", names, "a list of types")
    types = [checks.type_name("connectivity", name) for name in names]
    if len(types) not in (2, 3):
        raise checks.refuse("connectivity", "two or three types", types)
    steps = {frozenset(step): Cutoff(*step) for step in itertools.pairwise(types)}
    criterion = "distance" if len(types) == 2 else "bond"
    return ClusteringSettings(criterion, connectivity=types, cutoffs=list(steps.values()))
