"""`percolith run`"""

from __future__ import annotations

import click

from ..jobs.tables import load_job
from ..main import main
from . import common, options


@click.command()
@click.argument("job", metavar="JOB.toml")
@options.running
@options.printing
def command(
    job: str,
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
    """Run a job file, and write its results.

    Its tables [general], [lattice], [clustering] and [analysis] have the fields of the settings in
    Python. [link] has the arguments of connect, in place of [clustering], and [analysis.NAME] the
    options of an analysis. Paths are relative to the file.

    \b
    Example: percolith run job.toml, where job.toml is
      [general]
      file_location = "glass.xyz"
      [clustering]
      criterion = "bond"
      connectivity = ["Si", "O", "Si"]
      cutoffs = [["Si", "O", 2.3]]
    """
    with common.workers(mpi, scheduler) as (leads, executor):
        if leads:
            progress, settings = common.start(quiet, verbose), load_job(job)
            settings.threads = settings.threads if threads is None else threads
            settings.verbose = (settings.verbose or verbose) and not quiet
            results = main(
                settings,
                executor=executor,
                resume=resume,
                progress=progress,
                clean=clean,
                report_follows=report,
            )
            common.show_results(results, as_json=as_json, report=report)
