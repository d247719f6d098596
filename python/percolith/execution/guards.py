"""What is refused before a run reads its first frame."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ..analysis.analyzers.observables import ANALYZERS
from ..config.settings import Settings
from ..errors import SettingsError
from ..results import DISTRIBUTIONS
from ..utils.files import file_name, is_pipe
from .leftovers import printed_clusters


def planned_outputs(settings: Settings) -> Iterator[str]:
    """The files that a run may replace, for a comparison with its inputs."""
    folder, wanted = settings.output_directory, settings.analysis.get_analyzers()
    labels = settings.clustering._rule(provisional=True).labels
    for stem in (kind.stem for kind in ANALYZERS if kind.__name__ in wanted):
        names = [f"{stem}-{label}" for label in labels] if stem in DISTRIBUTIONS else [stem]
        yield from (os.path.join(folder, f"{file_name(name)}.dat") for name in names)
    if settings.save_logs:
        yield os.path.join(folder, "log.txt")
    if settings.clustering._prints_clusters:
        yield from printed_clusters(folder)


def piped_input(settings: Settings) -> str | None:
    """An input that only this run in this process can read, if there is one."""
    paths = [*settings._paths(), *([os.fspath(settings.topology)] if settings.topology else [])]
    return next(filter(is_pipe, paths), None)


def refuse_pipes(settings: Settings, *, resume: bool, shared: bool) -> None:
    """Fail if a run that is resumed, or shared among workers, reads a pipe."""
    if (resume or shared) and (path := piped_input(settings)):
        purpose = "be resumed" if resume else "be shared among workers"
        raise SettingsError(f"{path} is a pipe, so the run cannot {purpose}: save it to a file")
