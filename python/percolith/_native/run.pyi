from collections.abc import Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from .cluster import Clusters, Percolation, Rule
from .frame import Frame
from .io import Trajectory

_Floats: TypeAlias = NDArray[np.float64]
_Integers: TypeAlias = NDArray[np.int64]
_Rows: TypeAlias = tuple[Sequence[tuple[int, bool, float]], int]

@final
class Boundaries:
    def __new__(
        cls,
        axes: Sequence[bool] | None,
        need_cell: bool,
        lattice: Sequence[Sequence[float]] | None,
        keep_own_cell: bool,
    ) -> Boundaries: ...
    def impose(self, frame: Frame) -> Frame: ...

@final
class Tally:
    def __new__(cls, json: str | None = None) -> Tally: ...
    def to_json(self) -> str: ...
    def __getnewargs__(self) -> tuple[str]: ...
    def add(
        self,
        index: int,
        frame: Frame,
        found: Sequence[tuple[str, Clusters | _Rows]],
        percolation: Percolation,
    ) -> None: ...
    def skip(self, index: int, reason: str) -> None: ...
    def append(self, other: Tally) -> None: ...
    def check(self, rule: Rule) -> None: ...
    def __len__(self) -> int: ...
    @property
    def frames(self) -> _Integers: ...
    @property
    def labels(self) -> list[str]: ...
    @property
    def skipped(self) -> list[tuple[int, str]]: ...
    @property
    def atoms(self) -> int: ...
    @property
    def periodic_axes(self) -> int | None: ...
    def series(self, label: str, stem: str) -> tuple[float, float, float, _Floats]: ...
    def second_moments(self, label: str) -> _Floats: ...
    def distribution(
        self, label: str
    ) -> tuple[_Integers, tuple[_Integers, _Floats], tuple[_Floats, _Floats]]: ...

@final
class Run:
    def __new__(
        cls,
        trajectory: Trajectory,
        frames: Sequence[int],
        rule: Rule,
        *,
        boundaries: Boundaries,
        percolation: Percolation,
        skip_bad_frames: bool,
        keep_frames: bool,
        threads: int | None,
    ) -> Run: ...
    @property
    def remaining(self) -> int: ...
    def advance(self) -> list[tuple[int, Frame, list[Clusters]]]: ...
    @property
    def timings(self) -> list[float]: ...
    def take_tally(self) -> Tally: ...
