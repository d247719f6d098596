"""What a run gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ._native import suggestion
from ._native.cluster import OBSERVABLES
from ._native.run import Tally
from ._native.study import effective_samples
from .utils.arrays import Floats, Integers
from .utils.tables import Measured, Table

if TYPE_CHECKING:
    import pandas

    from .config.settings import Settings
    from .cutoffs import AutomaticCutoff

DISTRIBUTIONS = ("cluster_size_distribution", "gyration_radius_distribution")

#: The heading of each single-valued observable in a table.
HEADINGS = {
    "concentrations": "concentration",
    "average_cluster_size": "average size",
    "largest_cluster_size": "largest",
    "spanning_cluster_size": "largest finite",
    "correlation_length": "ξ (Å)",
    "order_parameter": "P∞",
    "percolation_probability": "percolates",
}

#: The observable and the attribute of its `Series` behind each column of `Results.rows`.
COLUMNS = {
    stem if part == "mean" else f"{stem}_{part}": (stem, part)
    for parts in (("mean", "error"), ("corrected_error", "effective_frames"))
    for stem in OBSERVABLES
    for part in parts
}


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

    @classmethod
    def _of(cls, tally: Tally, stem: str, label: str) -> Distribution:
        sizes, counts, radii = tally.distribution(label)
        return cls(sizes, *(counts if stem == DISTRIBUTIONS[0] else radii))


class Results(Mapping[str, Any]):
    """What `main` wrote, by the stems of the files.

    `results["average_cluster_size"][label]` is a `Series`. `results["cluster_size_distribution-"
    + label]` is a `Distribution`, and so is `results["cluster_size_distribution"][label]`. A user's
    analyzer has its `get_result()` under the name of its class.

    Attributes:
        settings: Those of the run, with automatic cutoffs filled in.
        files: The result files that the built-in analyzers wrote.
        cutoffs: How each automatic cutoff was found.
        warnings: The warnings of the run.
    """

    def __init__(self, settings: Settings, tally: Tally, values: dict[str, Any]) -> None:
        self.settings = settings
        self.files: list[str] = []
        self.cutoffs: list[AutomaticCutoff] = []
        self.warnings: list[str] = []
        self._tally = tally
        self._values = values

    @property
    def labels(self) -> list[str]:
        """The connectivities."""
        return self._tally.labels

    @property
    def frames(self) -> Integers:
        """The index of each frame that was analysed."""
        return self._tally.frames

    @property
    def skipped(self) -> dict[int, str]:
        """The damaged frames that were left out, each with the reason."""
        return dict(self._tally.skipped)

    def series(self, stem: str, label: str) -> Series:
        """A single-valued observable, whether or not its analyzer was on."""
        return Series(*self._tally.series(label, stem))

    def distribution(self, stem: str, label: str) -> Distribution:
        """One of the two distributions, whether or not its analyzer was on."""
        if stem not in DISTRIBUTIONS:
            raise KeyError(f"{stem!r} is not a distribution{suggestion(stem, DISTRIBUTIONS)}")
        return Distribution._of(self._tally, stem, label)

    def rows(self) -> list[dict[str, Any]]:
        """For each connectivity, the mean and the error of each single-valued observable.

        The corrected errors and the effective numbers of frames follow those.
        """
        rows: list[dict[str, Any]] = []
        for label in self.labels:
            series = {stem: self.series(stem, label) for stem in OBSERVABLES}
            numbers = {name: getattr(series[stem], part) for name, (stem, part) in COLUMNS.items()}
            rows.append({"connectivity": label} | numbers)
        return rows

    def to_pandas(self, *, per_frame: bool = False) -> pandas.DataFrame:
        """`rows` as a data frame, or a row for each frame and connectivity."""
        import pandas

        if not per_frame:
            return pandas.DataFrame(self.rows())
        tables = [
            {"frame": self.frames, "connectivity": label}
            | {stem: self.series(stem, label).per_frame for stem in OBSERVABLES}
            for label in self.labels
        ]
        return pandas.concat(map(pandas.DataFrame, tables), ignore_index=True)

    def __getitem__(self, stem: str) -> Any:
        if stem in self._values:
            return self._values[stem]
        if stem in DISTRIBUTIONS and any(key.startswith(stem) for key in self._values):
            return {label: self.distribution(stem, label) for label in self.labels}
        raise KeyError(f"no analyzer gave {stem!r}{suggestion(str(stem), list(self._values))}")

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def _table(self) -> Table:
        stems = [stem for stem in OBSERVABLES if stem in self._values] or OBSERVABLES
        rows = [[label, *(self.series(stem, label) for stem in stems)] for label in self.labels]
        return table_of_means(["connectivity", *(HEADINGS[stem] for stem in stems)], rows)

    def __repr__(self) -> str:
        return str(self._table())

    def _repr_html_(self) -> str:
        return self._table().html()
