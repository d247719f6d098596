"""`percolith demo`"""

from __future__ import annotations

import os

import click

from .. import study
from ..data import SILICA
from ..errors import silenced
from ..jobs.tables import load_job
from ..utils.tables import Table
from . import common, options
from .sweep import summary

UNITS = {"pressure": "GPa", "density": "g/cm³"}


@click.command()
@click.option("--out", default="percolith-demo", metavar="DIR", help="The folder for the results.")
@options.printing
def command(out: str, as_json: bool, quiet: bool, verbose: bool) -> None:
    """Show which units of silica glass percolate as the pressure rises.

    It sweeps over eight small trajectories that come with Percolith, and ends in a report.

    \b
    Example:
      percolith demo --out silica-results
    """
    progress, settings = common.start(quiet, verbose), load_job(os.path.join(SILICA, "silica.toml"))
    settings.export_directory = out
    outcome = study.sweep(settings, progress=progress, report_follows=True)
    # The example is short, which its results say themselves.
    with silenced():
        values, thresholds = summary(outcome, "pressure"), outcome.thresholds("pressure", "GPa")
    if as_json:
        common.print_json(values)
    else:
        print("Silica glass under pressure: the share of frames in which each unit percolates\n")
        print(f"{_table(outcome)}\n\n{thresholds}\n", flush=True)
    common.logger.info("The .dat files and sweep.csv are in %s", out)
    common.logger.info("The report is %s", study.report(outcome, units=UNITS))


def _table(outcome: study.Sweep) -> Table:
    rows = []
    for project in outcome.projects:
        shares = {
            label: series.mean
            for label, series in project.results["percolation_probability"].items()
        }
        networks = [
            label.partition("-")[0].replace("_", "") for label in shares if shares[label] > 0.5
        ]
        rows.append([*project.info.values(), *shares.values(), ", ".join(networks) or "none"])
    return Table(
        [*(f"{name} ({unit})" for name, unit in UNITS.items()), *outcome.labels, "network"], rows
    )
