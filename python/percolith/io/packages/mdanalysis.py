"""Reading through MDAnalysis."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from ...core.adapters.mdanalysis import Reader, topology_of
from ...errors import FormatError
from .source import Opened, Request


def claims(path: str) -> bool:
    """Whether MDAnalysis has a reader or a parser for the file's extension."""
    from MDAnalysis.coordinates.core import get_reader_for
    from MDAnalysis.topology.core import get_parser_for

    for find in (get_reader_for, get_parser_for):
        with suppress(ValueError, TypeError):
            return bool(find(path))
    return False


@contextmanager
def open(request: Request, **options: Any) -> Iterator[Opened]:
    """Open a file in any of MDAnalysis's formats."""
    from MDAnalysis import Universe

    if request.kind is not None:
        options["format"] = request.kind
    with warnings.catch_warnings():
        # They are about what it could not guess, and nothing is guessed here.
        warnings.simplefilter("ignore")
        if request.atoms is not None and _has_only_positions(request):
            universe = Universe.empty(request.atoms).load_new(request.path, **options)
        else:
            universe = Universe(request.path, to_guess=(), **options)
    atoms = len(universe.atoms)
    if not hasattr(universe, "trajectory"):
        yield Opened(lambda: [atoms], lambda _: topology_of(universe), has_positions=False)
        return
    reader = Reader(universe, request.units)
    with closing(universe.trajectory) as trajectory:
        yield Opened(lambda: [atoms] * len(trajectory), reader.at)


def _has_only_positions(request: Request) -> bool:
    """Whether the format has no parser of topologies. Some such files do not count their atoms."""
    from MDAnalysis.topology.core import get_parser_for

    try:
        return bool(get_parser_for(request.path, request.kind).__name__ == "MinimalParser")
    except ValueError:
        return True


@contextmanager
def open_h5md(request: Request) -> Iterator[Opened]:
    """Open an H5MD file. One that states no units is read as it is."""
    import h5py

    with h5py.File(request.path, "r") as file:
        if "h5md" not in file or not file.get("particles"):
            raise FormatError(
                "this HDF5 file is neither H5MD with particles nor NetCDF-4: convert it with the "
                "program that wrote it"
            )
        positions = next(iter(file["particles"].values()))["position/value"]
        has_units, atoms = "unit" in positions.attrs, positions.shape[1]
    with open(request._replace(kind="H5MD", atoms=atoms), convert_units=has_units) as opened:
        yield opened
