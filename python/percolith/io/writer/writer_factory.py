"""Writers by name."""

from __future__ import annotations

from ...config import checks
from ...config.settings import Settings
from .base_writer import BaseWriter
from .clusters_writer import ClustersWriter
from .logs_writer import LogsWriter
from .performance_writer import PerformanceWriter

WRITERS: dict[str, type[BaseWriter]] = {
    kind.__name__: kind for kind in (ClustersWriter, LogsWriter, PerformanceWriter)
}


class WriterFactory:
    """The three built-in writers, and those that were registered for these settings."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def register_writer(self, writer: type[BaseWriter]) -> None:
        """Add a class of writer. With the name of a built-in one, it replaces that in `main`."""
        if not (isinstance(writer, type) and issubclass(writer, BaseWriter)):
            raise checks.refuse("a writer", "a subclass of BaseWriter", writer)
        self._settings._registered.writers[writer.__name__] = writer

    def get_writer(self, name: str, mode: str = "all") -> BaseWriter | None:
        """A new writer of the class with this name. `print_mode` decides in place of `mode`."""
        kind = (WRITERS | self._settings._registered.writers).get(name)
        return None if kind is None else kind(self._settings)
