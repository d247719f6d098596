from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from .frame import Frame

@final
class NeighborList:
    @property
    def i(self) -> NDArray[np.int32]: ...
    @property
    def j(self) -> NDArray[np.int32]: ...
    @property
    def shifts(self) -> NDArray[np.int32]: ...
    @property
    def distances(self) -> NDArray[np.float64]: ...
    def __len__(self) -> int: ...

def find(
    frame: Frame, cutoffs: float | Sequence[tuple[str, str, float]], threads: int | None
) -> NeighborList: ...
