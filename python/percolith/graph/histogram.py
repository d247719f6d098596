"""How often an attribute has each value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._native import graph as native
from ..errors import SettingsError
from ..rules import arguments
from ..utils import checks
from ..utils.arrays import Floats, attribute_column

_DEFAULT_BINS = 50
_MAX_BINS = 10**7


@dataclass(frozen=True, eq=False)
class Histogram:
    """The counts of one attribute in one frame.

    Attributes:
        attribute: Its name.
        values: The categories in ascending order, or the centres of the bins.
        counts: The number of nodes or edges with each.
        bin_edges: The borders of the bins; `None` for categories.
        timestep: That of the graph.
    """

    attribute: str
    values: NDArray[Any]
    counts: NDArray[np.int64]
    bin_edges: Floats | None
    timestep: int

    @classmethod
    def _of(
        cls,
        attribute: str,
        data: NDArray[Any],
        bins: int | Sequence[float] | None,
        limits: tuple[float, float] | None,
        timestep: int,
    ) -> Self:
        if bins is None and limits is None and data.dtype.kind != "f":
            categories, counts = np.unique(data, return_counts=True)
            return cls(attribute, categories, counts, None, timestep)
        if data.dtype.kind not in "if":
            raise SettingsError(f"{attribute} is not a number, so it takes no bins or range")
        if bins is None:
            bins = _DEFAULT_BINS
        elif not np.iterable(bins) and checks.integer("bins", bins, 1) > _MAX_BINS:
            raise checks.refuse("bins", f"at most {_MAX_BINS}", bins)
        data = data[np.isfinite(data)]
        # Values that differ only by rounding, as in a perfect crystal, are one value.
        if limits is None and len(data) and np.ptp(data) < 1e-9 * np.abs(data).max():
            limits = (data[0] - 0.5, data[0] + 0.5)
        try:
            counts, edges = np.histogram(data, bins, limits)
        except (TypeError, ValueError) as error:
            raise SettingsError(f"the histogram of {attribute}: {error}") from None
        # Rounding keeps 2.55 from being written as 2.5500000000000003.
        centers = np.array([float(f"{x:.14g}") for x in (edges[:-1] + edges[1:]) / 2])
        return cls(attribute, centers, counts, edges.astype(np.float64), timestep)

    def write(self, name: arguments.Name, *, delimiter: str = "\t") -> Path:
        """Write the `.hst` file of this timestep, and give its path."""
        return native.write_histogram(
            checks.path("name", name),
            self.attribute,
            attribute_column(self.attribute, self.values),
            self.counts.tolist(),
            self.timestep,
            checks.text("delimiter", delimiter),
        )
