"""Finite-size scaling: the threshold and the exponents from boxes of several sizes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import SettingsError
from ..results import Results
from ..utils import checks
from ..utils.arrays import Floats, numbers
from ..utils.tables import Table
from .resampling import INTERVAL, resampled_means

#: Points count as near the threshold while their fitted probability is this far from 0 and 1.
_WINDOW = 0.02
#: Lets samples that always or never percolate count a little towards the width of the transition,
#: which would be zero if all the others had one value.
_LEAST_WEIGHT = 1e-3
#: The |u| beyond which the bent probit runs straight. A probit of 3 is a probability of 99.9%.
_BEND_RANGE = 3.0
#: A fitted probability stays this far from 0 and 1, so that no sample is infinitely unlikely.
_LEAST_PROBABILITY = 1e-9
#: The lowest and the highest parameters. 1/ν spans ν from 0.2 to 20, far beyond any known class,
#: and tanh of the bend is flat beyond 5, where the fit would stall.
_BOUNDS = ([-np.inf, 0.05, -np.inf, -np.inf, -5], [np.inf, 5, np.inf, np.inf, 5])
#: The most terms of the polynomial in u that stands for a scaling function: a cubic.
_TERMS = 4
#: The least relative error of a mean, so that a sample without scatter has no infinite weight.
_LEAST_ERROR = 1e-6


@dataclass(frozen=True, eq=False)
class Sample:
    """The frames of one box size at one value of the variable.

    Attributes:
        size: The linear size of the box, in any unit.
        percolates, largest, second_moments: For each frame: whether a cluster percolates, the size
            of the largest, and Σs² over the finite ones.
    """

    size: float
    value: float
    percolates: ArrayLike
    largest: ArrayLike
    second_moments: ArrayLike

    @classmethod
    def of(cls, size: float, value: float, results: Results, label: str) -> Sample:
        """The sample that a run gives for one connectivity."""
        stems = ("percolation_probability", "largest_cluster_size")
        percolates, largest = (results.series(stem, label).per_frame for stem in stems)
        return cls(size, value, percolates, largest, results.tally.second_moments(label))


class Estimate(NamedTuple):
    """A value and its 95% bootstrap interval, which leaves out corrections to scaling."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.6g} ({self.low:.6g} to {self.high:.6g})"


@dataclass(frozen=True, eq=False)
class Scaling:
    """The threshold of an infinite box, and the critical exponents.

    β/ν = d − D_f and τ = 1 + d / D_f follow from the fractal dimension D_f by hyperscaling.

    Attributes:
        sizes, values: Of each sample.
        means, errors: (samples, 3): the probability, the largest size, and χ = Σs² / size^d.
    """

    threshold: Estimate
    nu: Estimate
    beta_over_nu: Estimate
    gamma_over_nu: Estimate
    fractal_dimension: Estimate
    tau: Estimate
    sizes: Floats = field(repr=False)
    values: Floats = field(repr=False)
    means: Floats = field(repr=False)
    errors: Floats = field(repr=False)

    def _table(self) -> Table:
        names = {"threshold": "threshold", "ν": "nu", "β/ν": "beta_over_nu", "γ/ν": "gamma_over_nu"}
        names |= {"fractal dimension": "fractal_dimension", "τ": "tau"}
        rows = [
            [shown, *(f"{x:.6g}" for x in getattr(self, name))] for shown, name in names.items()
        ]
        return Table(["", "value", "95% from", "to"], rows)

    def __str__(self) -> str:
        return str(self._table())

    def _repr_html_(self) -> str:
        return self._table().html()


def finite_size_scaling(
    samples: Iterable[Sample], dimension: int = 3, *, resamples: int = 200, seed: int = 0
) -> Scaling:
    """Fit all samples at once to functions of u = (x − x_c) · size^(1/ν).

    The percolation probability gives x_c and ν, by maximum likelihood. Near the threshold, the
    largest cluster is then size^D_f, and χ is size^(γ/ν), each times a smooth function of u.
    """
    samples = list(samples)
    dimension = checks.integer("dimension", dimension, 1)
    sizes = np.array([checks.distance("size", sample.size) for sample in samples])
    values = numbers("value", [sample.value for sample in samples], np.float64)
    series = [_series(sample, dimension) for sample in samples]
    means = np.reshape([rows.mean(axis=1) for rows in series], (-1, 3))
    if (
        len(set(sizes[(means[:, 0] > 0) & (means[:, 0] < 1)])) < 2
        or len(set(values)) < 2
        or len(samples) < 6
    ):
        raise SettingsError(
            "finite-size scaling needs at least six samples, among which two box sizes have some "
            "frames that percolate and some that do not"
        )
    random, count = np.random.default_rng(seed), checks.integer("resamples", resamples, 2)
    draws = np.stack([resampled_means(rows, count, random) for rows in series], axis=1)
    errors = draws.std(axis=0, ddof=1)

    frames = np.array([rows.shape[1] for rows in series])
    fit = _Fit(sizes, values, frames, means, errors)
    fitted = np.array([fit.solve(drawn) for drawn in [means, *draws]])
    critical, inverse_nu, fractal, gamma = fitted.T
    columns = critical, 1 / inverse_nu, dimension - fractal, gamma, fractal, 1 + dimension / fractal
    # The first fit is that of the means, and the others are those of the resamples.
    threshold, nu, beta_over_nu, gamma_over_nu, fractal_dimension, tau = (
        Estimate(float(fits[0]), *np.percentile(fits[1:], INTERVAL).tolist()) for fits in columns
    )
    estimates = threshold, nu, beta_over_nu, gamma_over_nu, fractal_dimension, tau
    return Scaling(*estimates, sizes, values, means, errors)


