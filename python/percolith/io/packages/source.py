"""A file that another package reads, made safe for threads, forks and long series."""

from __future__ import annotations

import os
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import NamedTuple

from ..._native import frame as native
from ...errors import FormatError, PercolithError

_MOST_OPEN = 8


class Request(NamedTuple):
    """What to open."""

    path: str
    #: The package's own name for the format, if the user gave one.
    kind: str | None
    #: The units of numbers for which the file states none.
    units: str | None
    #: The atoms of the topology, if there is one.
    atoms: int | None


class Opened(NamedTuple):
    """A file while a package has it open."""

    count_atoms: Callable[[], list[int]]
    read: Callable[[int], native.Frame]
    has_positions: bool = True


class Package(NamedTuple):
    """A way to read files, and the modules that it needs."""

    title: str
    modules: tuple[str, ...]
    open: Callable[[Request], AbstractContextManager[Opened]]


class Source:
    """The frames of one file. Only the few sources that were opened last keep their files open."""

    #: Neither HDF5 nor the readers above it can be used from two threads at once.
    _lock = threading.RLock()
    _holding: deque[weakref.ref[Source]] = deque()  # noqa: RUF012

    def __init__(self, package: Package, request: Request) -> None:
        self._package, self._request = package, request
        self._opened: Opened | None = None
        self._files = ExitStack()
        weakref.finalize(self, self._files.close)
        advice = "; if it has another format, name that with format= (--format)"
        with self._using(advice) as opened:
            self.atom_counts, self.has_positions = opened.count_atoms(), opened.has_positions

    def read(self, index: int) -> native.Frame:
        """The frame at this place in the file."""
        with self._using() as opened:
            return opened.read(index)

    @contextmanager
    def _using(self, advice: str = "") -> Iterator[Opened]:
        with Source._lock:
            try:
                if self._opened is None:
                    self._release(keep=_MOST_OPEN - 1)
                    self._opened = self._files.enter_context(self._package.open(self._request))
                    self._holding.append(weakref.ref(self))
                yield self._opened
            except (PercolithError, MemoryError):
                raise
            except Exception as error:
                # Other packages raise anything at all for a damaged file.
                cause = " ".join(str(error).split())[:300] or type(error).__name__
                message = f"{self._package.title} cannot read it: {cause.rstrip('.')}"
                raise FormatError(message + advice) from error

    @classmethod
    def _release(cls, keep: int) -> None:
        while len(cls._holding) > keep:
            if (source := cls._holding.popleft()()) is not None:
                source._opened = None
                source._files.close()

    @classmethod
    def _start_afresh(cls) -> None:
        """A child of `fork` would share the places in its parent's files, and perhaps its lock."""
        cls._lock = threading.RLock()
        for source in filter(None, (reference() for reference in cls._holding)):
            source._opened = None
        cls._holding.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=Source._start_afresh)
