"""Frames to and from pymatgen's `Structure` and `Molecule`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._native import frame as native
from ...errors import SettingsError, warn
from ..ase import is_plain
from ..columns import Columns

#: pymatgen has its velocities and forces from VASP, in these units.
_UNITS = {"velocity": "angstrom/fs", "force": "eV/angstrom"}


def frame_of(structure: Any) -> native.Frame:
    """The frame of a `Structure` or a `Molecule`. Each species on a site is an atom."""
    occupants = [
        (site, species, share)
        for site, shares in enumerate(structure.species_and_occu)
        for species, share in shares.items()
    ]
    sites = np.array([site for site, _, _ in occupants], dtype=np.intp)
    columns = {}
    for name, values in structure.site_properties.items():
        if len({np.shape(value) for value in values}) == 1:
            column = np.asarray(values)
            if column.ndim <= 2 and column.dtype.kind in "biufU":
                columns[name] = column[sites]
    states = [getattr(species, "oxi_state", None) for _, species, _ in occupants]
    if any(states):
        columns["oxidation_state"] = np.array([state or 0 for state in states], dtype=float)
    if not structure.is_ordered:
        columns["occupancy"] = np.array([share for _, _, share in occupants], dtype=float)
        warn(
            "the structure has partly occupied sites: each of their species is kept as an atom, "
            'with its share in the column "occupancy", by which to choose among them'
        )
    lattice, free = getattr(structure, "lattice", None), columns.pop("selective_dynamics", None)
    frame = Columns.from_arrays(
        np.array([species.symbol for _, species, _ in occupants], dtype=str),
        np.reshape(structure.cart_coords, (-1, 3))[sites],
        None if lattice is None else lattice.matrix,
        True if lattice is None else lattice.pbc,
        velocities=columns.pop("velocities", None),
        forces=columns.pop("forces", None),
        fixed=None if free is None else np.logical_not(free),
        attributes=columns,
        metadata={key: value for key, value in structure.properties.items() if is_plain(value)},
    )
    return native.adopt(frame.handle, None, _UNITS)


def structure_of(frame: Columns) -> Any:
    """`frame` as a `Structure`, or as a `Molecule` if it does not repeat."""
    from pymatgen.core import Element, Lattice, Molecule, Structure

    if unknown := [name for name in frame.composition if not Element.is_valid_symbol(name)]:
        raise SettingsError(
            f"pymatgen needs elements, and {unknown[0]!r} is none: rename it with type_map"
        )
    frame = frame.from_handle(native.for_pymatgen(frame.handle))
    free = None if frame.fixed is None else ~frame.fixed
    vectors = {"velocities": frame.velocities, "forces": frame.forces, "selective_dynamics": free}
    columns = frame.handle.attributes | vectors
    properties = {name: values.tolist() for name, values in columns.items() if values is not None}
    species: list[Any] = frame.symbols.tolist()
    if "occupancy" in properties and all(0 < share <= 1 for share in properties["occupancy"]):
        shares = zip(species, properties.pop("occupancy"), strict=True)
        species = [{symbol: share} for symbol, share in shares]
    elif "occupancy" in properties:
        warn(
            "pymatgen takes only occupancies above 0 and up to 1, so every site is full and the "
            'shares are in the site property "occupancy"; leave out the atoms beyond that range'
        )
    common = {"site_properties": properties, "properties": frame.metadata}
    if frame.lattice is None or not any(frame.pbc):
        return Molecule(species, frame.positions.copy(), charge_spin_check=False, **common)
    # pymatgen needs three vectors, even where an axis does not repeat.
    vectors_of_cell = frame.lattice.copy()
    missing = ~vectors_of_cell.any(axis=1)
    vectors_of_cell[missing] = np.linalg.svd(vectors_of_cell)[2][3 - missing.sum() :]
    lattice = Lattice(vectors_of_cell, frame.pbc)
    positions = frame.positions - frame.origin
    return Structure(lattice, species, positions, coords_are_cartesian=True, **common)
