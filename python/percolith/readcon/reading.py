"""Reading CON files, compressed or not."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .._native import io as native
from ..utils import checks
from ..utils.checks import Path
from . import values
from .errors import ConError, as_con_error
from .features import refuse_mpi
from .frame import ConFrame
from .record import FORMAT, Record

if TYPE_CHECKING:
    from ase import Atoms

# A damaged frame is an error only once it is reached.
_OPTIONS = json.dumps({"format": FORMAT, "skip_bad_frames": True})


class ConFrameIterator(Iterator[ConFrame]):
    """Parses one frame at a time, and can pass frames without parsing them."""

    def __init__(self, frames: native.Trajectory | None) -> None:
        self._frames, self._next = frames, 0
        self._count = 0 if frames is None else len(frames)
        self._cut_off = [] if frames is None else frames.warnings

    def __next__(self) -> ConFrame:
        if self._frames is None or not self.forward():
            raise StopIteration
        with as_con_error():
            return ConFrame.from_record(Record.of(self._frames.read(self._next - 1)))

    def skip(self, n: int) -> int:
        """Pass `n` frames, or all that are left. Gives how many that were."""
        passed = min(values.unsigned("n", n), self._count - self._next)
        self._next += passed
        if passed < n and self._cut_off:
            raise ConError(self._cut_off.pop())
        return passed

    def forward(self) -> bool:
        """Pass one frame. Gives whether there was one."""
        return self.skip(1) == 1

    def nth(self, index: int) -> ConFrame | None:
        """Pass `index` frames and give the next, or `None` if there is none."""
        self.skip(index)
        return next(self, None)

    def read_rest(self) -> list[ConFrame]:
        """The frames that are left, parsed on all threads."""
        frames: list[ConFrame] = []
        with as_con_error():
            while self._frames is not None and self._next < self._count:
                batch = self._frames.read_some(range(self._next, self._count)[:1024])
                frames += (ConFrame.from_record(Record.of(frame)) for frame in batch)
                self._next += len(batch)
        self.forward()
        return frames


def iter_con(path: Path) -> ConFrameIterator:
    """The frames of a file, one at a time."""
    path = checks.path("path", path)
    if os.path.isfile(path) and not os.path.getsize(path):
        return ConFrameIterator(None)
    with as_con_error():
        return ConFrameIterator(native.Trajectory([path], _OPTIONS))


def read_con(
    path: Path, n_threads: int | None = None, *, comm: None = None, mode: str = "auto"
) -> list[ConFrame]:
    """All frames of a file. They are parsed on all threads, whatever `n_threads` is."""
    refuse_mpi(comm)
    values.unsigned("n_threads", n_threads or 0)
    return iter_con(path).read_rest()


read_all_frames = read_con


def read_con_string(contents: str, n_threads: int | None = None) -> list[ConFrame]:
    """All frames in the text of a file."""
    values.unsigned("n_threads", n_threads or 0)
    if not values.text("contents", contents):
        return []
    with as_con_error():
        frames = native.Trajectory.from_bytes(contents.encode(), _OPTIONS)
    return ConFrameIterator(frames).read_rest()


def read_nth_frame(path: Path, index: int) -> ConFrame:
    """The frame at `index`, from 0. No other is parsed."""
    if (frame := iter_con(path).nth(index)) is None:
        raise ConError(f"{path}: frame {index} is out of range")
    return frame


def read_first_frame(path: Path) -> ConFrame:
    """The first frame of a file."""
    return read_nth_frame(path, 0)


def count_frames(path: Path) -> int:
    """The number of frames in a file. Their atoms are not parsed."""
    return iter_con(path).skip(2**63)


def read_con_as_ase(path: Path) -> list[Atoms]:
    """All frames of a file as ASE's `Atoms`."""
    return [frame.to_ase() for frame in read_con(path)]
