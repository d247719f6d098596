"""Writing frames."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from .._native import io as native
from ..core.frame import Frame
from ..core.frames import frames_of
from ..errors import warn
from ..utils import checks
from ..utils.checks import Path
from . import trajectory


def _options(precision: int | None, **texts: str | None) -> str:
    """The options of writing, as the JSON that the extension takes."""
    options = {name: checks.text(name, text) for name, text in texts.items() if text is not None}
    decimals = None if precision is None else checks.integer("precision", precision, 0)
    return json.dumps({"precision": decimals, **options})


def write(
    path: Path,
    frames: Frame | Iterable[Frame],
    format: str | None = None,
    *,
    precision: int | None = None,
    lammps_units: str | None = None,
    con_angles: str | None = None,
) -> None:
    """Write one frame or many, one at a time. The file appears whole or not at all.

    Numbers are converted to the format's units. What it cannot hold is left out, and so, with a
    warning, is what cannot be converted because its unit is unknown.

    Args:
        path: Its extension chooses the format, and a further `.gz`, `.bz2`, `.xz` or `.zst`
            compresses it.
        frames: `Frame` objects, or whatever else `frames_of` takes.
        format: The format's name, in place of the extension.
        precision: The number of decimals; by default numbers read back to the same bits.
        lammps_units: The unit style of a LAMMPS file; by default the source's, else `"metal"`.
        con_angles: `"gamma-beta-alpha"` writes the angles of a CON file for eOn up to 3.1.
    """
    how = _options(precision, format=format, lammps_units=lammps_units, con_angles=con_angles)
    writer = native.Writer(checks.path("path", path), how)
    try:
        for frame in frames_of(frames):
            writer.write(frame.handle)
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
    lammps_units: str | None = None,
    to_con_angles: str | None = None,
    progress: bool = False,
    **options: Any,
) -> int:
    """Copy a trajectory into another format, frame by frame, and give the number of frames.

    Data that the target cannot hold gets a warning. Atoms that a CON file has grouped by type go
    back to the order of their ids. An input is never overwritten.

    Args:
        source: What `percolith.open` takes or gives.
        target, format, precision, lammps_units: As for `write`.
        to_con_angles: `con_angles` of `write`, for the target.
        frames: The frames to copy; by default all.
        progress: Whether to show a progress bar.
        options: For `percolith.open`, such as `topology`, `type_map` and `units`.
    """
    from tqdm import tqdm

    if not isinstance(frames, slice | None):
        raise checks.refuse("frames", "a slice", frames)
    if not isinstance(source, trajectory.Trajectory):
        source = trajectory.open(source, **options)
    elif options:
        raise checks.refuse(next(iter(options)), "left out for a trajectory that is open", options)
    how = _options(precision, format=format, lammps_units=lammps_units, con_angles=to_con_angles)
    chosen = source._indices[frames or slice(None)]
    with tqdm(total=len(chosen), unit="frame", disable=not progress, leave=False) as bar:
        messages = source.handle.convert(chosen, checks.path("target", target), how, bar.update)
    for message in messages:
        warn(message)
    return len(chosen)
