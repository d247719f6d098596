"""What a run asks of a writer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from ...config.settings import Settings


class BaseWriter(ABC):
    """Writes something about a run. Give the class of yours to `WriterFactory.register_writer`."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.verbose = settings.verbose

    def set_verbose(self, verbose: bool) -> None:
        self.verbose = verbose

    @abstractmethod
    def write(self, *args: Any, **kwargs: Any) -> None:
        """Write its files."""
