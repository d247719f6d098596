from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

@final
class Periodicity:
    def __new__(cls, lattice: Sequence[Sequence[float]], pbc: Sequence[bool]) -> Periodicity: ...
    def wrap(self, positions: NDArray[np.float64]) -> NDArray[np.float64]: ...
    def minimum_image(self, vectors: NDArray[np.float64]) -> NDArray[np.float64]: ...
