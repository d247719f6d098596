"""Frames to and from ASE's `Atoms`. ASE is imported only here, and only when used."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from .._native import frame as native_frame
from .._native import io as native
from ..errors import SettingsError
from .columns import Columns

if TYPE_CHECKING:
    from ase import Atoms

_OWN_ARRAYS = ("numbers", "positions", "momenta", "masses", "forces")


def columns_of(atoms: Atoms) -> dict[str, Any]:
    """The arguments of `Frame.from_arrays` that stand for `atoms`."""
    from ase.constraints import FixAtoms, FixCartesian

    fixed = np.zeros((len(atoms), 3), dtype=bool)
    for constraint in atoms.constraints:
        if isinstance(constraint, FixAtoms | FixCartesian):
            fixed[constraint.index] |= getattr(constraint, "mask", True)
    results = getattr(atoms.calc, "results", {})
    info = dict(atoms.info) | {key: results[key] for key in results.keys() & {"energy"}}
    return {
        "symbols": atoms.get_chemical_symbols(),
        "positions": atoms.positions,
        "lattice": atoms.cell.array if atoms.cell.rank else None,
        "pbc": atoms.pbc,
        "origin": np.ravel(atoms.get_celldisp()),
        "velocities": atoms.get_velocities() if atoms.has("momenta") else None,
        "forces": results.get("forces", atoms.arrays.get("forces")),
        "masses": atoms.arrays.get("masses"),
        "fixed": fixed if fixed.any() else None,
        "attributes": {
            name: array
            for name, array in atoms.arrays.items()
            if name not in _OWN_ARRAYS and array.ndim <= 2
        },
        "metadata": {key: value for key, value in info.items() if is_plain(value)},
    }


def frame_of(atoms: Atoms) -> native_frame.Frame:
    """The frame of `atoms`, with the note that its numbers are in ASE's units."""
    return native.from_ase(Columns.from_arrays(**columns_of(atoms)).handle)


def atoms_of(frame: Columns) -> Atoms:
    """`frame` as `Atoms`, with copies of its arrays in ASE's units."""
    from ase import Atoms
    from ase.constraints import FixAtoms, FixCartesian
    from ase.data import atomic_numbers

    if unknown := [name for name in frame.composition if name not in atomic_numbers]:
        raise SettingsError(
            f"ASE needs elements, and {unknown[0]!r} is none: rename it with type_map"
        )
    frame = frame.from_handle(native.for_ase(frame.handle))
    atoms = Atoms(
        frame.symbols.tolist(),
        positions=frame.positions,
        cell=frame.lattice,
        pbc=frame.pbc,
        celldisp=frame.origin,
        masses=frame.masses,
        velocities=frame.velocities,
        info=frame.metadata,
    )
    if frame.velocities is None and "momenta" in frame.handle.attributes:
        atoms.set_momenta(frame.handle.attributes["momenta"])
    for name, array in frame.handle.attributes.items():
        if name not in _OWN_ARRAYS:
            atoms.set_array(name, array)
    if frame.forces is not None:
        atoms.set_array("forces", frame.forces)
    if frame.fixed is not None:
        masks = [mask for mask in np.unique(frame.fixed, axis=0) if mask.any()]
        groups = [(np.flatnonzero((frame.fixed == mask).all(axis=1)), mask) for mask in masks]
        atoms.constraints = [
            FixAtoms(group) if mask.all() else FixCartesian(group, mask) for group, mask in groups
        ]
    return atoms


def is_plain(value: object) -> bool:
    """Whether `value` can be metadata. ASE also keeps objects, such as space groups, in `info`."""
    try:
        json.dumps(value, allow_nan=False, default=lambda item: item.tolist())
    except (AttributeError, TypeError, ValueError):
        return False
    return True
