"""The whole job."""

from __future__ import annotations

from typing import TYPE_CHECKING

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
    # `import percolith` loads this file, and so must not load all that it needs.
    from .config.settings import Settings
    from .errors import SettingsError
    from .execution.job import Task
    from .execution.run import run

    if not isinstance(settings, Settings):
        raise SettingsError(f"main takes Settings, not {type(settings).__name__}")
    return run(
        settings,
        Task(),
        executor=executor,
        resume=resume,
        progress=progress,
        clean=clean,
        report_follows=report_follows,
    )
