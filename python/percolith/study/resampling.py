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
    each series. Blocks lose the correlation across their ends, so their spread is widened to that
    which the effective number of frames implies.
    """
    frames = series.shape[1]
    effective = np.array([effective_samples(np.ascontiguousarray(row)) for row in series])
    length = max(min(round(3 * (frames / effective.min() - 1)), frames // 2), 1)
    sums = np.cumsum(np.c_[np.zeros(len(series)), series, series[:, :length]], axis=1)
    blocks = (sums[:, length : length + frames] - sums[:, :frames]) / length
    count, means = round(frames / length), series.mean(axis=1)
    draws = (random.integers(frames, size=count) for _ in range(resamples))
    deviations = np.array([blocks[:, drawn].mean(axis=1) for drawn in draws]) - means
    wanted, spread = series.var(axis=1) / np.maximum(effective - 1, 1), blocks.var(axis=1) / count
    widening = np.divide(
        wanted, spread, out=np.ones(len(series)), where=(wanted > spread) & (spread > 0)
    )
    resampled: Floats = means + deviations * np.sqrt(widening)
    return resampled.clip(series.min(axis=1), series.max(axis=1))
