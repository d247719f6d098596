"""CON frames to and from ASE's `Atoms`, with readcon's conventions."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from .._native import io as native
from ..errors import SettingsError
from .atom import Arrays
from .errors import ConError
from .record import Header, Record

if TYPE_CHECKING:
    from ase import Atoms

_ASE_UNITS = {
    "length": "angstrom",
    "energy": "eV",
    "mass": "amu",
    "time": "(amu*angstrom^2/eV)^0.5",
}


def _factors(metadata: dict[str, Any]) -> list[float]:
    """The frame's units of length, energy, mass and time, each in that of ASE."""
    units = _ASE_UNITS | metadata.get("units", {})
    # Before version 3.1, velocities are per ASE's unit of time whatever the file names.
    if not metadata.get("con_spec_minor"):
        units["time"] = _ASE_UNITS["time"]
    try:
        return [
            native.unit_size(quantity, units[quantity]) / native.unit_size(quantity, unit)
            for quantity, unit in _ASE_UNITS.items()
        ]
    except SettingsError as error:
        raise ConError(f"the frame and ASE have incompatible units: {error}") from None


def atoms_of(record: Record) -> Atoms:
    """`Atoms` in ASE's units. Forces and the energy are the results of its calculator."""
    from ase import Atoms
    from ase.calculators.singlepoint import SinglePointCalculator
    from ase.constraints import FixAtoms, FixCartesian

    header, arrays, metadata = record
    length, energy, mass, time = _factors(metadata)
    cell = [*np.multiply(header.cell, length), *header.angles]
    if "lattice_vectors" in metadata:
        cell = list(np.multiply(metadata["lattice_vectors"], length))
    symbols, positions = arrays["symbols"].tolist(), arrays["positions"] * length
    atoms = Atoms(symbols, positions=positions, cell=cell, pbc=metadata.get("pbc", True))
    atoms.set_array("atom_id", arrays["atom_ids"].astype(np.int64))
    if "masses" in arrays:
        atoms.set_masses(arrays["masses"] * mass)
    if "velocities" in arrays:
        atoms.set_velocities(arrays["velocities"] * (length / time))

    fixed = arrays["fixed"]
    is_held = fixed.all(axis=1)
    constraints = [FixAtoms(np.flatnonzero(is_held))] if is_held.any() else []
    partly_held = np.flatnonzero(fixed.any(axis=1) & ~is_held).tolist()
    atoms.set_constraint(constraints + [FixCartesian(atom, fixed[atom]) for atom in partly_held])

    results = {"forces": arrays["forces"] * (energy / length)} if "forces" in arrays else {}
    if metadata.get("energy") is not None:
        results["energy"] = atoms.info["energy"] = metadata["energy"] * energy
    if results:
        atoms.calc = SinglePointCalculator(atoms, **results)
    return atoms


def record_of(atoms: Atoms) -> Record:
    """The frame of `atoms`. The ids are the array `atom_id`, else distinct tags, else places."""
    from ase.calculators.calculator import PropertyNotImplementedError
    from ase.constraints import FixAtoms, FixCartesian

    symbols = np.array(atoms.get_chemical_symbols(), dtype=str)
    tags = atoms.get_tags()
    are_ids = tags.any() and (tags >= 0).all() and len(np.unique(tags)) == len(tags)
    ids = atoms.arrays.get("atom_id", tags if are_ids else np.arange(len(atoms)))
    if (ids < 0).any():
        raise OverflowError(f"an atom id cannot be negative, as {ids.min()} is")
    arrays: Arrays = {
        "symbols": symbols,
        "positions": atoms.get_positions(),
        "fixed": np.zeros((len(atoms), 3), dtype=bool),
        "atom_ids": ids.astype(np.uint64),
        "masses": atoms.get_masses(),
    }
    for constraint in atoms.constraints:
        if isinstance(constraint, FixAtoms | FixCartesian):
            arrays["fixed"][constraint.index] |= getattr(constraint, "mask", True)
    if atoms.get_velocities().any():
        arrays["velocities"] = atoms.get_velocities()
    if atoms.calc is not None and len(atoms):
        with suppress(PropertyNotImplementedError):
            arrays["forces"] = atoms.get_forces()
    box = tuple(atoms.cell.cellpar().tolist())
    metadata = {
        "pbc": atoms.pbc.tolist(),
        "lattice_vectors": atoms.cell.array.tolist(),
        "units": dict(_ASE_UNITS),
    }
    return Record(Header(box[:3], box[3:]), arrays, metadata)
