"""The reader for a file."""

from __future__ import annotations

import errno
import glob
import os

from ...config import checks
from ...config.settings import Settings
from ...errors import MissingFileError
from .base_reader import BaseReader
from .trajectory_reader import LAMMPSReader, TrajectoryReader, XYZReader


class ReaderFactory:
    """The built-in readers, and before them those that were registered for these settings."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def register_reader(self, reader: BaseReader) -> None:
        """Have `main(settings)` use this reader for the files that it detects."""
        if not isinstance(reader, BaseReader):
            raise checks.refuse("a reader", "an instance of BaseReader", reader)
        self._settings._registered.readers[type(reader).__name__] = reader

    def get_reader(self) -> BaseReader:
        """The first reader that detects `file_location`, which must exist."""
        settings = self._settings
        path = settings._paths()[0]
        if path != "-" and not os.path.exists(path) and not glob.glob(path):
            raise MissingFileError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        readers = [
            *settings._registered.readers.values(),
            XYZReader(settings),
            LAMMPSReader(settings),
        ]
        return next(
            (reader for reader in readers if reader.detect(path)), TrajectoryReader(settings)
        )
