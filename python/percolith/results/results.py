"""The results of one run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._native import suggestion
from .._native.cluster import OBSERVABLES
from .._native.run import Plan, Tally
from ..config.settings import Settings
from ..core.frame import Frame
from ..rules.cutoffs import AutomaticCutoff
from ..utils.files import one_line
from ..utils.tables import Table
from .series import DISTRIBUTIONS, Distribution, Series, distribution_of, table_of_means
from .tables import FrameTable, ResultTable

if TYPE_CHECKING:
    import pandas


class Output(NamedTuple):
    """One of the things that an analysis measures.

    Attributes:
        name: Its name in tables and files.
        title: What it is.
        unit: Its unit; empty for a pure number.
        shape: `"scalar"`, `"histogram"`, `"curve"`, `"rows"` or `"per_atom"`.
        analysis: The analysis that gives it.
    """

    name: str
    title: str
    unit: str
    shape: str
    analysis: str

    @property
    def heading(self) -> str:
        """The title with the unit."""
        return f"{self.title} ({self.unit})" if self.unit else self.title


#: The heading of each of the clusters' single numbers in a table.
HEADINGS = {
    output.name: output.heading
    for output in map(Output._make, Plan('{"rule": 1}').blank_tally().outputs)
    if output.shape == "scalar"
}


def averaged(outputs: Iterable[Output]) -> list[Output]:
    """The single numbers that `Results.rows` has. Of the clusters', those are the seven."""
    scalars = (output for output in outputs if output.shape == "scalar")
    return [each for each in scalars if each.analysis != "clusters" or each.name in OBSERVABLES]


#: An analysis with more single numbers than this shows each in a row, and not in a column.
_MOST_COLUMNS = 7


def columns_of(names: Sequence[str]) -> dict[str, tuple[str, str]]:
    """For each column of `Results.rows`, its scalar and the attribute of that `Series`."""
    return {
        name if part == "mean" else f"{name}_{part}": (name, part)
        for parts in (("mean", "error"), ("corrected_error", "effective_frames"))
        for name in names
        for part in parts
    }


