"""`performance_NAME.json`"""

from __future__ import annotations

import dataclasses
import json
import os
from datetime import datetime

from ...utils.files import file_name
from ...utils.performance import Performance
from .base_writer import BaseWriter


class PerformanceWriter(BaseWriter):
    """Records a `Performance` as JSON."""

    def write(self, performance: Performance) -> None:
        name = f"performance_{file_name(performance.name)}.json"
        text = json.dumps(dataclasses.asdict(performance), indent=2, default=_plain)
        self._write_text(os.path.join(self._settings.output_directory, name), f"{text}\n")


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else str(value)
