"""A whole job: its guards, its work here or on an executor, and its files."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

from .._native import __version__
from ..config.settings import Settings
from ..errors import SettingsError, warn
from ..results import Results
from ..utils.aesthetics import title
from ..utils.files import sparing
from ..utils.progress import progress_bar
from . import guards, hints
from .job import Job, Task
from .leftovers import REPORT, Leftovers, result_files
from .staging import Staging

if TYPE_CHECKING:
    from concurrent.futures import Executor


def run(
    settings: Settings,
    task: Task,
    *,
    executor: Executor | None = None,
    resume: bool = False,
    progress: bool | None = None,
    clean: bool = False,
    report_follows: bool = False,
) -> Results:
    """Do a job and publish its files. The arguments are those of `main`."""
    settings.validate()
    folder = settings.output_directory
    if task.writes and os.path.isfile(folder):
        raise SettingsError(f"the results would go to the folder {folder}, but that is a file")
    with sparing(settings.inputs()) as inputs:
        if report_follows:
            inputs.check(os.path.join(folder, REPORT))
        earlier = result_files(folder, settings) if task.writes else []
        leftovers = Leftovers(folder, earlier, inputs.holds)
        with Staging(folder, inputs.check) as staging:
            results = run_staged(settings, task, staging, executor, resume, progress)
    has_analyzers = settings.extensions and settings.extensions.analyzers
    if task.writes and (staging or has_analyzers or settings.clustering.prints_clusters):
        results.warnings += leftovers.settle(clean=clean, report_follows=report_follows)
    return results


def run_staged(
    settings: Settings,
    task: Task,
    staging: Staging,
    executor: Executor | None,
    resume: bool,
    progress: bool | None,
) -> Results:
    """Do a job whose files go to `staging`."""
    guards.refuse_pipes(settings, resume=resume, shared=executor is not None)
    staging.check(guards.planned_outputs(settings) if task.writes and task.clusters else [])
    job = Job(settings, staging, task, resume=resume)
    if settings.verbose:
        print(f"{title(__version__)}\n{job.settings}", file=sys.stderr)
    shown = settings.verbose if progress is None else progress
    with progress_bar(job.left, settings.project_name, shown) as advance:
        if executor is None:
            job.work(advance)
        else:
            # Its imports would slow the start of every other run.
            from .distributed import work_on

            for error in work_on(executor, [job], advance).values():
                raise error
    results = job.finish()
    if hints.links_nothing(results):
        results.warnings.append(hints.for_rule(results.settings.clustering))
        warn(results.warnings[-1])
    if task.writes:
        staging.then(job.checkpoints.clear)
    return results
