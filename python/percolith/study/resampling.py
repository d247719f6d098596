"""The bootstrap for frames that may be correlated."""

from __future__ import annotations

import numpy as np

from .._native.study import effective_samples
from ..utils.arrays import Floats

#: The percentiles that bound an interval.
INTERVAL = (2.5, 97.5)


def resampled_means(series: Floats, resamples: int, random: np.random.Generator) -> Floats:
    """(resamples, K): the means of K series, (K, frames), over frames drawn with replacement.

    Frames are drawn in circular blocks that outlast the longest correlation, and the same ones for
    each series.
    """
    frames = series.shape[1]
    correlation = max(frames / effective_samples(np.ascontiguousarray(row)) for row in series)
    length = max(min(round(3 * (correlation - 1)), frames // 2), 1)
    sums = np.cumsum(np.c_[np.zeros(len(series)), series, series[:, :length]], axis=1)
    blocks = (sums[:, length : length + frames] - sums[:, :frames]) / length
    draws = (random.integers(frames, size=round(frames / length)) for _ in range(resamples))
    return np.array([blocks[:, drawn].mean(axis=1) for drawn in draws])
