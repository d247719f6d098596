"""The whole job."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from ._native import __version__

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .config.settings import Settings
    from .results import Results


def main(
    settings: Settings,
    *,
    executor: Executor | None = None,
    resume: bool = False,
    progress: bool | None = None,
) -> Results:
    """Find the clusters of each selected frame, write the analyzers' files, and return the results.

    Result files are written only once every frame is done, so a run that fails leaves earlier
    results as they were.

    Args:
        settings: What to read, link and measure.
        executor: A process pool, an MPI executor or a Dask client to do the frames. Its workers
            must see the input under the same path.
        resume: Whether to take over the frames that a killed run of the same job had finished.
        progress: Whether to show a progress bar; by default if `settings.verbose`.
    """
    from .execution.job import Job
    from .utils.aesthetics import title
    from .utils.progress import progress_bar

    job = Job(settings, resume=resume)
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
    job.checkpoints.clear()
    return results
