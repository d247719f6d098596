"""`percolith run`"""

from __future__ import annotations

from typing import Annotated

import typer

from ..config.job import load_job
from ..main import main
from . import common


def command(
    job: Annotated[str, typer.Argument(metavar="JOB.toml", help="The job file.")],
    report: common.Report = False,
    resume: common.Resume = False,
    mpi: common.Mpi = False,
    scheduler: common.Scheduler = None,
    threads: common.Threads = None,
    as_json: common.AsJson = False,
    quiet: common.Quiet = False,
    verbose: common.Verbose = False,
) -> None:
    """Run a job file, and write its results.

    Its tables [general], [lattice], [clustering] and [analysis] have the fields of the settings in
    Python. Paths are relative to the file.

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
            results = main(settings, executor=executor, resume=resume, progress=progress)
            common.show_results(results, as_json=as_json, report=report)
