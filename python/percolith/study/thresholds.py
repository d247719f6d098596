"""Where the percolation probability crosses one half."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..config import checks
from ..errors import SettingsError
from ..utils.arrays import Floats, numbers
from .resampling import INTERVAL, resampled_means


@dataclass(frozen=True)
class Crossing:
    """One place where the probability passes ½, with its 95% interval."""

    value: float
    low: float
    high: float
    rising: bool

    def __str__(self) -> str:
        verb = "starts" if self.rising else "stops"
        # Two digits of the interval's width are all that mean something.
        width = self.high - self.low
        digits = 1 - math.floor(math.log10(width)) if width > 0 else 9
        value, low, high = (f"{round(x, digits):.12g}" for x in (self.value, self.low, self.high))
        return f"{verb} at {value} ({low} to {high})"


@dataclass(frozen=True)
class Threshold:
    """The crossings along a variable. A network may start to percolate and stop again.

    `value`, `low` and `high` are those of the first, and `None` if the probability never crosses.

    Attributes:
        highest: The highest probability along the variable.
    """

    crossings: tuple[Crossing, ...]
    highest: float

    @property
    def value(self) -> float | None:
        return self.crossings[0].value if self.crossings else None

    @property
    def low(self) -> float | None:
        return self.crossings[0].low if self.crossings else None

    @property
    def high(self) -> float | None:
        return self.crossings[0].high if self.crossings else None

    def __str__(self) -> str:
        if self.crossings:
            return ", ".join(map(str, self.crossings))
        side = "above" if self.highest > 0.5 else "at or below"
        return f"never crosses ½: the probability is always {side} it"


def threshold(
    values: ArrayLike, percolates: Sequence[ArrayLike], *, resamples: int = 1000, seed: int = 0
) -> Threshold:
    """Where the share of percolating frames crosses ½, by linear interpolation.

    The interval comes from a bootstrap over frames. Between a point at which no frame percolates
    and one at which all do, the crossing could be anywhere, and the interval says so.

    Args:
        values: The variable, such as the pressure, at each point. Equal ones are pooled.
        percolates: For each point, 1 or 0 for each of its frames.
    """
    given = numbers("values", values, np.float64)
    if given.shape != (len(percolates),) or not np.isfinite(given).all():
        raise SettingsError("a threshold needs one finite number for each series of frames")
    series = [numbers("percolates", frames, np.float64).ravel() for frames in percolates]
    if not series or not all(map(len, series)):
        raise SettingsError("a threshold needs at least one frame at each point")
    xs = np.unique(given)
    pooled = [np.concatenate([series[k] for k in np.flatnonzero(given == x)]) for x in xs]
    means = np.array([frames.mean() for frames in pooled])

    random, count = np.random.default_rng(seed), checks.integer("resamples", resamples, 1)
    draws = np.hstack([resampled_means(frames[np.newaxis], count, random) for frames in pooled])
    others = [_crossings(xs, draw, random.random()) for draw in draws]
    crossings = []
    for value, rising in _crossings(xs, means, 0.5):
        alike = ([x for x, up in found if up == rising] for found in others)
        nearest = [found[np.abs(np.subtract(found, value)).argmin()] for found in alike if found]
        low, high = np.percentile(nearest or [value], INTERVAL).tolist()
        crossings.append(Crossing(value, min(low, value), max(high, value), rising))
    return Threshold(tuple(crossings), float(means.max()))


def _crossings(xs: Floats, probabilities: Floats, guess: float) -> list[tuple[float, bool]]:
    """Each crossing and whether it rises. In a jump from 0 to 1 it lies `guess` of the way."""
    found = []
    off = np.flatnonzero(np.abs(probabilities - 0.5) > 1e-12)
    for left, right in itertools.pairwise(off):
        before, after = probabilities[left], probabilities[right]
        if (before < 0.5) == (after < 0.5):
            continue
        if right > left + 1:
            value = (xs[left + 1] + xs[right - 1]) / 2
        else:
            share = guess if abs(after - before) > 1 - 1e-12 else (0.5 - before) / (after - before)
            value = xs[left] + share * (xs[right] - xs[left])
        found.append((float(value), bool(after > before)))
    return found
