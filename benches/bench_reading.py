"""20 frames of 98,304 atoms to position arrays, from XYZ and from LAMMPS dumps."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import chemfiles
import numpy as np
import ovito.io
from harness import Row, race, repeat, silica, versus
from workloads import line_scan, write_xyz

import percolith


def write_dump(path: Path, frame: percolith.Frame, order: Any) -> Path:
    assert frame.lattice is not None
    bounds = "".join(f"0 {edge}\n" for edge in np.diag(frame.lattice))
    header = f"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{len(frame)}\n"
    header += f"ITEM: BOX BOUNDS pp pp pp\n{bounds}"
    rows = np.c_[np.arange(len(frame)) + 1, 1 + (frame.symbols == "O"), frame.positions][order]
    np.savetxt(
        path, rows, "%d %d %.5f %.5f %.5f", header=f"{header}ITEM: ATOMS id type x y z", comments=""
    )
    return path


def by_percolith(path: Path) -> list[Any]:
    return [frame.positions for frame in percolith.open(path)]


def by_chemfiles(path: Path) -> list[Any]:
    with chemfiles.Trajectory(str(path)) as trajectory:
        return [frame.positions.copy() for frame in trajectory]


def by_ovito(path: Path) -> list[Any]:
    options = {} if path.suffix == ".xyz" else {"sort_particles": "unsorted" in path.name}
    pipeline = ovito.io.import_file(str(path), **options)
    return [
        pipeline.compute(index).particles.positions[...] for index in range(pipeline.num_frames)
    ]


def run(folder: Path) -> Iterator[Row]:
    frame = silica(4)
    shuffled = np.random.default_rng(0).permutation(len(frame))
    files = {
        "XYZ": (write_xyz(folder / "a.xyz", frame), 5),
        "LAMMPS dump": (write_dump(folder / "a.lammpstrj", frame, slice(None)), 4),
        "LAMMPS dump, unsorted": (write_dump(folder / "unsorted.lammpstrj", frame, shuffled), 4),
    }
    readers = {"Percolith": by_percolith, "chemfiles": by_chemfiles, "OVITO": by_ovito}
    for name, (path, target) in files.items():
        repeat(path, 20)
        times, answers = race(
            {key: lambda read=read, path=path: read(path) for key, read in readers.items()}
        )
        for positions in answers.values():
            np.testing.assert_allclose(positions, [frame.positions] * 20, atol=1e-9)
        yield versus(f"Reading {name}, {path.stat().st_size / 1e6:.0f} MB", times, target)
        if "unsorted" not in name:
            limit = line_scan(path)
            yield Row(
                f"Reading {name}, share of the limit",
                f"line ends {limit:.3g} s",
                100 * limit / times["Percolith"],
                unit="%",
            )
