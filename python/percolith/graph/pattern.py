"""Z-matrices and their matches."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import graph as native
from ..config import checks
from ..core.frame import Frame, as_frame
from ..errors import SettingsError, warn
from ..utils.arrays import Floats
from . import arguments


@dataclass(frozen=True)
class Row:
    """One atom of a pattern. Ranges are `(earlier row, low, high)` and include their ends.

    Attributes:
        atoms: An Amber mask, or the values that attributes must have, as in
            `{"atom_type": ["HW1", "HW2"], "z": {"max": 10.0}}`.
        distance: In Å. Every row after the first has one.
        angle: In degrees, from this atom over the distance's row to the given row.
        dihedral: In degrees with the IUPAC sign, from this atom over the distance's and the angle's
            row to the given row. With low > high, the range passes through ±180°.
        same_molecule: One or more earlier rows whose molecule this atom must be in.
        other_molecule: One or more earlier rows whose molecule it must not be in.
    """

    atoms: arguments.Selector
    distance: tuple[int, float, float] | None = None
    angle: tuple[int, float, float] | None = None
    dihedral: tuple[int, float, float] | None = None
    same_molecule: int | Sequence[int] | None = None
    other_molecule: int | Sequence[int] | None = None

    def __repr__(self) -> str:
        given = [f"{key}={value!r}" for key, value in vars(self).items() if value is not None]
        return f"Row({', '.join(given).removeprefix('atoms=')})"


class ZMatrix:
    """A pattern of atoms: a list of `Row`, or of tables with the same keys."""

    def __init__(self, rows: Iterable[Row | Mapping[str, Any]]) -> None:
        if isinstance(rows, str | Mapping) or not isinstance(rows, Iterable):
            raise checks.refuse("a pattern", "a list of rows", rows)
        self._rows = tuple(_checked(place, row) for place, row in enumerate(rows))
        plain = [{k: v for k, v in vars(row).items() if v is not None} for row in self._rows]
        self._native = native.Pattern(json.dumps(plain))

    @property
    def rows(self) -> tuple[Row, ...]:
        return self._rows

    def search(self, frame: Frame, *, unique: bool = False, threads: int | None = None) -> Matches:
        """Every match in `frame`, over all images along `frame.pbc`.

        Args:
            frame: A `Frame`, or ASE's `Atoms`.
            unique: Whether to keep only the first match of each set of atoms.
            threads: The number of threads; by default one per core.
        """
        frame = as_frame(frame)
        found = self._native.search(
            frame._native, checks.flag("unique", unique), checks.thread_count(threads)
        )
        if not len(found):
            self._check(frame)
        return Matches(found, frame)

    def _check(self, frame: Frame) -> None:
        if complaint := self._native.empty_row(frame._native):
            warn(complaint)

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ZMatrix) and self._rows == other._rows

    def __hash__(self) -> int:
        return hash(tuple(row.distance for row in self._rows))

    def __reduce__(self) -> tuple[type[ZMatrix], tuple[tuple[Row, ...]]]:
        return ZMatrix, (self._rows,)

    def __repr__(self) -> str:
        return f"ZMatrix({list(self._rows)})"


def _checked(place: int, row: Any) -> Row:
    """The row with plain values of the right types. The core checks what they mean."""
    try:
        if isinstance(row, Mapping):
            checks.check_names(
                map(str, row), (item.name for item in fields(Row)), "a row has no key"
            )
            values: dict[str, Any] = {"atoms": None, **row}
            row = Row(**values)
        if not isinstance(row, Row):
            raise checks.refuse("it", "a Row", row)
        return Row(
            arguments.selector("atoms", row.atoms),
            _bounds("distance", row.distance),
            _bounds("angle", row.angle),
            _bounds("dihedral", row.dihedral),
            _earlier_rows("same_molecule", row.same_molecule),
            _earlier_rows("other_molecule", row.other_molecule),
        )
    except SettingsError as error:
        raise SettingsError(f"pattern row {place}: {error}") from None


def _bounds(name: str, value: Any) -> tuple[int, float, float] | None:
    if value is None:
        return None
    row, low, high = checks.items(name, value, "(row, low, high)", 3)
    if not all(isinstance(end, numbers.Real) and math.isfinite(end) for end in (low, high)):
        raise checks.refuse(name, "(row, low, high) with finite ends", value)
    return checks.integer(f"the row of {name}", row, 0), float(low), float(high)


def _earlier_rows(name: str, value: Any) -> list[int] | None:
    if value is None:
        return None
    rows = value if isinstance(value, list | tuple) else [value]
    return [checks.integer(name, row, 0) for row in rows]


class Matches:
    """The matches of a pattern in one frame, sorted by their atoms and then by their shifts."""

    def __init__(self, handle: native.Matches, frame: Frame) -> None:
        self._native = handle
        self._atom_count = len(frame._native)
        self.timestep = arguments.timestep_of(frame)

    @property
    def atoms(self) -> NDArray[np.int32]:
        """(M, rows): the atom of each row."""
        return self._native.atoms.view(np.int32)

    @property
    def shifts(self) -> NDArray[np.int32]:
        """(M, rows, 3): a match lies at `positions[atoms] + shifts @ lattice`. Row 0 has none."""
        return self._native.shifts

    @property
    def values(self) -> dict[str, Floats]:
        """What was measured, in Å and degrees, named after the row: `distance_1`, `angle_2`."""
        return dict(zip(self._native.value_names, self._native.values.T, strict=True))

    def write(self, name: arguments.Name, *, delimiter: str = "\t") -> Path:
        """Write the `.zmt` file of this timestep, and give its path."""
        return self._native.write(
            checks.path("name", name), self.timestep, checks.text("delimiter", delimiter)
        )

    def __getstate__(self) -> dict[str, Any]:
        found = self._native
        columns = found.atoms, found.shifts.reshape(-1, 3), found.value_names, found.values
        return vars(self) | {"_native": columns}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=native.Matches(*state["_native"]))

    def __len__(self) -> int:
        return len(self._native)

    def __repr__(self) -> str:
        return f"<{len(self)} matches of {self.atoms.shape[1]} atoms>"
