"""`log.txt`"""

from __future__ import annotations

import os

from ..._native import __version__
from ...utils.aesthetics import title
from .base_writer import BaseWriter


class LogsWriter(BaseWriter):
    """Records the version and all settings."""

    def write(self) -> None:
        path = os.path.join(self._settings.output_directory, "log.txt")
        self._write_text(path, f"{title(__version__)}\n{self._settings}\n")
