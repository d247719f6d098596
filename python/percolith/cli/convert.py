"""`percolith convert`"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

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
@click.option(
    "--lammps-units",
    metavar="STYLE",
    help="The unit style of a LAMMPS output [default: the input's, else metal].",
)
@click.option("--to-con-angles", metavar="ORDER", help="As --con-angles, for a CON output.")
@options.reading
@click.option("--force", is_flag=True, help="Replace OUT even if there are several inputs.")
@options.printing
def command(
    inputs: Sequence[str],
    output: str,
    to: str | None,
    frames: str | None,
    precision: int | None,
    lammps_units: str | None,
    to_con_angles: str | None,
    force: bool,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **reading: Any,
) -> None:
    """Write a trajectory in another format, with a warning for data that it cannot hold.

    Several inputs are one trajectory. A suffix such as .gz compresses OUT. The name - stands for
    standard input or output.

    \b
    Example:
      percolith convert run.xtc run.xyz.gz --topology start.gro --frames ::10
    """
    progress = common.start(quiet, verbose)
    if as_json and output in ("-", "/dev/stdout"):
        raise SettingsError("--json and the frames cannot both go to standard output")
    # In `convert part*.xyz` the shell has made the last input the output.
    if len(inputs) > 1 and output != "/dev/stdout" and os.path.exists(output) and not force:
        raise SettingsError(f"{output} exists and may be meant as an input; --force replaces it")
    source = open(inputs, **options.take_reading(reading))
    chosen = common.frame_slice(frames)
    count = convert(
        source,
        output,
        to,
        frames=chosen,
        precision=precision,
        lammps_units=lammps_units,
        to_con_angles=to_con_angles,
        progress=progress,
    )
    if as_json:
        common.print_json({"output": output, "frames": count})
    common.logger.info("%d frame%s written to %s", count, "s" * (count != 1), output)
