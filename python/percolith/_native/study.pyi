from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .cluster import Rule
from .frame import Frame

_Floats: TypeAlias = NDArray[np.float64]
_Integers: TypeAlias = NDArray[np.int64]

def critical_cutoffs(
    frame: Frame, rule: Rule, max_cutoff: float | None, min_cluster_size: int
) -> tuple[list[float], _Floats, _Integers, _Floats]: ...
def automatic_cutoff(
    frames: Sequence[Frame], first: str, second: str
) -> tuple[float, _Floats, _Floats]: ...
def partial_rdf(
    frames: Sequence[Frame], first: str, second: str, maximum: float
) -> tuple[_Floats, _Floats]: ...
def effective_samples(values: _Floats) -> float: ...
