"""The 95% interval of the place where a probability crosses one half.

Between two neighbouring points, the log-odds are taken to be a straight line. A place belongs to
the interval if some line that passes ½ there explains the two observed shares nearly as well as the
best line does (a profile likelihood). Each point counts as its effective number of frames.
"""

from __future__ import annotations

import numpy as np

from .._native.study import effective_samples
from ..utils.arrays import Floats

#: With fewer effective frames beside a crossing, its interval misses more often than it says.
ENOUGH_FRAMES = 20

#: The 95th percentile of χ² with one degree of freedom.
_DEVIANCE = 3.841
#: What it costs in effective frames that a correlation time is itself only an estimate, and tends
#: to be a low one. Simulated sweeps give the number.
_COST_OF_TIME = 6
#: The log-odds of the steepest line rise by this much from one point to the next.
_STEEPEST = 1e5
#: A gap is scanned in so many steps, and then the step that holds the end of the interval.
_STEPS = 100


class Profile:
    """How well each place along a sweep serves as its crossing.

    Args:
        xs: The points, ascending.
        series: For each, 1 or 0 for each of its frames.
    """

    def __init__(self, xs: Floats, series: list[Floats]) -> None:
        self._xs, self._shares = xs, np.array([frames.mean() for frames in series])
        times = _correlation_times(series)
        self._frames = [len(frames) for frames in series] / times
        self._weights = np.maximum(self._frames - _COST_OF_TIME * (1 - 1 / times), 1.0)

    def fewest_frames(self, place: float) -> float:
        """The effective number of frames at the poorer of the two points around a place."""
        gap = self._gaps(np.array([place]))[0]
        return float(self._frames[gap : gap + 2].min())

    def interval(self, place: float) -> tuple[float, float]:
        """The plausible places around a crossing that linear interpolation has put at `place`."""
        gap = self._gaps(np.array([place]))[0]
        if abs(self._shares[gap + 1] - self._shares[gap]) == 1:
            # In a jump from none to all, one place is as likely as another.
            low, high = np.interp([0.025, 0.975], [0, 1], self._xs[gap : gap + 2]).tolist()
            return low, high
        nearby = np.linspace(self._xs[gap], self._xs[gap + 1], 10 * _STEPS + 1)
        # Where several places are as good, the one that is nearest to `place` is the best.
        deviances = self._deviances(nearby).round(6)
        best = nearby[np.lexsort((np.abs(nearby - place), deviances))[0]]
        low = self._end(best, self._xs[self._xs < best][::-1])
        high = self._end(best, self._xs[self._xs > best])
        return min(low, place), max(high, place)

    def _end(self, start: float, points: Floats) -> float:
        """The last plausible place on the way from `start` over `points`."""
        for point in points:
            if (step := self._first_implausible_step(start, point)) is not None:
                return (self._first_implausible_step(*step) or step)[0]
            start = point
        return float(start)

    def _first_implausible_step(self, start: float, stop: float) -> tuple[float, float] | None:
        places = np.linspace(start, stop, _STEPS + 1)
        beyond = np.flatnonzero(self._deviances(places[1:]) > _DEVIANCE)
        return (float(places[beyond[0]]), float(places[beyond[0] + 1])) if len(beyond) else None

    def _gaps(self, places: Floats) -> np.typing.NDArray[np.intp]:
        """The point before each place."""
        return np.searchsorted(self._xs[1:-1], places)

    def _deviances(self, places: Floats) -> Floats:
        """Twice the log-likelihood that is lost by crossing at each place."""
        # Each array has a row for the point before the place, and one for the point after it.
        ends = self._gaps(places) + np.array([[0], [1]])
        xs, shares, weights = self._xs[ends], self._shares[ends], self._weights[ends]
        arms = (xs - places) / (xs[1] - xs[0])
        # The likelihood has one maximum in the slope, so bisection finds it.
        scaled_slope, step = np.zeros(len(places)), np.arcsinh(_STEEPEST)
        for _ in range(20):
            fitted = (1 + np.tanh(arms * np.sinh(scaled_slope) / 2)) / 2
            step /= 2
            scaled_slope += step * np.sign((weights * arms * (shares - fitted)).sum(axis=0))
        log_odds = arms * np.sinh(scaled_slope)
        best = sum(share * np.log(np.maximum(share, 1e-300)) for share in (shares, 1 - shares))
        lost: Floats = weights * (best - shares * log_odds + np.logaddexp(0, log_odds))
        return np.asarray(2 * lost.sum(axis=0))


def _correlation_times(series: list[Floats]) -> Floats:
    """The number of frames that count as one, at each point.

    One point says little about it, and nothing if its frames are all alike. So each gets the time
    of the whole sweep, unless its own is clearly longer.
    """
    deviations = np.concatenate([frames - frames.mean() for frames in series])
    common = len(deviations) / effective_samples(deviations)
    single = np.array([len(frames) / effective_samples(frames) for frames in series])
    times: Floats = np.maximum(common, single / 1.5)
    return times
