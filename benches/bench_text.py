"""Reading XDATCAR, Tinker, DL_POLY, CP2K and mmCIF: the positions in 20 frames of 12,288 atoms."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import ase.io
import chemfiles
import gemmi
import MDAnalysis
import numpy as np
from harness import Row, race, silica, versus
from mdtraj.formats import ArcTrajectoryFile, XYZTrajectoryFile
from ovito.io import import_file

import percolith

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from formats import layouts

FRAMES = 20


def _ours(path: Path) -> list[Any]:
    return [frame.positions for frame in percolith.open(path)]


def _ase(format: str, path: Path) -> list[Any]:
    return [atoms.positions for atoms in ase.io.iread(path, format=format)]


def _chemfiles(format: str, path: Path) -> list[Any]:
    with chemfiles.Trajectory(str(path), "r", format) as trajectory:
        return [frame.positions.copy() for frame in trajectory]


def _mdanalysis(format: str, path: Path) -> list[Any]:
    reader = MDAnalysis.coordinates.core.get_reader_for(str(path), format=format)
    return [step.positions.copy() for step in reader(str(path))]


def _mdtraj(kind: Any, path: Path) -> Any:
    with kind(str(path)) as file:
        found = file.read()
    return found[0] if isinstance(found, tuple) else found


def _ovito(path: Path) -> list[Any]:
    return [np.array(data.particles.positions) for data in import_file(str(path)).frames]


def _gemmi(path: Path) -> list[Any]:
    flat = gemmi.FlatStructure(gemmi.read_structure(str(path)))
    return np.split(np.array(flat.pos), FRAMES)


def _cp2k(frames: list[percolith.Frame], folder: Path) -> str:
    """The text of the positions; the cells go into their own file."""
    cell = "".join(f"{value:20.10f}" for value in np.ravel(frames[0].lattice))
    steps = range(len(frames))
    (folder / "silica-1.cell").write_text("".join(f"{step:8} 0.000{cell} 1.0\n" for step in steps))
    atoms = zip(frames[0].symbols, frames[0].positions, strict=True)
    rows = "".join(f"{symbol:>3} {x:20.10f}{y:20.10f}{z:20.10f}\n" for symbol, (x, y, z) in atoms)
    return "".join(
        f"{len(frames[0]):8}\n i = {step:8}, time = 0.000, E = -1.0\n{rows}" for step in steps
    )


def _race(title: str, path: Path, text: str, peers: dict[str, Callable[[Path], Any]]) -> Row:
    path.write_text(text)
    runners = {name: partial(read, path) for name, read in {"Percolith": _ours, **peers}.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        times, answers = race(runners, rounds=7, budget=2.0)
    for name in peers:
        np.testing.assert_allclose(answers[name], answers["Percolith"], atol=1e-4, err_msg=name)
    return versus(f"Read {title} ({path.stat().st_size / 1e6:.0f} MB)", times, 3)


def run(folder: Path) -> Iterator[Row]:
    mixed = silica(2)
    order = np.argsort(mixed.symbols, kind="stable")
    symbols = np.asarray(mixed.symbols)[order]
    frames = [percolith.Frame.from_arrays(symbols, mixed.positions[order], mixed.lattice)] * FRAMES
    yield _race(
        "XDATCAR",
        folder / "XDATCAR",
        layouts.xdatcar(frames),
        {"OVITO": _ovito, "ASE": partial(_ase, "vasp-xdatcar")},
    )
    yield _race(
        "Tinker ARC",
        folder / "silica.arc",
        layouts.arc(frames),
        {
            "chemfiles": partial(_chemfiles, "Tinker"),
            "MDAnalysis": partial(_mdanalysis, "ARC"),
            "MDTraj": partial(_mdtraj, ArcTrajectoryFile),
        },
    )
    yield _race(
        "DL_POLY HISTORY",
        folder / "HISTORY",
        layouts.history(frames),
        {"OVITO": _ovito, "MDAnalysis": partial(_mdanalysis, "HISTORY")},
    )
    yield _race(
        "CP2K's XYZ and cells",
        folder / "silica-pos-1.xyz",
        _cp2k(frames, folder),
        {
            "OVITO": _ovito,
            "chemfiles": partial(_chemfiles, "XYZ"),
            "MDTraj": partial(_mdtraj, XYZTrajectoryFile),
        },
    )
    yield _race(
        "mmCIF models",
        folder / "silica.cif",
        layouts.mmcif(frames),
        {"gemmi": _gemmi, "chemfiles": partial(_chemfiles, "mmCIF")},
    )
