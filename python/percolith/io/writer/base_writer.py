"""What a run asks of a writer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

from ...config.settings import Settings
from ...utils.files import write_text


class BaseWriter(ABC):
    """Writes something about a run. Give the class of yours to `WriterFactory.register_writer`."""

    #: A run replaces this in the built-in writers, to hold their files back until it is done.
    _write_text: Callable[[str, str | Iterable[str]], None] = staticmethod(write_text)

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.verbose = settings.verbose

    def set_verbose(self, verbose: bool) -> None:
        self.verbose = verbose

    @abstractmethod
    def write(self, *args: Any, **kwargs: Any) -> None:
        """Write its files."""
