"""`percolith graph`"""

from __future__ import annotations

from statistics import fmean
from typing import Any

import click

from ..jobs.graphs import run_job
from ..utils.tables import Table
from . import common, options


@click.command()
@click.argument("job", metavar="JOB.toml")
@options.running
@options.printing
def command(
    job: str,
    report: bool,
    mpi: bool,
    scheduler: str | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **running: Any,
) -> None:
    """Make, measure and write a graph for each frame.

    The edges come from [pattern], [link] or [clustering], or from cutoffs or bonds in [graph].
    Several [[pattern]] tables make one graph. [output] names the files, and [analysis] also runs
    analyses. Paths are relative to the job file.

    \b
    Example: percolith graph job.toml, where job.toml is
      [general]
      file_location = "water.xyz"
      [pattern]
      rows = [
        { atoms = "@/O" },
        { atoms = "@/H", distance = [0, 0.0, 1.2] },
        { atoms = "@/O", distance = [1, 1.2, 2.5], angle = [0, 130, 180] },
      ]
      [graph]
      nodes = "@/O"
      measures = ["degree"]
    """
    with common.workers(mpi, scheduler) as (leads, executor):
        if not leads:
            return
        progress = common.start(quiet, verbose)
        results = run_job(
            job, progress=progress, executor=executor, report_follows=report, **running
        )
    frames, analysis = results.frames, results.analysis
    if as_json:
        common.print_json(
            {
                "output_directory": str(results.directory),
                "frames": frames,
                "analysis": None if analysis is None else analysis.rows(),
            }
        )
    else:
        columns = {name: [row[name] for row in frames] for name in list(frames[0])[2:]}
        rows = [(name, fmean(seen), min(seen), max(seen)) for name, seen in columns.items()]
        print(Table(["per frame", "mean", "lowest", "highest"], rows))
        if analysis is not None:
            print(f"\n{analysis}")
    count = len(frames)
    common.logger.info(
        "%d frame%s; the files are in %s", count, "s" * (count != 1), results.directory
    )
    if report and results.results is not None:
        common.write_report(results.results)
