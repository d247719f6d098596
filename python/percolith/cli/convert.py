"""`percolith convert`"""

from __future__ import annotations

import os
from typing import Annotated

import typer

from ..errors import SettingsError
from ..io.output import convert
from ..io.trajectory import open
from . import common


def command(
    inputs: Annotated[
        list[str], typer.Argument(metavar="IN...", help="The trajectory, in one file or several.")
    ],
    output: Annotated[
        str, typer.Argument(metavar="OUT", help="The new file. A suffix such as .gz compresses it.")
    ],
    to: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The output's format, if its name does not show it."),
    ] = None,
    frames: common.Frames = None,
    precision: Annotated[
        int | None, typer.Option(metavar="N", help="Decimals [default: as many as lose nothing].")
    ] = None,
    format: common.Format = None,
    topology: common.Topology = None,
    type_map: common.TypeMap = None,
    atom_style: common.AtomStyle = None,
    strict: common.Strict = False,
    force: Annotated[
        bool, typer.Option("--force", help="Replace OUT even if there are several inputs.")
    ] = False,
    as_json: common.AsJson = False,
    quiet: common.Quiet = False,
    verbose: common.Verbose = False,
) -> None:
    """Write a trajectory in another format, with a warning for data that it cannot hold.

    \b
    Example:
      percolith convert run.xtc run.xyz.gz --topology start.gro --frames ::10
    """
    progress = common.start(quiet, verbose)
    # In `convert part*.xyz` the shell has made the last input the output.
    if len(inputs) > 1 and os.path.exists(output) and not force:
        raise SettingsError(f"{output} exists and may be meant as an input; --force replaces it")
    names = common.type_map(type_map)
    source = open(inputs, topology, format, names, strict, atom_style=atom_style)
    chosen = common.frame_slice(frames)
    count = convert(source, output, to, frames=chosen, precision=precision, progress=progress)
    if as_json:
        common.print_json({"output": output, "frames": count})
    common.logger.info("%d frame%s written to %s", count, "s" * (count != 1), output)
