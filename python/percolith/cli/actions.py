"""`percolith actions`"""

from __future__ import annotations

import contextlib
import sys
import textwrap
from typing import Annotated

import typer

from ..actions import DataSet, Pipeline, commands
from ..errors import SettingsError
from . import common

_Files = list[str] | None


def command(
    scripts: Annotated[
        _Files,
        typer.Option("--input", "-i", metavar="SCRIPT", help="A script [default: standard input]."),
    ] = None,
    parms: Annotated[
        _Files, typer.Option("--parm", "-p", metavar="FILE", help="A topology, as for `parm`.")
    ] = None,
    trajins: Annotated[
        _Files, typer.Option("--trajin", "-y", metavar="FILE", help="An input, as for `trajin`.")
    ] = None,
    references: Annotated[
        _Files, typer.Option("--reference", "-c", metavar="FILE", help="As for `reference`.")
    ] = None,
    trajouts: Annotated[
        _Files, typer.Option("--trajout", "-x", metavar="FILE", help="As for `trajout`.")
    ] = None,
    list_commands: Annotated[
        bool, typer.Option("--commands", help="List the commands and their keywords.")
    ] = False,
    threads: common.Threads = None,
    as_json: common.AsJson = False,
    quiet: common.Quiet = False,
    verbose: common.Verbose = False,
) -> None:
    """Prepare and measure trajectories with a script in the language of cpptraj.

    \b
    Example: percolith actions -p system.parm7 -y run.nc -i script.in, where script.in is
      rms first @CA out rmsd.dat
      percolate water :WAT@O cutoff 3.3 out water.dat
    """
    if list_commands:
        for names, usage, _ in commands():
            print(textwrap.fill(f"{'/'.join(names)} {usage}", 100, subsequent_indent="    "))
        return
    pipeline = Pipeline(threads=threads, progress=common.start(quiet, verbose))
    given = {"parm": parms, "reference": references, "trajin": trajins, "trajout": trajouts}
    for name, paths in given.items():
        for path in paths or []:
            pipeline.add(name, path)
    # With --json, standard output holds nothing else.
    with contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout):
        for script in scripts or ([] if trajouts else ["-"]):
            if script != "-":
                pipeline.script_file(script)
            elif scripts or not sys.stdin.isatty():
                text = sys.stdin.buffer.read().decode("utf-8-sig", errors="replace")
                pipeline.script(text, "standard input")
            else:
                raise SettingsError("give a script with -i, or on standard input")
        data = pipeline.run()
    if as_json:
        common.print_json({key: _plain(each) for key, each in data.items()})
    common.logger.debug("Data sets: %s", ", ".join(data))


def _plain(data: DataSet) -> dict[str, object]:
    return {
        "legend": data.legend,
        "kind": data.kind,
        "form": data.form,
        "axes": [axis.tolist() for axis in data.axes],
        "values": data.values.tolist(),
    }
