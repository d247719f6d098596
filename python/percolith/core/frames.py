"""Many frames, from whatever holds them."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from . import adapters
from .frame import Frame, as_frame


def frames_of(source: Any) -> Iterable[Frame]:
    """The frames of one system or of many, each converted when its turn comes.

    MDAnalysis's `Universe` or `AtomGroup` gives all frames of its trajectory, which stands where
    it stood afterwards. The result is a sequence, unless `source` is an iterable that is none.
    """
    adapt = adapters.adapter_for(source)
    if adapt is adapters.mdanalysis.frame_of:
        return _UniverseFrames(adapters.mdanalysis.Reader(source))
    if adapt is not None or isinstance(source, Frame | str) or not isinstance(source, Iterable):
        return [as_frame(source)]
    return _Converted(source) if isinstance(source, Sequence) else map(as_frame, source)


class _Converted(Sequence[Frame]):
    """A sequence of systems, as frames."""

    def __init__(self, systems: Sequence[Any]) -> None:
        self._systems = systems

    def __len__(self) -> int:
        return len(self._systems)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._systems[index]
        return _Converted(chosen) if isinstance(index, slice) else as_frame(chosen)

    def __iter__(self) -> Iterator[Frame]:
        return map(as_frame, self._systems)


class _UniverseFrames(Sequence[Frame]):
    """The frames of a trajectory of MDAnalysis."""

    def __init__(self, reader: adapters.mdanalysis.Reader, indices: range | None = None) -> None:
        self._reader = reader
        self._indices = range(len(reader.trajectory)) if indices is None else indices

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return _UniverseFrames(self._reader, self._indices[index])
        place = self._indices[operator.index(index)]
        with self._reader.returning():
            return Frame.from_handle(self._reader.at(place), place)

    def __iter__(self) -> Iterator[Frame]:
        with self._reader.returning():
            for place in self._indices:
                yield Frame.from_handle(self._reader.at(place), place)
