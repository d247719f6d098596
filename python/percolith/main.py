"""The whole job."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

from ._native import __version__

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .config.settings import Settings
    from .execution.staging import Staging
    from .results import Results


def main(
    settings: Settings,
    *,
    executor: Executor | None = None,
    resume: bool = False,
    progress: bool | None = None,
    clean: bool = False,
    report_follows: bool = False,
) -> Results:
    """Find the clusters of each selected frame, write the analyzers' files, and return the results.

    The files appear only once every frame is done, so a run that fails leaves earlier results as
    they were. Files of an earlier run that this one does not replace are named in a warning.

    Args:
        settings: What to read, link and measure.
        executor: A process pool, an MPI executor or a Dask client to do the frames. Its workers
            must see the input under the same path.
        resume: Whether to take over the frames that a killed run of the same job had finished.
        progress: Whether to show a progress bar; by default if `settings.verbose`.
        clean: Whether to remove those files of an earlier run.
        report_follows: Whether `study.report` is about to replace the earlier report, which then
            needs no warning.
    """
    from .config.settings import Settings
    from .errors import SettingsError
    from .execution.leftovers import REPORT, Leftovers, result_files
    from .execution.staging import Staging
    from .utils.files import sparing

    if not isinstance(settings, Settings):
        raise SettingsError(f"main takes Settings, not {type(settings).__name__}")
    settings.validate()
    folder = settings.output_directory
    with sparing(settings._inputs()) as inputs:
        if report_follows:
            inputs.check(os.path.join(folder, REPORT))
        leftovers = Leftovers(folder, result_files(folder, settings), inputs.holds)
        with Staging(folder, inputs.check) as staging:
            results = _run(settings, staging, executor=executor, resume=resume, progress=progress)
    if staging or settings._registered.analyzers or settings.clustering._prints_clusters:
        results.warnings += leftovers.settle(clean=clean, report_follows=report_follows)
    return results


def _run(
    settings: Settings,
    staging: Staging,
    *,
    executor: Executor | None = None,
    resume: bool = False,
    progress: bool | None = None,
) -> Results:
    """The run of `main`, whose files go to `staging`."""
    from .errors import warn
    from .execution import guards, hints
    from .execution.job import Job
    from .utils.aesthetics import title
    from .utils.progress import progress_bar

    guards.refuse_pipes(settings, resume=resume, shared=executor is not None)
    staging.check(guards.planned_outputs(settings))
    job = Job(settings, staging, resume=resume)
    if settings.verbose:
        print(f"{title(__version__)}\n{job.settings}", file=sys.stderr)
    shown = settings.verbose if progress is None else progress
    with progress_bar(len(job.frames) - job.done, settings.project_name, shown) as advance:
        if executor is None:
            job.work(advance)
        else:
            from .execution.distributed import work_on

            for error in work_on(executor, [job], advance).values():
                raise error
    results = job.finish()
    if hints.links_nothing(results):
        results.warnings.append(hints.for_rule(results.settings.clustering))
        warn(results.warnings[-1])
    staging.then(job.checkpoints.clear)
    return results
