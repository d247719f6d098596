"""Writing frames."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from .._native import io as native
from ..config import checks
from ..config.general import Path
from ..core.frame import Frame, as_frame
from ..errors import warn
from . import trajectory


def _options(format: str | None, precision: int | None) -> str:
    options = {
        "format": None if format is None else checks.text("format", format),
        "precision": None if precision is None else checks.integer("precision", precision, 0),
    }
    return json.dumps(options)


def write(
    path: Path,
    frames: Frame | Iterable[Frame],
    format: str | None = None,
    *,
    precision: int | None = None,
) -> None:
    """Write one frame or many, one at a time. The file appears whole or not at all.

    What the format cannot hold is left out.

    Args:
        path: Its extension chooses the format, and a further `.gz`, `.bz2`, `.xz` or `.zst`
            compresses it.
        frames: `Frame` objects or ASE's `Atoms`.
        format: The format's name, in place of the extension.
        precision: The number of decimals; by default numbers read back to the same bits.
    """
    single = isinstance(frames, Frame) or hasattr(frames, "get_chemical_symbols")
    writer = native.Writer(checks.path("path", path), _options(format, precision))
    try:
        for frame in [frames] if single or not isinstance(frames, Iterable) else frames:
            writer.write(as_frame(frame)._native)
        writer.finish()
    finally:
        writer.discard()


def convert(
    source: Path | Sequence[Path] | trajectory.Trajectory,
    target: Path,
    format: str | None = None,
    *,
    frames: slice | None = None,
    precision: int | None = None,
    progress: bool = False,
    **options: Any,
) -> int:
    """Copy a trajectory into another format, frame by frame, and give the number of frames.

    Data that the target cannot hold gets a warning. Atoms that a CON file has grouped by type go
    back to the order of their ids. An input is never overwritten.

    Args:
        source: What `percolith.open` takes or gives.
        target, format, precision: As for `write`.
        frames: The frames to copy; by default all.
        progress: Whether to show a progress bar.
        options: For `percolith.open`, such as `topology` and `type_map`.
    """
    from tqdm import tqdm

    if not isinstance(frames, slice | None):
        raise checks.refuse("frames", "a slice", frames)
    if not isinstance(source, trajectory.Trajectory):
        source = trajectory.open(source, **options)
    elif options:
        raise checks.refuse(next(iter(options)), "left out for a trajectory that is open", options)
    chosen = source._indices[frames or slice(None)]
    with tqdm(total=len(chosen), unit="frame", disable=not progress, leave=False) as bar:
        path, how = checks.path("target", target), _options(format, precision)
        messages = source._native.convert(chosen, path, how, bar.update)
    for message in messages:
        warn(message)
    return len(chosen)
