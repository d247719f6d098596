"""`percolith known-answers`"""

from __future__ import annotations

from typing import Annotated

import typer

from .. import study
from ..utils.tables import Table
from . import common


def command(
    effort: Annotated[
        float, typer.Option(metavar="SHARE", help="Scale the number of frames.")
    ] = 1.0,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the random numbers.")] = 0,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save the lattice's collapse plots.")
    ] = None,
    as_json: common.AsJson = False,
    quiet: common.Quiet = False,
    verbose: common.Verbose = False,
) -> None:
    """Recover published thresholds and exponents from generated systems.

    It runs finite-size scaling on simple cubic lattices and on random points, which takes a few
    minutes. The exit status is 1 if an answer is outside its tolerance.

    \b
    Example:
      percolith known-answers --plot collapse.png
    """
    progress = common.start(quiet, verbose)
    if plot is not None:
        study.plots.check_format(plot)
    known = study.known_answers(effort=effort, seed=seed, progress=progress)
    if as_json:
        common.print_json(
            [
                own._asdict() | own.estimate._asdict() | {"agrees": own.agrees}
                for own in known.answers
            ]
        )
    else:
        rows = [
            [name, str(estimate), f"{published} ± {tolerance}", "yes" if own.agrees else "no"]
            for own in known.answers
            for name, estimate, published, tolerance in [own]
        ]
        print(Table(["", "found (95% interval)", "published ± tolerance", "agrees"], rows))
    if plot is not None:
        study.plots.save(study.plots.collapse(known.lattice, "p"), plot)
    if not all(own.agrees for own in known.answers):
        raise typer.Exit(1)
