"""What a run asks of a reader."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...config.settings import Settings
from ...core.frame import Frame
from ...errors import FormatError
from ...utils.arrays import Floats


class FrameIndex(NamedTuple):
    """Where a frame is in its file."""

    frame_id: int
    num_nodes: int
    lattice: Floats | None
    byte_offset: int


class BaseReader(ABC):
    """Reads the frames of `filename`. Give yours to `ReaderFactory.register_reader`."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.verbose = settings.verbose
        self.filename: Any = settings.file_location
        self.frame_indices: list[FrameIndex] = []
        self.num_frames = 0
        self.is_indexed = False

    def set_verbose(self, verbose: bool) -> None:
        self.verbose = verbose

    @abstractmethod
    def detect(self, filepath: str) -> bool:
        """Whether it can read this file."""

    @abstractmethod
    def scan(self) -> Sequence[Any] | None:
        """Find the frames. Either set `num_frames` or return one item for each."""

    @abstractmethod
    def parse(self, frame_id: int) -> Iterator[Frame]:
        """Yield one frame."""

    def _index(self, settings: Settings) -> int:
        """Scan the file that `settings` name, and give its number of frames."""
        self.filename = settings.file_location
        found = self.scan()
        self.num_frames = len(found) if found else self.num_frames
        return self.num_frames

    def _read(self, frame_id: int, settings: Settings, *, periodic: bool = False) -> Frame:
        """A frame with the lattice of these settings, and perhaps with their periodic axes."""
        frame = next(iter(self.parse(frame_id)), None)
        if not isinstance(frame, Frame):
            raise FormatError(f"{type(self).__name__}.parse({frame_id}) must yield a Frame")
        frame._native = settings._boundaries(periodic=periodic).impose(frame._native)
        frame.frame_id, frame._settings = frame_id, settings
        frame.initialize_nodes()
        return frame
