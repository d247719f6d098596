"""Where the frames of a run come from, and how they get into the core's loop."""

from __future__ import annotations

import dataclasses
import errno
import glob
import itertools
import os
from collections.abc import Iterable, Iterator, Sequence

from .._native.run import Run, sampled
from ..config.settings import Settings
from ..core.frame import Frame, as_frame
from ..errors import FormatError, MissingFileError, SettingsError
from ..io.trajectory import Trajectory, open

#: How many frames of a stream are held back, for automatic cutoffs to look at.
_AHEAD = 16
#: How many frames of a list the core gets at a time.
_BATCH = 8


def require_input(settings: Settings) -> str:
    """The first path of `file_location`, which must exist."""
    path = settings.paths()[0]
    if path != "-" and not os.path.exists(path) and not glob.glob(path):
        raise MissingFileError(errno.ENOENT, os.strerror(errno.ENOENT), path)
    return path


def open_input(settings: Settings) -> Sequence[Frame]:
    """All frames of `file_location`: from a user's reader if one claims it, else by `open`."""
    require_input(settings)
    users = settings.extensions.frames(settings) if settings.extensions else None
    return open(settings.file_location, **settings.reading()) if users is None else users


@dataclasses.dataclass
class Source:
    """The chosen frames of a run. A place counts among those, and an index among all frames.

    Attributes:
        frames: All frames. Of a stream, only the first few of the chosen ones.
        indices: The chosen frames. Those of a stream have no end.
        rest: The further chosen frames of a stream.
        singly: Whether no frame may be taken before the one before it is done.
    """

    frames: Sequence[Frame]
    indices: range
    skip_bad_frames: bool = False
    rest: Iterator[Frame] | None = None
    singly: bool = False

    @classmethod
    def of(cls, frames: Iterable[Frame], settings: Settings, wanted: slice | None) -> Source:
        """The frames that `wanted` chooses, or else the settings."""
        if isinstance(frames, Sequence):
            count = len(frames)
            indices = settings.chosen_frames(count) if wanted is None else range(count)[wanted]
            if not indices and wanted is not None and count:
                raise SettingsError(
                    f"frames (--frames) selects none: there are only {count} frames"
                )
            return cls(frames, indices, settings.skip_bad_frames)
        wanted = wanted or slice(None)
        if min(wanted.start or 0, wanted.stop or 0, wanted.step or 0) < 0:
            raise SettingsError("frames cannot count from the end of a stream")
        rest = itertools.islice(frames, wanted.start, wanted.stop, wanted.step)
        return cls([], range(2**62)[wanted], rest=rest)

    @property
    def trajectory(self) -> Trajectory | None:
        """The frames, if the core can read them by itself."""
        return self.frames if isinstance(self.frames, Trajectory) else None

    @property
    def chosen(self) -> Sequence[Frame]:
        """The chosen frames; of a stream, those that were held back."""
        start, stop, step = self.indices.start, self.indices.stop, self.indices.step
        return self.frames if self.rest else self.frames[start : stop if stop >= 0 else None : step]

    def sample(self) -> Iterator[Frame]:
        """Some sound frames from all over the run, or from the start of a stream."""
        if self.rest is not None:
            ahead = itertools.islice(self.rest, 1 if self.singly else _AHEAD)
            self.frames = self.frames or [*map(as_frame, ahead)]
            yield from self.frames
            return
        for place in sampled(len(self.indices)):
            if isinstance(frame := self._read(self.indices[place]), Frame):
                yield frame

    def feed(self, run: Run, places: range) -> Iterator[dict[int, Frame]]:
        """Hand the frames at `places` to the run, in batches. Yields those that are Python's."""
        indices = self.indices[places.start : places.stop]
        if (trajectory := self.trajectory) is not None and not self.singly:
            run.take_from(trajectory.handle, trajectory.stored_at(indices))
            yield {}
            return
        if self.rest is None:
            frames: Iterator[Frame | FormatError] = map(self._read, indices)
        else:
            frames = map(as_frame, itertools.chain(self.frames, self.rest))
        numbered, size = (
            zip(indices, frames, strict=False),
            1 if self.rest or self.singly else _BATCH,
        )
        while batch := dict(itertools.islice(numbered, size)):
            for index, frame in batch.items():
                if isinstance(frame, Frame):
                    run.push(index, frame.handle)
                else:
                    run.skip(index, str(frame))
            yield {index: frame for index, frame in batch.items() if isinstance(frame, Frame)}

    def _read(self, index: int) -> Frame | FormatError:
        try:
            return as_frame(self.frames[index])
        except FormatError as error:
            if not self.skip_bad_frames:
                raise
            return error
