"""What a CON frame holds, and its passage to and from the format `con-verbatim`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._native import frame as native_frame
from .._native import io as native
from ..core.columns import Columns
from ..utils import checks
from ..utils.checks import Path
from . import values
from .atom import SECTIONS, Arrays
from .errors import ConError, as_con_error

#: CON with every number as the file has it. The metadata has the header under the keys below.
FORMAT = "con-verbatim"
_BOX_KEYS = [f"con_header_{name}" for name in ("a", "b", "c", "alpha", "beta", "gamma")]
_LINE_TWO_KEY, _TEXT_KEY = "con_header_json", "con_header"

_COLUMNS = ("symbols", "positions", "fixed", "atom_ids", "masses", "velocities", "forces")


class Header(NamedTuple):
    """Lines 1 to 6 of a frame."""

    cell: tuple[float, ...]
    angles: tuple[float, ...]
    prebox: tuple[str, ...] = ("", "")
    postbox: tuple[str, ...] = ("", "")
    version: int = native.CON_SPEC_VERSION


class Record(NamedTuple):
    """All of a frame, in the units of its file."""

    header: Header
    arrays: Arrays
    metadata: dict[str, Any]

    @classmethod
    def of(cls, frame: native_frame.Frame) -> Record:
        """The record of a frame that was read as `FORMAT`."""
        metadata = json.loads(frame.metadata)
        box = tuple(metadata.pop(key) for key in _BOX_KEYS)
        first, *postbox = metadata.pop(_TEXT_KEY)
        prebox = (first, metadata.pop(_LINE_TWO_KEY))
        header = Header(box[:3], box[3:], prebox, tuple(postbox), metadata["con_spec_version"])
        columns = {name: getattr(frame, name) for name in _COLUMNS} | frame.attributes
        arrays = {name: array for name, array in columns.items() if array is not None}
        return cls(header, arrays, values.metadata(metadata))

    def to_native(self) -> native_frame.Frame:
        """The frame to write as `FORMAT`."""
        header, arrays = self.header, self.arrays
        box = header.cell + header.angles
        if not np.isfinite(box).all():
            raise ConError(f"the cell's lengths and angles must be finite, not {box}")
        if (arrays["atom_ids"] >= 2**63).any():
            raise ConError(f"an atom id must be below 2**63, not {arrays['atom_ids'].max()}")
        if unfit := [name for name in set(arrays["symbols"].tolist()) if name.split() != [name]]:
            raise ConError(f"a symbol must be one word, not {unfit[0]!r}")
        metadata = values.metadata(self.metadata) | dict(zip(_BOX_KEYS, box, strict=True))
        columns: dict[str, Any] = {name: arrays.get(name) for name in _COLUMNS}
        columns["atom_ids"] = arrays["atom_ids"].astype(np.int64)
        others = (name for name in SECTIONS if name in arrays and name not in _COLUMNS)
        return Columns.from_arrays(
            **columns,
            attributes={name: arrays[name] for name in others},
            metadata=metadata | {_TEXT_KEY: [header.prebox[0], *header.postbox]},
        ).handle


def write(
    path: Path, records: Iterable[Record], precision: int | None, compression: str | None
) -> None:
    """Write frames one at a time. The file appears whole or not at all."""
    options = json.dumps({"format": FORMAT, "precision": precision, "compression": compression})
    path = checks.path("path", path)
    # Unlike Percolith, readcon makes no folder. This raises if there is none.
    os.stat(os.path.dirname(os.path.expanduser(path)) or ".")
    with as_con_error():
        writer, is_empty = native.Writer(path, options), True
        try:
            for record in records:
                writer.write(record.to_native())
                is_empty = False
            if is_empty:
                native.write_file(path, [])
            else:
                writer.finish()
        finally:
            writer.discard()
