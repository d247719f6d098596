"""Reading CON and XTC: 20 frames of 98,304 atoms, from the path to a position array for each."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import chemfiles
import numpy as np
import readcon
from harness import Row, race, repeat, silica, versus
from mdtraj.formats import XTCTrajectoryFile

import percolith

FRAMES = 20


def _ours(path: Path) -> list[Any]:
    return [frame.positions for frame in percolith.open(path)]


def _chemfiles(path: Path) -> list[Any]:
    with chemfiles.Trajectory(str(path)) as trajectory:
        return [frame.positions.copy() for frame in trajectory]


def _mdtraj(path: Path) -> Any:
    with XTCTrajectoryFile(str(path)) as file:
        return file.read()[0]


def _con(folder: Path, frame: percolith.Frame) -> Row:
    path = folder / "silica.con"
    percolith.write(path, frame, precision=5)
    repeat(path, FRAMES)
    times, answers = race(
        {
            "Percolith": lambda: _ours(path),
            "readcon": lambda: [own.coords_array() for own in readcon.read_con(str(path))],
        }
    )
    np.testing.assert_array_equal(answers["Percolith"], answers["readcon"])
    return versus(f"Read CON ({path.stat().st_size / 1e6:.0f} MB)", times, 12)


def _xtc(folder: Path, frame: percolith.Frame) -> Row:
    path = folder / "silica.xtc"
    with XTCTrajectoryFile(str(path), "w") as file:
        box = np.asarray(frame.lattice, dtype="f")[np.newaxis] / 10
        file.write(frame.positions.astype("f")[np.newaxis] / 10, box=box)
    repeat(path, FRAMES)
    times, answers = race(
        {
            "Percolith": lambda: _ours(path),
            "MDTraj": lambda: _mdtraj(path),
            "chemfiles": lambda: _chemfiles(path),
        },
        rounds=9,
    )
    np.testing.assert_allclose(answers["Percolith"], answers["MDTraj"] * 10, rtol=1e-6)
    np.testing.assert_allclose(answers["Percolith"], answers["chemfiles"], rtol=1e-6)
    return versus(f"Read XTC ({path.stat().st_size / 1e6:.0f} MB)", times, 2)


def run(folder: Path) -> Iterator[Row]:
    frame = silica(4)
    yield _con(folder, frame)
    yield _xtc(folder, frame)
