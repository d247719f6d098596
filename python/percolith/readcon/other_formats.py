"""Files of other formats as CON frames. readcon needs chemfiles for these; here Percolith reads."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from .._native import io as native
from ..core.frame import Frame
from ..errors import warn
from ..io import trajectory
from ..utils.checks import Path
from .errors import ConError, as_con_error
from .frame import ConFrame
from .reading import iter_con, read_con_string
from .writing import write_con

#: chemfiles' names for the formats that Percolith calls otherwise.
_FORMATS = {
    "lammps": "lammpstrj",
    "lammps data": "data",
    "amber netcdf": "nc",
    "amber restart": "ncrst",
}


def _format(name: str | None) -> str | None:
    return None if name is None else _FORMATS.get(name.lower(), name)


def _open(
    path: Path, topology: Path | None = None, format: str | None = None
) -> trajectory.Trajectory:
    with as_con_error():
        return trajectory.open(path, topology, _format(format), strict=True)


def _converted(frames: Iterable[Frame], guess_bonds: bool = False) -> Iterator[ConFrame]:
    """The frames as their CON files would have them. The ids are the atoms' places before."""
    told: set[str] = set()
    with as_con_error():
        for frame in frames:
            metadata = frame.metadata
            if guess_bonds and "bonds" not in metadata:
                metadata["bonds"] = frame.topology.bonds.tolist()
            changed = frame.replace(atom_ids=None, metadata=metadata)
            text, losses = native.con_text(changed.handle, "con", None)
            for loss in set(losses) - told:
                warn(loss)
            told.update(losses)
            yield from read_con_string(text)


def _part(skip: int, step: int, stop: int | None) -> slice:
    if skip < 0 or step < 1 or (stop or 0) < 0:
        raise ValueError(f"skip and stop must be from 0 and step from 1, not {skip, stop, step}")
    return slice(skip, stop, step)


def read_chemfiles(
    path: Path,
    *,
    skip: int = 0,
    step: int = 1,
    stop: int | None = None,
    topology: Path | None = None,
    format: str | None = None,
    guess_bonds: bool = False,
) -> list[ConFrame]:
    """Every `step`th frame from `skip` to before `stop` of a file that `percolith.open` reads."""
    return list(_converted(_open(path, topology, format)[_part(skip, step, stop)], guess_bonds))


def read_chemfiles_memory(
    data: str,
    format: str,
    *,
    skip: int = 0,
    step: int = 1,
    stop: int | None = None,
    guess_bonds: bool = False,
) -> list[ConFrame]:
    """The same for the text of a file, in a format such as `"XYZ"` or `"PDB"`."""
    options = json.dumps({"format": _format(format), "strict": True})
    with as_con_error():
        frames = trajectory.Trajectory(native.Trajectory.from_bytes(data.encode(), options))
    return list(_converted(frames[_part(skip, step, stop)], guess_bonds))


def read_chemfiles_nth(path: Path, index: int) -> ConFrame:
    """The frame at `index`, from 0, of a file in any format."""
    if not (frames := read_chemfiles(path, skip=index, stop=index + 1)):
        raise ConError(f"{path}: frame {index} is out of range")
    return frames[0]


def read_chemfiles_first(path: Path) -> ConFrame:
    """The first frame of a file in any format."""
    return read_chemfiles_nth(path, 0)


def read_chemfiles_nsteps(path: Path) -> int:
    """The number of frames in a file of any format."""
    return len(_open(path))


def convert_to_con(input_path: Path, output_path: Path) -> dict[str, Any]:
    """Write a file of any format as CON, one frame at a time.

    Gives `n_frames`, `n_atoms_last` and `native_con`, which says whether the input was CON.
    """
    source = _open(input_path)
    is_con = source.format == "con"
    write_con(output_path, iter_con(input_path) if is_con else _converted(source))
    atoms = source[-1:].atom_counts[0]
    return {"n_frames": len(source), "n_atoms_last": atoms, "native_con": is_con}
