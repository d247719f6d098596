"""`percolith convert`"""

from __future__ import annotations

import os
from collections.abc import Sequence

import click

from ..errors import SettingsError
from ..io.output import convert
from ..io.trajectory import open
from . import common, options


@click.command()
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@click.argument("output", metavar="OUT")
@click.option("--to", metavar="NAME", help="The output's format, if its name does not show it.")
@options.frames
@click.option(
    "--precision", type=int, metavar="N", help="Decimals [default: as many as lose nothing]."
)
@options.format
@options.topology
@options.type_map
@options.atom_style
@options.strict
@click.option("--force", is_flag=True, help="Replace OUT even if there are several inputs.")
@options.as_json
@options.quiet
@options.verbose
def command(
    inputs: Sequence[str],
    output: str,
    to: str | None,
    frames: str | None,
    precision: int | None,
    format: str | None,
    topology: str | None,
    type_map: Sequence[str],
    atom_style: str | None,
    strict: bool,
    force: bool,
    as_json: bool,
    quiet: bool,
    verbose: bool,
) -> None:
    """Write a trajectory in another format, with a warning for data that it cannot hold.

    Several inputs are one trajectory. A suffix such as .gz compresses OUT.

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
