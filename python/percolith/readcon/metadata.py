"""The metadata of a `ConFrame`."""

from __future__ import annotations

import json
from typing import Any

from .._native import io as native
from . import values


def _bond(entry: Any) -> tuple[int, ...] | None:
    """An entry of the key `bonds`, which is `[i, j]` or an object with `i`, `j` and `order`."""
    if isinstance(entry, dict):
        ends, order = [entry.get("i"), entry.get("j")], entry.get("order")
    else:
        ends, order = entry, None
    if not isinstance(ends, list | tuple) or [type(end) for end in ends] != [int, int]:
        return None
    return (*ends, order) if isinstance(order, int) else tuple(ends)


class Described:
    """A dictionary of JSON values, with typed access to the keys that CON reserves."""

    __slots__ = ("_metadata",)
    _metadata: dict[str, Any]

    @property
    def metadata(self) -> dict[str, Any]:
        """The JSON of line 2 without `con_spec_version` and `sections`. Changes to it last."""
        return self._metadata

    @metadata.setter
    def metadata(self, metadata: dict[str, Any]) -> None:
        self._metadata = values.metadata(metadata)

    def _number(self, key: str) -> float | None:
        return values.optional_real(key, self._metadata.get(key))

    def _index(self, key: str) -> int | None:
        return None if (index := self._metadata.get(key)) is None else values.unsigned(key, index)

    @property
    def energy(self) -> float | None:
        """The energy of the whole frame."""
        return self._number("energy")

    @property
    def time(self) -> float | None:
        """The time of the simulation."""
        return self._number("time")

    @property
    def timestep(self) -> float | None:
        """How long a step lasts."""
        return self._number("timestep")

    @property
    def frame_index(self) -> int | None:
        """The frame's place in its trajectory, as the metadata states it."""
        return self._index("frame_index")

    @property
    def neb_bead(self) -> int | None:
        """The frame's place on a nudged elastic band."""
        return self._index("neb_bead")

    @property
    def neb_band(self) -> int | None:
        """The number of that band."""
        return self._index("neb_band")

    @property
    def potential_type(self) -> str | None:
        """The `type` of the key `potential`."""
        potential = self._metadata.get("potential")
        kind = potential.get("type") if isinstance(potential, dict) else None
        return kind if isinstance(kind, str) else None

    @property
    def bonds(self) -> list[tuple[int, ...]]:
        """`(i, j)` or `(i, j, order)` for each bond, with the atoms' places from 0."""
        entries = self._metadata.get("bonds")
        return list(filter(None, map(_bond, entries))) if isinstance(entries, list) else []

    @property
    def has_bonds(self) -> bool:
        """Whether the metadata lists a bond."""
        return bool(self.bonds)

    def set_metadata_json(self, metadata_json: str) -> None:
        """Replace the metadata by a JSON object. Reserved keys must have values of their kind."""
        native.check_metadata(values.text("metadata_json", metadata_json))
        metadata = json.loads(metadata_json)
        if metadata.get("validate") and "sections" not in metadata:
            raise ValueError('"validate": true requires the key "sections", even if empty')
        if not all(map(_bond, metadata.get("bonds", []))):
            raise ValueError('each of "bonds" must be [i, j] or an object with "i" and "j"')
        self.metadata = metadata

    def set_scalar_metadata(self, key: str, value: float) -> None:
        """Store a finite number."""
        self._metadata[values.text("key", key)] = values.json_value(values.real(key, value))

    def set_string_metadata(self, key: str, value: str) -> None:
        """Store a string."""
        self._metadata[values.text("key", key)] = values.text(key, value)

    def set_energy(self, energy: float) -> None:
        """Store `energy`."""
        self.set_scalar_metadata("energy", energy)

    def set_time(self, time: float) -> None:
        """Store `time`."""
        self.set_scalar_metadata("time", time)

    def set_timestep(self, dt: float) -> None:
        """Store `timestep`."""
        self.set_scalar_metadata("timestep", dt)

    def set_frame_index(self, idx: int) -> None:
        """Store `frame_index`."""
        self._metadata["frame_index"] = values.unsigned("idx", idx)

    def set_neb_bead(self, bead: int) -> None:
        """Store `neb_bead`."""
        self._metadata["neb_bead"] = values.unsigned("bead", bead)

    def set_neb_band(self, band: int) -> None:
        """Store `neb_band`."""
        self._metadata["neb_band"] = values.unsigned("band", band)
