"""What `main` asks of an analyzer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from ...config.settings import Settings
from ...core.frame import Frame


class BaseAnalyzer(ABC):
    """Measures the clusters of each frame. Give yours to `AnalyzerFactory.register_analyzer`.

    `main` calls `analyze` for each frame in order, then `finalize` and `print_to_file`, and
    returns `get_result` under the name of the class.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.frame_processed_count = 0

    @abstractmethod
    def analyze(self, frame: Frame, connectivities: list[str]) -> None:
        """Take in the clusters of one frame."""

    def update_frame_processed(self, frame: Frame | None = None) -> None:
        """Count a frame."""
        self.frame_processed_count += 1

    def finalize(self) -> Any:
        """The results of the frames so far. It may be called more than once."""
        return None

    def get_result(self) -> Any:
        return self.finalize()

    def print_to_file(self) -> None:  # noqa: B027
        """Write the results, if there are any to write."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"
