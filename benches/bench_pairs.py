"""Pairs, shifts and distances within 3.5 Å in silica."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import freud
import numpy as np
import vesin
from harness import Row, race, silica, versus

import percolith


def run(folder: Path) -> Iterator[Row]:
    frame = silica(4)
    positions, lattice = np.array(frame.positions), np.array(frame.lattice)

    def ours() -> tuple[Any, ...]:
        pairs = percolith.neighbors(percolith.Frame.from_arrays("A", positions, lattice), 3.5)
        return pairs.i, pairs.j, pairs.shifts, pairs.distances

    def by_vesin() -> Any:
        return vesin.NeighborList(cutoff=3.5, full_list=False).compute(
            positions, lattice, True, "ijSd"
        )

    def by_freud() -> Any:
        box = freud.Box.from_matrix(lattice.T)
        points = box.wrap(positions)
        return (
            freud.AABBQuery(box, points)
            .query(points, {"r_max": 3.5, "exclude_ii": True})
            .toNeighborList()
        )

    times, answers = race({"Percolith": ours, "vesin": by_vesin, "freud": by_freud}, rounds=10)
    own, other = (np.sort(answers[name][3]) for name in ("Percolith", "vesin"))
    np.testing.assert_allclose(own[own < 3.5 - 1e-8], other[other < 3.5 - 1e-8], atol=1e-9)
    assert abs(len(answers["freud"]) / 2 - len(own)) < 1e-3 * len(own)
    yield versus("Pairs within 3.5 Å, 98,304 atoms", times, 5)
