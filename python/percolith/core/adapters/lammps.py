"""The frame of a running LAMMPS."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._native import frame as native
from ...errors import SettingsError
from ..columns import Columns

_INTEGERS, _NUMBERS = 0, 1


def frame_of(lammps: Any, type_map: Mapping[Any, str] | None = None) -> native.Frame:
    """The atoms of all ranks in the order of their ids. Under MPI, every rank has to call this."""
    if not lammps.extract_setting("box_exist") or not lammps.get_natoms():
        raise SettingsError("this LAMMPS has no atoms yet: read or create some first")
    ids = np.array(lammps.gather_atoms_concat("id", _INTEGERS, 1), dtype=np.int64)
    order = np.argsort(ids)

    def gather(name: str, kind: int = _NUMBERS, width: int = 1) -> NDArray[Any]:
        values = np.ctypeslib.as_array(lammps.gather_atoms_concat(name, kind, width))
        return (values if width == 1 else values.reshape(-1, width))[order]

    def has(column: str) -> bool:
        return bool(lammps.extract_setting(f"{column}_flag") == 1)

    types = gather("type", _INTEGERS)
    numbers = [str(number) for number in range(lammps.extract_setting("ntypes") + 1)]
    renamed = {str(old): new for old, new in (type_map or {}).items()}
    attributes = {"atom_type": np.array(numbers)[types], "image": gather("image", _INTEGERS, 3)}
    if has("molecule"):
        attributes["mol_id"] = gather("molecule", _INTEGERS)
    if has("q"):
        attributes["q"] = gather("q")
    if has("radius"):
        attributes["diameter"] = 2 * gather("radius")
    masses = gather("rmass") if has("rmass") else lammps.numpy.extract_atom("mass")[types]

    low, high, xy, yz, xz, periodic, _ = lammps.extract_box()
    lattice = np.diag(np.subtract(high, low))
    if lammps.extract_setting("triclinic"):
        lattice[[1, 2, 2], [0, 0, 1]] = xy, xz, yz
    style, step = lammps.extract_global("units"), lammps.extract_global("ntimestep")
    steps = step - lammps.extract_global("atimestep")
    time = lammps.extract_global("atime") + steps * lammps.extract_global("dt")
    frame = Columns.from_arrays(
        np.array([renamed.get(number, number) for number in numbers])[types],
        gather("x", width=3),
        lattice,
        [periodic[0], periodic[1], periodic[2] and lammps.extract_setting("dimension") == 3],
        origin=low,
        velocities=gather("v", width=3),
        forces=gather("f", width=3),
        # LAMMPS does not tell whether masses have been set. Those that have not hold anything.
        masses=masses if ((masses > 1e-40) & (masses < 1e40)).all() else None,
        atom_ids=ids[order],
        attributes=attributes,
        timestep=step,
        metadata={"time": time, "lammps_units": style},
    ).handle
    if lammps.extract_global("nbonds"):
        rows = np.ctypeslib.as_array(lammps.gather_bonds()[1]).reshape(-1, 3)
        # A bond that has broken or been turned off stays in the list, with a type below 1.
        bonds = np.searchsorted(ids[order], rows[rows[:, 0] > 0, 1:])
        frame = native.with_topology(frame, bonds=np.ascontiguousarray(bonds, dtype=np.uint32))
    return native.adopt(frame, style, {}, from_lammps=True)
