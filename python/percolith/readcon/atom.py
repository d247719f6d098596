"""One atom as an object, and lists of atoms as arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import values

#: The attributes of an atom that hold each optional section of a CON file.
SECTIONS = {
    "velocities": ("vx", "vy", "vz"),
    "forces": ("fx", "fy", "fz"),
    "energies": ("energy",),
    "charges": ("charge",),
    "spins": ("spin",),
    "magmoms": ("mx", "my", "mz"),
    "displacements": ("dx", "dy", "dz"),
    "spreads": ("sx", "sy", "sz"),
}

#: `symbols`, `positions`, `fixed`, `atom_ids`, and those of `masses` and the sections that exist.
Arrays = dict[str, NDArray[Any]]


def _axes(name: str, axes: object) -> list[bool]:
    return [False] * 3 if axes is None else list(values.several(name, axes, 3, values.flag))


_CHECKS: dict[str, Callable[[str, Any], object]] = {
    "symbol": values.text,
    "fixed": _axes,
    "atom_id": values.unsigned,
    **dict.fromkeys("xyz", values.real),
}


@dataclass(eq=False, repr=False, slots=True)
class Atom:
    """An atom, with its values in every section of a CON file. All of them can be assigned.

    `fixed` has a flag for each axis. The vectors are the velocity `v`, the force `f`, the magnetic
    moment `m`, the displacement `d` and the spread `s`; one counts if it has all three components.
    """

    symbol: str
    x: float
    y: float
    z: float
    fixed: list[bool] | None = None
    atom_id: int = 0
    mass: float | None = None
    vx: float | None = None
    vy: float | None = None
    vz: float | None = None
    fx: float | None = None
    fy: float | None = None
    fz: float | None = None
    energy: float | None = None
    charge: float | None = None
    spin: float | None = None
    mx: float | None = None
    my: float | None = None
    mz: float | None = None
    dx: float | None = None
    dy: float | None = None
    dz: float | None = None
    sx: float | None = None
    sy: float | None = None
    sz: float | None = None

    def __setattr__(self, name: str, value: object) -> None:
        if value is not None or name in _CHECKS:
            value = _CHECKS.get(name, values.real)(name, value) if name in _FIELDS else value
        object.__setattr__(self, name, value)

    @property
    def is_fixed(self) -> bool:
        """Whether it is held in place along any axis."""
        return any(self.fixed or ())

    @property
    def has_velocity(self) -> bool:
        """Whether `vx`, `vy` and `vz` are set."""
        return _row(self, "velocities") is not None

    @property
    def has_forces(self) -> bool:
        """Whether `fx`, `fy` and `fz` are set."""
        return _row(self, "forces") is not None

    @property
    def has_energy(self) -> bool:
        """Whether `energy` is set."""
        return self.energy is not None

    @property
    def has_displacement(self) -> bool:
        """Whether `dx`, `dy` and `dz` are set."""
        return _row(self, "displacements") is not None

    @property
    def has_spread(self) -> bool:
        """Whether `sx`, `sy` and `sz` are set."""
        return _row(self, "spreads") is not None

    def __repr__(self) -> str:
        x, y, z = (np.format_float_positional(own, trim="-") for own in (self.x, self.y, self.z))
        return f"Atom(symbol='{self.symbol}', x={x}, y={y}, z={z}, atom_id={self.atom_id})"


_FIELDS = frozenset(Atom.__dataclass_fields__)


def _row(atom: Atom, section: str) -> list[float] | None:
    row = [getattr(atom, name) for name in SECTIONS[section]]
    return None if None in row else row


def checked(atoms: Sequence[Atom]) -> Sequence[Atom]:
    """The same atoms, unless something else is among them."""
    for atom in atoms:
        if not isinstance(atom, Atom):
            raise TypeError(f"ConFrame.atoms must hold Atom objects, not {type(atom).__name__}")
    return atoms


def section_of(atoms: Sequence[Atom], section: str) -> NDArray[np.float64] | None:
    """A section as an array, if any atom has it. The others get zeros."""
    rows, width = [_row(atom, section) for atom in checked(atoms)], len(SECTIONS[section])
    if not any(rows):
        return None
    array = np.array([row or [0.0] * width for row in rows])
    return array[:, 0] if width == 1 else array


def arrays_of(atoms: Sequence[Atom]) -> Arrays:
    """The arrays of a list of atoms. A mass that only some of them have is 0 for the others."""
    sections = {name: section_of(atoms, name) for name in SECTIONS}
    arrays: Arrays = {
        "symbols": np.array([atom.symbol for atom in atoms], dtype=str),
        "positions": np.array([(atom.x, atom.y, atom.z) for atom in atoms]).reshape(-1, 3),
        "fixed": np.array([atom.fixed for atom in atoms], dtype=bool).reshape(-1, 3),
        "atom_ids": np.array([atom.atom_id for atom in atoms], dtype=np.uint64),
    }
    if any(atom.mass is not None for atom in atoms):
        arrays["masses"] = np.array([atom.mass or 0.0 for atom in atoms])
    return arrays | {name: array for name, array in sections.items() if array is not None}


def atoms_of(arrays: Arrays) -> list[Atom]:
    """An atom for each row."""
    layout = {
        "symbols": ("symbol",),
        "positions": ("x", "y", "z"),
        "atom_ids": ("atom_id",),
        "masses": ("mass",),
        **SECTIONS,
    }
    count = len(arrays["symbols"])
    columns = {name: [None] * count for name in _FIELDS} | {"fixed": arrays["fixed"].tolist()}
    for key in layout.keys() & arrays.keys():
        rows = arrays[key].reshape(count, len(layout[key]))
        columns.update(zip(layout[key], rows.T.tolist(), strict=True))
    # The arrays have the right types, so the slots are filled without the checks of `Atom`.
    atoms = [object.__new__(Atom) for _ in range(count)]
    for name, column in columns.items():
        list(map(getattr(Atom, name).__set__, atoms, column))
    return atoms
