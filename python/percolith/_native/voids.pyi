import numpy as np
from numpy.typing import NDArray

from .frame import Frame

def find(
    frame: Frame,
    radii: str,
    selection: NDArray[np.bool_] | None,
    probe: float | None,
    threads: int | None,
) -> tuple[
    float,
    list[float],
    NDArray[np.int64],
    tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.int64]],
]: ...
