"""Reading through ASE."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any

from ...core.ase import frame_of
from .source import Opened, Request

#: How many atoms, and frames, of a file without an index stay in memory.
_KEPT_ATOMS, _KEPT_FRAMES = 1 << 21, 4096


def claims(path: str) -> bool:
    """Whether ASE knows the file by its name or its first bytes."""
    from ase.io.formats import UnknownFileTypeError, filetype, ioformats

    try:
        kind = filetype(path)
    except UnknownFileTypeError:
        return False
    return kind in ioformats and bool(ioformats[kind].can_read)


@contextmanager
def open(request: Request) -> Iterator[Opened]:
    """Open a file in any of ASE's formats."""
    from ase.io import Trajectory
    from ase.io.formats import filetype

    kind = request.kind or filetype(request.path)
    if kind != "traj":
        with closing(_Stream(request.path, kind)) as stream:
            yield Opened(stream.count_atoms, lambda index: frame_of(stream.at(index)))
        return
    with Trajectory(request.path) as images:

        def count_atoms() -> list[int]:
            items = (images.backend[index] for index in range(len(images)))
            return [len(item.proxy("positions")) for item in items]

        yield Opened(count_atoms, lambda index: frame_of(images[index]))


class _Stream:
    """A file that can only be read from its start. Threads ask for frames slightly out of order,
    so the last ones are kept."""

    def __init__(self, path: str, kind: str) -> None:
        self._path, self._kind = path, kind
        self._rewind()

    def _rewind(self) -> None:
        from ase.io import iread

        self._images: Generator[Any] = iread(
            self._path, ":", self._kind, parallel=False, do_not_split_by_at_sign=True
        )
        self._kept: deque[Any] = deque()
        self._kept_atoms = self._passed = 0

    def _keep(self, image: Any) -> int:
        self._kept.append(image)
        self._kept_atoms, self._passed = self._kept_atoms + len(image), self._passed + 1
        while len(self._kept) > (2 if self._kept_atoms > _KEPT_ATOMS else _KEPT_FRAMES):
            self._kept_atoms -= len(self._kept.popleft())
        return len(image)

    def count_atoms(self) -> list[int]:
        return [self._keep(image) for image in self._images]

    def at(self, index: int) -> Any:
        if index < self._passed - len(self._kept):
            self.close()
            self._rewind()
        while index >= self._passed:
            self._keep(next(self._images))
        return self._kept[index - self._passed]

    def close(self) -> None:
        self._images.close()
