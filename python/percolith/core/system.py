"""The frames of a run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from ..errors import FormatError, warn
from .frame import Frame

if TYPE_CHECKING:
    from ..config.settings import Settings
    from ..io.reader import BaseReader


class System:
    """Lazy access to the frames that `settings` select. Making one has the reader scan the file."""

    def __init__(self, reader: BaseReader, settings: Settings) -> None:
        self.reader = reader
        self.settings = settings
        self.current_frame: Frame | None = None
        self._num_frames = reader._index(settings)
        self._frames = settings._frames(self._num_frames)
        self._pending = self.iter_frames()

    def get_num_frames(self) -> int:
        """The number of frames in the whole trajectory."""
        return self._num_frames

    def load_frame(self, frame_index: int) -> bool:
        """Make a frame the `current_frame`; false if it is outside `range_of_frames`."""
        if not self._frames.start <= frame_index < self._frames.stop:
            return False
        self.current_frame = self.reader._read(frame_index, self.settings)
        return True

    def get_frame(self, frame_index: int) -> Frame | None:
        """A frame; `None` if it is outside `range_of_frames`."""
        if self.current_frame is not None and self.current_frame.frame_id == frame_index:
            return self.current_frame
        return self.current_frame if self.load_frame(frame_index) else None

    def iter_frames(self) -> Iterator[Frame]:
        """Each selected frame. A damaged one is an error, or with `skip_bad_frames` a warning."""
        for index in self._frames:
            try:
                self.current_frame = self.reader._read(index, self.settings)
            except FormatError as error:
                if not self.settings.skip_bad_frames:
                    raise
                warn(f"left out a damaged frame: {error}")
            else:
                yield self.current_frame

    def __iter__(self) -> Self:
        self._pending = self.iter_frames()
        return self

    def __next__(self) -> Frame:
        return next(self._pending)
