"""`percolith sweep`"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import click

from .. import study
from ..jobs.tables import load_job
from ..study.sweeps import check_columns
from . import common, options


@click.command()
@click.argument("job", metavar="JOB.toml")
@click.option(
    "--along",
    metavar="COLUMN",
    help="The column of info.csv to plot against [default: the first that varies].",
)
@click.option(
    "--size", metavar="COLUMN", help="The column with the box size: do finite-size scaling."
)
@click.option("--unit", multiple=True, metavar="COLUMN=UNIT", help="A unit for the report's axes.")
@options.running
@options.printing
def command(
    job: str,
    along: str | None,
    size: str | None,
    unit: Sequence[str],
    report: bool,
    clean: bool,
    resume: bool,
    mpi: bool,
    scheduler: str | None,
    threads: int | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
) -> None:
    """Run a job on each trajectory of a folder, and find the thresholds.

    The job's file_location is the folder. Its info.csv has a row for each trajectory: project_name,
    and numbers such as the pressure. The results go to sweep.csv. If a trajectory fails, the
    others' results are kept and the exit status is 2.

    \b
    Example:
      percolith sweep job.toml --along pressure --unit pressure=GPa --report
    """
    with common.workers(mpi, scheduler) as (leads, executor):
        if not leads:
            return
        progress, settings = common.start(quiet, verbose), load_job(job)
        settings.threads = settings.threads if threads is None else threads
        units = dict(common.pairs("--unit", unit, "pressure=GPa"))
        check_columns(settings, [name for name in (along, size, *units) if name])
        outcome = study.sweep(
            settings,
            executor=executor,
            resume=resume,
            progress=progress,
            clean=clean,
            report_follows=report,
        )
    along = along or next((name for name in outcome.varying if name != size), None)
    scalings = (
        {label: outcome.scaling(size, along, label) for label in outcome.labels}
        if size and along
        else {}
    )
    if as_json:
        names = ("threshold", "nu", "beta_over_nu", "gamma_over_nu", "fractal_dimension", "tau")
        fits = {
            label: {name: getattr(fit, name)._asdict() for name in names}
            for label, fit in scalings.items()
        }
        common.print_json(summary(outcome, along) | {"scaling": fits})
    else:
        print(outcome)
        if along is not None and not scalings:
            print(f"\n{outcome.thresholds(along)}")
        for label, fit in scalings.items():
            print(f"\nFinite-size scaling of {label}\n{fit}")
    common.logger.info("The table is %s", outcome.path)
    if report:
        common.logger.info(
            "The report is %s", study.report(outcome, along=along, units=units, scalings=scalings)
        )
    if outcome.failures:
        raise click.exceptions.Exit(2)


def summary(outcome: study.Sweep, along: str | None) -> dict[str, object]:
    """A sweep as JSON values."""
    crossings = {
        label: [
            dataclasses.asdict(crossing) for crossing in outcome.threshold(along, label).crossings
        ]
        for label in outcome.labels
        if along is not None
    }
    return {
        "rows": outcome.rows(),
        "along": along,
        "thresholds": crossings,
        "failures": outcome.failures,
    }
