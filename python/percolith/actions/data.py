"""The data sets that a pipeline makes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._native import actions as native
from .._native import suggestion
from ..core.frame import Frame
from ..errors import SettingsError
from ..utils.arrays import Floats


class DataSet:
    """A series, matrix, grid, column of text or stored coordinates. NumPy takes it as an array.

    Attributes:
        key: `name[aspect]:index%member`, without the parts that it lacks.
        legend: What files call it.
        kind: `distance`, `angle`, `torsion` or `plain`.
        form: `series`, `vectors`, `matrix`, `grid`, `text` or `coordinates`.
    """

    def __init__(self, handle: native.DataSet) -> None:
        self.handle = handle
        self.name, self.aspect, self.index, self.member = handle.identity
        self.key, self.legend = handle.key, handle.legend
        self.kind, self.form = handle.kind, handle.form

    @cached_property
    def values(self) -> NDArray[Any]:
        """The content. A series has NaN for the frames that its action did not see."""
        if self.form == "text":
            return np.array(self.handle.texts, dtype=np.str_)
        if self.form == "coordinates":
            return np.array([frame.positions for frame in self.frames])
        return self.handle.numbers

    @cached_property
    def frames(self) -> list[Frame]:
        """The frames that `createcrd` stored."""
        return [Frame.from_handle(frame, place) for place, frame in enumerate(self.handle.frames)]

    @cached_property
    def axes(self) -> tuple[Floats, ...]:
        """The coordinates along each index of `values`; for a grid, the middles of its cells."""
        return tuple(coordinates for _, coordinates in self.handle.axes)

    @cached_property
    def axis_labels(self) -> tuple[str, ...]:
        """What each of `axes` counts or measures."""
        return tuple(label for label, _ in self.handle.axes)

    def __getstate__(self) -> dict[str, Any]:
        """A copy holds all that the handle would be asked for, and so needs none."""
        names = ["frames", "axes", "axis_labels", *["values"] * (self.form != "coordinates")]
        state = vars(self) | {name: getattr(self, name) for name in names}
        return {name: value for name, value in state.items() if name != "handle"}

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __len__(self) -> int:
        return len(self.axes[0])

    def __getitem__(self, place: Any) -> Any:
        return self.values[place]

    def __repr__(self) -> str:
        return f"<DataSet {self.key}: {self.form} of {' × '.join(str(len(a)) for a in self.axes)}>"


class _Snapshot:
    """Stands for a pipeline in a copy of its data sets."""

    def __init__(self, sets: list[DataSet]) -> None:
        self.sets = sets

    def select(self, pattern: str) -> list[tuple[str, int]]:
        identities = [(each.name, each.aspect, each.index, each.member) for each in self.sets]
        return [(self.sets[place].key, place) for place in native.select(pattern, identities)]


class DataSets(Mapping[str, DataSet]):
    """The data sets of a pipeline by key, oldest first. A copy does not follow its later runs."""

    def __init__(self, pipeline: native.Pipeline | _Snapshot) -> None:
        self._pipeline = pipeline

    def __reduce__(self) -> tuple[Any, ...]:
        return DataSets, (_Snapshot(self.select("*")),)

    def select(self, pattern: str) -> list[DataSet]:
        """The sets that `name[aspect]:index%member` selects; wildcards and ranges work in it."""
        return [self._at(place) for _, place in self._pipeline.select(pattern)]

    def _at(self, place: int) -> DataSet:
        if isinstance(self._pipeline, _Snapshot):
            return self._pipeline.sets[place]
        return DataSet(self._pipeline.data_set(place))

    def __getitem__(self, pattern: str) -> DataSet:
        """The set with this key, or the only one that the pattern selects."""
        try:
            found = dict(self._pipeline.select(pattern))
        except SettingsError as error:
            raise KeyError(str(error)) from None
        if pattern in found or len(found) == 1:
            return self._at(found.get(pattern, min(found.values())))
        if found:
            keys = ", ".join(list(found)[:8])
            raise KeyError(f"{pattern} selects {len(found)} sets ({keys}): use select")
        raise KeyError(f"there is no data set {pattern}{suggestion(pattern, list(self))}")

    def __iter__(self) -> Iterator[str]:
        return (key for key, _ in self._pipeline.select("*"))

    def __len__(self) -> int:
        return len(self._pipeline.select("*"))

    def __repr__(self) -> str:
        return f"<DataSets {', '.join(self)}>"
