"""A number over the frames, and the distributions of the clusters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._native.run import Tally
from .._native.study import effective_samples
from ..utils.arrays import Floats, Integers
from ..utils.tables import Measured, Table

DISTRIBUTIONS = ("cluster_size_distribution", "gyration_radius_distribution")


@dataclass(frozen=True, eq=False)
class Series:
    """An observable of one connectivity over the frames.

    Attributes:
        std: The deviation between frames (ddof = 1; 0 for one frame).
        error: The standard error, as if the frames were independent.
    """

    mean: float
    std: float
    error: float
    per_frame: Floats = field(repr=False)

    @cached_property
    def effective_frames(self) -> float:
        """The number of independent frames that would say as much."""
        return effective_samples(self.per_frame)

    @property
    def corrected_error(self) -> float:
        """The standard error, allowing for the correlation between frames."""
        return self.std / float(np.sqrt(max(self.effective_frames, 1.0)))

    @cached_property
    def correlated(self) -> bool:
        """Whether the frames are more alike than chance explains, so that `error` is too small."""
        count = len(self.per_frame)
        # Values that differ only by rounding have no error to correct.
        if self.std <= 1e-9 * abs(self.mean) or count < 1.2 * self.effective_frames:
            return False
        deviations = self.per_frame - self.mean
        lag_one = deviations[1:] @ deviations[:-1] / (deviations @ deviations)
        # Among independent frames, each bound is passed about once in a thousand series.
        noise = count**-0.5
        return bool(lag_one > 3 * noise or count / self.effective_frames > 1 + 16 * noise)


def table_of_means(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> Table:
    """A table in which each `Series` is its mean and its error, corrected where that is needed."""

    def shown(value: object) -> object:
        if not isinstance(value, Series):
            return value
        if np.isnan(value.per_frame).all():
            return "none"
        if value.correlated:
            return Measured(value.mean, value.corrected_error, "*")
        return Measured(value.mean, value.error)

    marked = [cell for row in rows for cell in row if isinstance(cell, Series) and cell.correlated]
    note = ""
    if worst := min(marked, key=lambda series: series.effective_frames, default=None):
        note = (
            "* The frames are correlated, so this is the corrected error. As few as "
            f"{worst.effective_frames:.0f} of {len(worst.per_frame)} frames count as independent."
        )
    return Table(headings, [list(map(shown, row)) for row in rows], note)


@dataclass(frozen=True, eq=False)
class Distribution:
    """The finite clusters of one connectivity, with a row for each size, largest first.

    Attributes:
        values: Their number in all frames together, or their mean radius of gyration.
        std: The deviation of their number in one frame, or of their radius.
    """

    sizes: Integers
    values: Floats | Integers
    std: Floats


def distribution_of(tally: Tally, stem: str, label: str) -> Distribution:
    """One of the two `DISTRIBUTIONS` of a connectivity."""
    sizes, counts, radii = tally.distribution(label)
    return Distribution(sizes, *(counts if stem == DISTRIBUTIONS[0] else radii))
