"""Reading GSD: 20 frames of 98,304 particles, from the path to a position array for each.

The package gsd does little more than read the bytes, and keeps them in single precision. So the
target is half the speed of reading the bytes.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gsd.hoomd
import numpy as np
from harness import Row, race, silica

import percolith

FRAMES = 20


def _write(path: Path, frame: percolith.Frame) -> None:
    assert frame.lattice is not None
    types, typeid = np.unique(frame.symbols, return_inverse=True)
    with gsd.hoomd.open(path, "w") as file:
        for step in range(FRAMES):
            snapshot = gsd.hoomd.Frame()
            snapshot.configuration.step = step
            snapshot.configuration.box = [*frame.lattice.diagonal(), 0, 0, 0]
            particles = snapshot.particles
            particles.N, particles.types, particles.typeid = len(typeid), types.tolist(), typeid
            particles.position = frame.positions - frame.lattice.diagonal() / 2 + step / 1000
            file.append(snapshot)


def _gsd(path: Path) -> list[Any]:
    with gsd.hoomd.open(path) as file:
        return [snapshot.particles.position for snapshot in file]


def run(folder: Path) -> Iterator[Row]:
    path = folder / "silica.gsd"
    _write(path, silica(4))
    times, answers = race(
        {
            "its frames": lambda: [frame.positions for frame in percolith.open(path)],
            "gsd": lambda: _gsd(path),
            "its bytes": path.read_bytes,
        },
        rounds=9,
    )
    for ours, theirs in zip(answers["its frames"], answers["gsd"], strict=True):
        np.testing.assert_array_equal(ours, theirs)
    detail = ", ".join(f"{name} {seconds:.3g} s" for name, seconds in times.items())
    work = f"Read GSD ({path.stat().st_size / 1e6:.0f} MB), against reading its bytes"
    yield Row(work, detail, times["its bytes"] / times["its frames"], 0.5)
