"""What is refused before a run reads its first frame."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ..config.settings import Settings
from ..errors import SettingsError
from ..results.files import DAT_FILES, path_of, table_names
from ..results.series import DISTRIBUTIONS
from ..utils.files import is_pipe
from .leftovers import printed_clusters


def planned_outputs(settings: Settings) -> Iterator[str]:
    """The files that a run may replace, for a comparison with its inputs."""
    folder, labels = settings.output_directory, settings.clustering.compiled().labels
    for stem in (DAT_FILES[name].stem for name in settings.analysis.get_analyzers()):
        names = [f"{stem}-{label}" for label in labels] if stem in DISTRIBUTIONS else [stem]
        yield from (path_of(settings, name, "dat") for name in names)
    if settings.analysis.analyses:
        tables = table_names(settings.plan().blank_tally())
        yield from (path_of(settings, name, "csv") for name in tables)
    if settings.save_logs:
        yield os.path.join(folder, "log.txt")
    if settings.clustering.prints_clusters:
        yield from printed_clusters(folder)


def piped_input(settings: Settings) -> str | None:
    """An input that only this run in this process can read, if there is one."""
    return next(filter(is_pipe, [*settings.paths(), *settings.side_files().values()]), None)


def refuse_pipes(settings: Settings, *, resume: bool, shared: bool) -> None:
    """Fail if a run that is resumed, or shared among workers, reads a pipe."""
    if (resume or shared) and (path := piped_input(settings)):
        purpose = "be resumed" if resume else "be shared among workers"
        raise SettingsError(f"{path} is a pipe, so the run cannot {purpose}: save it to a file")