class Results(Mapping[str, Any]):
    """What a run measured, by name.

    `results["average_cluster_size"][label]` is a `Series`, and so is every single number of an
    analysis. `results["cluster_size_distribution-" + label]` is a `Distribution`, and so is
    `results["cluster_size_distribution"][label]`. The histograms and rows of other analyses are
    each a `ResultTable`. A user's analyzer has its `get_result()` under the name of its class.

    Attributes:
        settings: Those of the run, with automatic cutoffs filled in.
        files: The result files that the run wrote.
        cutoffs: How each automatic cutoff was found.
        warnings: The warnings of the run.
        source: The frames that were analysed, if they were handed in and not read from a file.
        tally: The core's records, from which all else is worked out.
    """

    def __init__(self, settings: Settings, tally: Tally, values: dict[str, Any]) -> None:
        self.settings, self.tally, self._values = settings, tally, values
        self.files: list[str] = []
        self.cutoffs: list[AutomaticCutoff] = []
        self.warnings: list[str] = []
        self.source: Sequence[Frame] | None = None

    @property
    def labels(self) -> list[str]:
        """The connectivities."""
        return self.tally.labels

    @property
    def frames(self) -> FrameTable:
        """The index of each frame that was analysed; by name, a column of the table of frames."""
        return FrameTable(self.tally)

    @property
    def skipped(self) -> dict[int, str]:
        """The damaged frames that were left out, each with the reason."""
        return dict(self.tally.skipped)

    @property
    def outputs(self) -> list[Output]:
        """All that was measured."""
        return [Output(*row) for row in self.tally.outputs]

    @property
    def analyses(self) -> list[str]:
        """The analyses that ran."""
        return list(dict.fromkeys(output.analysis for output in self.outputs))

    def table(self, name: str) -> ResultTable:
        """`"summary"`, `"frames"`, `"cutoffs"`, or an output that is no single number."""
        return ResultTable(self.tally, name)

    def columns(self, name: str, label: str, *columns: str) -> list[NDArray[Any]]:
        """For one connectivity's rows of a table, the place of the frame and then these columns."""
        table, frames = self.table(name), np.asarray(self.frames)
        rows, order = table["connectivity"] == label, np.argsort(frames)
        places = order[np.searchsorted(frames, table["frame"][rows], sorter=order)]
        return [places, *(table[column][rows] for column in columns)]

    def changes(self, label: str) -> list[tuple[int, bool]]:
        """Each frame in which percolation begins or ends, and whether it begins."""
        states = self.series("percolation_probability", label).per_frame > 0
        places = np.flatnonzero(states[1:] != states[:-1]) + 1
        return list(zip(self.frames[places].tolist(), states[places].tolist(), strict=True))

    def series(self, stem: str, label: str) -> Series:
        """A single-valued observable, whether or not its analyzer was on."""
        return Series(*self.tally.series(label, stem))

    def distribution(self, stem: str, label: str) -> Distribution:
        """One of the two distributions of the clusters, whether or not its analyzer was on."""
        if stem not in DISTRIBUTIONS:
            raise KeyError(f"{stem!r} is not a distribution{suggestion(stem, DISTRIBUTIONS)}")
        return distribution_of(self.tally, stem, label)

    def scalars(self, analysis: str | None = None) -> list[Output]:
        """The outputs that are single numbers, of one analysis or of all."""
        scalars = (output for output in self.outputs if output.shape == "scalar")
        return [output for output in scalars if analysis in (None, output.analysis)]

    def rows(self) -> list[dict[str, Any]]:
        """For each connectivity, the mean and the error of each single-valued observable.

        The corrected errors and the effective numbers of frames follow those.
        """
        names, rows = [output.name for output in averaged(self.outputs)], list[dict[str, Any]]()
        for label in self.labels:
            series = {name: self.series(name, label) for name in names}
            columns = columns_of(names).items()
            numbers = {column: getattr(series[name], part) for column, (name, part) in columns}
            rows.append({"connectivity": label} | numbers)
        return rows

    def to_pandas(self, *, per_frame: bool = False) -> pandas.DataFrame:
        """`rows` as a data frame, or a row for each frame and connectivity."""
        import pandas

        if per_frame:
            names = [output.name for output in averaged(self.outputs)]
            return self.frames.to_pandas()[["frame", "connectivity", *names]]
        return pandas.DataFrame(self.rows())

    def means(self, analysis: str) -> Table:
        """The mean and the error of an analysis' single numbers, for people to read."""
        scalars = averaged(self.scalars(analysis))
        scalars = [output for output in scalars if output.name in self._values] or scalars
        rows: list[list[Any]] = [
            [label, *(self.series(output.name, label) for output in scalars)]
            for label in self.labels
        ]
        headings = ["connectivity", *(output.heading for output in scalars)]
        if analysis != "clusters" and len(scalars) > _MOST_COLUMNS:
            return table_of_means(
                [analysis, *self.labels], [*zip(headings, *rows, strict=True)][1:]
            )
        if analysis != "clusters":
            return table_of_means(headings, rows)
        # Without it, an endless channel would read as a small cluster that does not percolate.
        if any(output.name == "dimension" for output in self.outputs):
            headings.append("dimension")
            for row, label in zip(rows, self.labels, strict=True):
                row.append(float(np.fmax.reduce(self.series("dimension", label).per_frame)))
        table = table_of_means(headings, rows)
        table.note = "\n".join(filter(None, [table.note, *map(self._story, self.labels)]))
        return table

    def _story(self, label: str) -> str:
        """When a connectivity's network appears and vanishes; nothing if it never does."""
        if not (changes := self.changes(label)):
            return ""
        events = [
            f"{'appears' if state else 'vanishes'} in {self._moment(frame)}"
            for frame, state in changes
        ]
        if len(events) > 3:
            events[1:] = [f"changes {len(events) - 2} times", f"at last {events[-1]}"]
        name = f" of {one_line(label)}" if len(self.labels) > 1 else ""
        return f"The network{name} {', '.join(events)}.{self._forerunner(label)}"

    def _forerunner(self, label: str) -> str:
        """A sentence if a cluster wraps in too few directions before the network first appears."""
        has_dimension = any(output.name == "dimension" for output in self.outputs)
        if not has_dimension or self.settings.clustering.walls is not None:
            return ""
        first = np.argmax(self.series("dimension", label).per_frame > 0)
        if first >= np.argmax(self.series("percolation_probability", label).per_frame > 0):
            return ""
        return f" A cluster first wraps in {self._moment(int(self.frames[first]))}."

    def _moment(self, frame: int) -> str:
        """A frame's index, with its timestep if it has one."""
        step = self.frames["timestep"][np.argmax(self.frames["frame"] == frame)]
        return f"frame {frame}" + ("" if np.isnan(step) else f" (timestep {int(step)})")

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

    def __getstate__(self) -> dict[str, Any]:
        # The frames may be large, and only a report would read them again.
        return vars(self) | {"source": None if self.source is None else []}

    def __repr__(self) -> str:
        return "\n\n".join(str(self.means(analysis)) for analysis in self.analyses)

    def _repr_html_(self) -> str:
        return "\n".join(self.means(analysis).html() for analysis in self.analyses)
