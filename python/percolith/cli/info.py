"""`percolith info`"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click
import numpy as np

from ..io.trajectory import Trajectory, open
from ..utils.files import one_line
from . import common, options

_COLUMNS = ("velocities", "forces", "masses", "atom_ids", "fixed")


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.reading
@options.printing
def command(
    files: Sequence[str], as_json: bool, quiet: bool, verbose: bool, **reading: Any
) -> None:
    """Show the frames, atoms, cell and columns of a trajectory.

    Several files are one trajectory. All but the numbers of frames and atoms are those of the
    first frame.

    \b
    Example:
      percolith info run.lammpstrj --type-map 1=Si,2=O
    """
    common.start(quiet, verbose)
    facts = _facts(open(files, **options.take_reading(reading)))
    if as_json:
        common.print_json(facts)
        return
    fewest, most = facts.pop("min_atoms"), facts.pop("max_atoms")
    facts["atoms"] = most if fewest == most else f"{fewest} to {most}"
    facts["composition"] = ", ".join(
        f"{name}: {count}" for name, count in facts["composition"].items()
    )
    facts["lattice"] = (
        facts["lattice"]
        and "  ".join(f"[{x:g} {y:g} {z:g}]" for x, y, z in facts["lattice"]) + " Å"
    )
    facts["volume"] = facts["volume"] and f"{facts['volume']:g} Å³"
    facts["pbc"] = "".join(axis for axis, on in zip("xyz", facts["pbc"], strict=True) if on)
    facts["columns"] = ", ".join(facts["columns"])
    for name, value in facts.items():
        if value is not None and value != {}:
            print(f"{name:<12} {one_line(str(value)) or 'none'}")


def _facts(trajectory: Trajectory) -> dict[str, Any]:
    frame, counts = trajectory[0], trajectory.atom_counts
    lattice = frame.lattice
    return {
        "format": trajectory.format,
        "frames": len(trajectory),
        "atoms": counts[0],
        "min_atoms": min(counts),
        "max_atoms": max(counts),
        "composition": frame.composition,
        "lattice": None if lattice is None else lattice.tolist(),
        "volume": None if lattice is None else abs(float(np.linalg.det(lattice))),
        "pbc": frame.pbc,
        "columns": [
            "positions",
            *(name for name in _COLUMNS if getattr(frame, name) is not None),
            *frame.handle.attributes,
        ],
        "timestep": frame.timestep,
        "metadata": frame.metadata,
    }
