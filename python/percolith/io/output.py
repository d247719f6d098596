"""Writing frames."""

from __future__ import annotations

import json
from collections.abc import Iterable

from .._native import io as native
from ..config import checks
from ..config.general import Path
from ..core.frame import Frame, as_frame
from ..errors import warn


def write(
    path: Path,
    frames: Frame | Iterable[Frame],
    format: str | None = None,
    *,
    precision: int | None = None,
) -> None:
    """Write one frame or many, one at a time. The file appears whole or not at all.

    Args:
        path: Its extension chooses the format, and a further `.gz`, `.bz2`, `.xz` or `.zst`
            compresses it.
        frames: `Frame` objects or ASE's `Atoms`.
        format: The format's name, in place of the extension.
        precision: The number of decimals; by default numbers read back to the same bits.
    """
    options = {
        "format": None if format is None else checks.text("format", format),
        "precision": None if precision is None else checks.integer("precision", precision, 0),
    }
    single = isinstance(frames, Frame) or hasattr(frames, "get_chemical_symbols")
    writer = native.Writer(checks.path("path", path), json.dumps(options))
    try:
        for frame in [frames] if single or not isinstance(frames, Iterable) else frames:
            writer.write(as_frame(frame)._native)
        for message in writer.finish():
            warn(message)
    finally:
        writer.discard()
