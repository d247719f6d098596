"""Lazy access to the frames of files."""

from __future__ import annotations

import json
import operator
import os
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, overload

from .._native import io as native
from ..core.frame import Frame
from ..errors import TruncatedFileWarning, warn
from ..utils import checks
from ..utils.checks import Path
from .core_access import CoreAccess

_MOST_AT_ONCE = 256

_opened: weakref.WeakSet[Trajectory] = weakref.WeakSet()


class Trajectory(CoreAccess, Sequence[Frame]):
    """Frames that are read when asked for. A slice is a trajectory too, and reads nothing.

    A pickled trajectory holds only paths and byte offsets, so it is cheap to send to a worker.
    """

    @cached_property
    def _indices(self) -> range:
        """Its frames among those of `handle`: all, unless it is a slice."""
        return range(len(self.handle))

    @property
    def format(self) -> str | None:
        """The name of the first frame's format."""
        return self.handle.info(self._indices[0])[4] if self._indices else None

    @property
    def paths(self) -> list[str]:
        """The files that hold the frames."""
        return [os.fspath(path) for path in self.handle.paths(self._indices)]

    @property
    def companion_paths(self) -> list[str]:
        """The files that give the frames their cells and their bonds."""
        return [os.fspath(path) for path in self.handle.companion_paths]

    @property
    def atom_counts(self) -> list[int]:
        """The number of atoms in each frame, known without reading it."""
        return [self.handle.info(index)[1] for index in self._indices]

    def stored_at(self, indices: range) -> range:
        """The places that some of its frames have in `handle`, which holds those of all slices."""
        start, step = self._indices.start, self._indices.step
        return range(start + step * indices.start, start + step * indices.stop, step * indices.step)

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> Trajectory: ...
    def __getitem__(self, index: int | slice) -> Frame | Trajectory:
        if isinstance(index, slice):
            part = Trajectory(self.handle)
            part._indices = self._indices[index]
            return part
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"frame {index} is out of range: there are {len(self)}")
        place = self._indices[index]
        return Frame.from_handle(self.handle.read(place), self.handle.info(place)[0])

    def __iter__(self) -> Iterator[Frame]:
        """The frames in turn. As this goes on, a few are read at once, on all threads."""
        done = 0
        while places := self._indices[done : done + min(max(done, 1), _MOST_AT_ONCE)]:
            for place, handle in zip(places, self.handle.read_some(places), strict=False):
                done += 1
                yield Frame.from_handle(handle, self.handle.info(place)[0])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Nothing to do: the file is closed when the trajectory and its slices are gone."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_excerpt, (self.handle.excerpt(self._indices),)

    def __repr__(self) -> str:
        return f"<Trajectory of {len(self)} frames, {self.format}>"


def _from_excerpt(excerpt: str) -> Trajectory:
    return Trajectory.from_excerpt(excerpt)


def open(
    path: Path | Sequence[Path],
    topology: Path | None = None,
    format: str | None = None,
    type_map: Mapping[Any, str] | None = None,
    strict: bool = False,
    *,
    atom_style: str | None = None,
    skip_bad_frames: bool = False,
    units: str | None = None,
    con_angles: str | None = None,
    bonds: Path | None = None,
    bond_columns: Sequence[str | int] | None = None,
    min_bond_order: float | None = None,
    cell_file: Path | None = None,
    space_group: str | int | None = None,
) -> Trajectory:
    """Open a trajectory and find its frames, without parsing their atoms.

    Args:
        path: A file, a pattern with wildcards, or a list of them. They may be compressed.
        topology: A file that gives the atoms their names, residues and bonds.
        format: The format's name; by default the extension decides, else the content.
        type_map: New names for symbols, such as `{"1": "Si"}`.
        strict: Whether a last frame that is cut off is an error instead of a warning.
        atom_style: The style of a LAMMPS data file that does not state it.
        skip_bad_frames: Whether to look for frames behind a damaged one. That one keeps its
            place, and reading it raises `FormatError`.
        units: The units of a file that does not state them: a unit style of LAMMPS such as
            `"real"`, or `"ase"`. They matter when its frames are converted.
        con_angles: The order of a CON file's angles: `"alpha-beta-gamma"`, or
            `"gamma-beta-alpha"` for eOn up to 3.1.
        bonds: The bonds of each frame, from LAMMPS's `dump local` or `fix reaxff/bonds`: a file or
            a pattern. They are matched by timestep and atom id, and replace any others.
        bond_columns: The two columns of a `dump local` that hold the atoms, by name or by number
            from 1. By default they are the first two beside `index`.
        min_bond_order: The lowest order of a bond of `fix reaxff/bonds` that counts.
        cell_file: CP2K's table of cells; by default the `.cell` file beside a `-pos-1.xyz`.
        space_group: The name or number of a CIF's space group, such as `"F d -3 m:2"`, in place
            of the symmetry that it states.
    """
    given = path if isinstance(path, list | tuple) else [path]
    if not isinstance(type_map, Mapping | None):
        raise checks.refuse("type_map", 'a mapping such as {"1": "Si"}', type_map)
    options = {
        "type_map": {
            checks.type_name("type_map", old): checks.type_name("type_map", new)
            for old, new in (type_map or {}).items()
        },
        "strict": checks.flag("strict", strict),
        "skip_bad_frames": checks.flag("skip_bad_frames", skip_bad_frames),
    }
    optional: list[tuple[str, Any, Callable[[str, Any], Any]]] = [
        ("format", format, checks.text),
        ("topology", topology, checks.path),
        ("atom_style", atom_style, checks.text),
        ("units", units, checks.text),
        ("con_angles", con_angles, checks.text),
        ("bonds", bonds, checks.path),
        ("bond_columns", bond_columns, checks.bond_columns),
        ("min_bond_order", min_bond_order, checks.bond_order),
        ("cell_file", cell_file, checks.path),
        ("space_group", space_group, checks.type_name),
    ]
    options |= {name: check(name, value) for name, value, check in optional if value is not None}
    handle = native.Trajectory([checks.path("path", item) for item in given], json.dumps(options))
    for message in handle.warnings:
        warn(message, TruncatedFileWarning)
    if not handle.has_positions:
        warn(f"{given[0]} is a topology: it has no positions, so every atom is at zero")
    _opened.add(trajectory := Trajectory(handle))
    return trajectory


def files_behind(source: object) -> list[str]:
    """The files that frames from `source` may be read from, as far as that can be told."""
    if isinstance(source, Trajectory):
        return [*source.paths, *source.companion_paths]
    if (universe := getattr(source, "universe", None)) is not None:
        reader = getattr(universe, "trajectory", None)
        names = [universe.filename, getattr(reader, "filename", None)]
        names += list(getattr(reader, "filenames", []))
        return [os.fspath(name) for name in names if isinstance(name, str | os.PathLike)]
    # A generator does not say where its frames come from.
    trajectories = list(_opened) if isinstance(source, Iterator) else []
    return [path for trajectory in trajectories for path in files_behind(trajectory)]
