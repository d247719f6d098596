"""`percolith demo`"""

from __future__ import annotations

import dataclasses
import os

import click

from .. import study
from ..config.settings import AnalysisSettings, Settings
from ..data import SILICA
from ..errors import silenced
from ..jobs.tables import load_job
from ..rules.linking import clustering_of
from ..utils.tables import Table
from . import common, options
from .sweep import summary

UNITS = {"pressure": "GPa", "density": "g/cm³"}
#: The most silicons in a ring that is counted.
_LARGEST_RING = 8


@click.command()
@click.option("--out", default="percolith-demo", metavar="DIR", help="The folder for the results.")
@options.printing
def command(out: str, as_json: bool, quiet: bool, verbose: bool) -> None:
    """Show the networks, rings and Qn units of silica glass as the pressure rises.

    It sweeps over eight small trajectories that come with Percolith, and ends in a report.

    \b
    Example:
      percolith demo --out silica-results
    """
    progress, settings = common.start(quiet, verbose), load_job(os.path.join(SILICA, "silica.toml"))
    settings.export_directory = out
    outcome = study.sweep(settings, progress=progress, report_follows=True)
    anatomy = study.sweep(_of_whole_network(settings), progress=progress)
    # The example is short, which its results say themselves.
    with silenced():
        values, thresholds = summary(outcome, "pressure"), outcome.thresholds("pressure", "GPa")
    if as_json:
        common.print_json(values)
    else:
        print("Silica glass under pressure: the share of frames in which each unit percolates\n")
        print(f"{_table(outcome)}\n\n{thresholds}\n")
        rings, units = _counts(anatomy, "ring_sizes", ""), _counts(anatomy, "qn_distribution", "Q")
        print(f"Primitive rings per frame, by their number of silicons\n\n{rings}\n")
        print(f"Silicons per frame, by their number of bridging oxygens\n\n{units}\n", flush=True)
    common.logger.info("The .dat files and sweep.csv are in %s", out)
    common.logger.info("The report is %s", study.report(outcome, units=UNITS, beside=anatomy))


def _of_whole_network(settings: Settings) -> Settings:
    """The job for the rings and the units, which link silicons of any coordination."""
    return dataclasses.replace(
        settings,
        export_directory=os.path.join(settings.export_directory, "anatomy"),
        clustering=clustering_of("Si-O-Si", {"cutoff": settings.clustering.distances()[0][2]}),
        analysis=AnalysisSettings(analyses={"rings": {"max_size": _LARGEST_RING}, "units": {}}),
    )


def _counts(anatomy: study.Sweep, name: str, prefix: str) -> Table:
    values, counts, _ = anatomy.histograms(name)
    points = zip(anatomy.values("pressure"), counts.tolist(), strict=True)
    headings = [f"pressure ({UNITS['pressure']})", *(f"{prefix}{value}" for value in values)]
    return Table(headings, [[pressure, *row] for pressure, row in points])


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