def _series(sample: Sample, dimension: int) -> Floats:
    rows = numbers(
        "a sample", [sample.percolates, sample.largest, sample.second_moments], np.float64
    )
    if (
        rows.ndim != 2
        or rows.size == 0
        or not np.isfinite(rows).all()
        or not np.isfinite(sample.value)
    ):
        raise SettingsError(
            "a sample needs a finite value, and three numbers for each of its frames"
        )
    scale: Floats = np.array([[1.0], [1.0], [sample.size**dimension]])
    return rows / scale


class _Fit:
    """The fit, in variables of order one. The observed means choose its start and its points.

    Its five parameters are the threshold, 1/ν, and the offset, the slope and the bend of the
    probit of the percolation probability against u.
    """

    def __init__(
        self, sizes: Floats, values: Floats, frames: Floats, means: Floats, errors: Floats
    ) -> None:
        self._frames = frames
        self._logs = np.log(sizes) - np.log(sizes).mean()
        weights = means[:, 0] * (1 - means[:, 0])
        self._center = float(np.average(values, weights=weights))
        self._width = float(
            np.sqrt(np.average((values - self._center) ** 2, weights=weights + _LEAST_WEIGHT))
        )
        self._values = (values - self._center) / self._width
        slope = np.sign(np.cov(self._values, means[:, 0])[0, 1])
        self._start = np.array([0.0, 1.0, 0.0, slope, 0.0])
        self._start = self._fit_probability(means[:, 0])
        fitted = self._probability(self._start)
        self._near = (np.abs(fitted - 0.5) < 0.5 - _WINDOW) & (means[:, 1:] > 0).all(axis=1)
        if self._near.sum() < _TERMS or len(set(sizes[self._near])) < 2:
            raise SettingsError(
                "finite-size scaling needs four samples of two sizes near the threshold"
            )
        relative = errors[self._near, 1:] / means[self._near, 1:]
        self._weights = 1 / np.maximum(relative, _LEAST_ERROR)

    def _scaled(self, parameters: Floats) -> Floats:
        scaled: Floats = (self._values - parameters[0]) * np.exp(parameters[1] * self._logs)
        return scaled

    def _probability(self, parameters: Floats) -> Floats:
        from scipy.special import ndtr

        u, (offset, slope, bend) = self._scaled(parameters), parameters[2:]
        # Like a parabola near zero, but it never turns back.
        probit = offset + slope * (u + np.tanh(bend) * (np.hypot(u, _BEND_RANGE) - _BEND_RANGE))
        return np.asarray(np.clip(ndtr(probit), _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY))

    def _fit_probability(self, observed: Floats) -> Floats:
        from scipy.optimize import least_squares
        from scipy.special import rel_entr

        def deviances(parameters: Floats) -> Floats:
            fitted = self._probability(parameters)
            entropy = rel_entr(observed, fitted) + rel_entr(1 - observed, 1 - fitted)
            return np.asarray(
                np.sign(observed - fitted) * np.sqrt(2 * self._frames * np.abs(entropy))
            )

        return np.asarray(least_squares(deviances, self._start, bounds=_BOUNDS).x)

    def solve(self, means: Floats) -> list[float]:
        """The threshold, 1/ν, the fractal dimension and γ/ν."""
        parameters = self._fit_probability(means[:, 0])
        u = self._scaled(parameters)[self._near]
        # log(mean) = exponent · log(size) + polynomial(u), with two points for each term.
        design = np.c_[self._logs[self._near], np.vander(u, min(len(u) // 2, _TERMS))]
        logarithms = np.log(np.maximum(means[self._near, 1:], 1e-300))
        slopes = [
            float(np.linalg.lstsq(design * weights[:, None], logs * weights, rcond=None)[0][0])
            for logs, weights in zip(logarithms.T, self._weights.T, strict=True)
        ]
        return [self._center + self._width * parameters[0], parameters[1], *slopes]
