"""The core's own calls on a trajectory, which `percolith.Trajectory` has always offered."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Self

from .._native import io as native
from .._native.frame import Frame


class CoreAccess:
    """Calls that take JSON and give the core's objects. `open`, indexing and `convert` are easier.

    A frame's number counts among all frames of the files here, even in a slice.
    """

    def __init__(self, paths: Sequence[str] | native.Trajectory, options: str = "{}") -> None:
        if not isinstance(paths, native.Trajectory):
            paths = native.Trajectory(paths, options)
        self.handle = paths

    @classmethod
    def from_bytes(cls, content: bytes, options: str = "{}") -> Self:
        """The trajectory in the content of a file."""
        return cls(native.Trajectory.from_bytes(content, options))

    @classmethod
    def from_excerpt(cls, excerpt: str) -> Self:
        """The frames that `excerpt` has described."""
        return cls(native.Trajectory.from_excerpt(excerpt))

    @property
    def has_positions(self) -> bool:
        """False for a file that is only a topology."""
        return self.handle.has_positions

    @property
    def warnings(self) -> list[str]:
        """What opening the files has warned of."""
        return self.handle.warnings

    def excerpt(self, frames: Sequence[int]) -> str:
        """The paths and byte offsets of some frames, as text."""
        return self.handle.excerpt(frames)

    def info(self, frame: int) -> tuple[int, int, int, Path | None, str]:
        """A frame's id, number of atoms, byte offset, file and format."""
        return self.handle.info(frame)

    def head(self, frame: int, limit: int) -> bytes:
        """The first bytes of a frame."""
        return self.handle.head(frame, limit)

    def read(self, frame: int) -> Frame:
        """The core's frame."""
        return self.handle.read(frame)

    def read_some(self, frames: Sequence[int]) -> list[Frame]:
        """As many of these frames, from the first on, as are read in a moment."""
        return self.handle.read_some(frames)

    def convert(
        self, frames: Sequence[int], path: str, options: str, progress: Callable[[], object]
    ) -> list[str]:
        """Write some frames to a file, and give the warnings."""
        return self.handle.convert(frames, path, options, progress)
