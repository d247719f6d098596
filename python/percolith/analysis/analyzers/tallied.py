"""What the built-in analyzers share: each shows one part of the core's tally."""

from __future__ import annotations

import os
import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any, ClassVar

from ..._native.run import Tally
from ...config.settings import Settings
from ...core.frame import Frame
from ...results import Distribution, Series
from ...utils.files import csv_cell, file_name, one_line, read_text, write_text
from .base_analyzer import BaseAnalyzer

_DEVIATION = "Standard_deviation_ddof=1"


def add_frame(tally: Tally, frame: Frame, labels: Iterable[str], settings: Settings) -> None:
    """Add the clusters that a frame holds to a tally."""
    percolation = settings.analysis._percolation()
    if frame._found is not None and set(labels) <= frame._found.keys():
        found = [(label, frame._found[label]._native) for label in labels]
        tally.add(frame.frame_id, frame._native, found, percolation)
        return
    rows: dict[str, list[tuple[int, bool, float]]] = {label: [] for label in labels}
    for cluster in frame.get_clusters():
        if cluster.connectivity in rows:
            radius = 0.0 if cluster.is_percolating else cluster.gyration_radius
            rows[cluster.connectivity].append((cluster.size, bool(cluster.is_percolating), radius))
    nodes = frame._networking_total()
    tally.add(
        frame.frame_id, frame._native, [(k, (v, nodes)) for k, v in rows.items()], percolation
    )


def _harmless(title: str) -> str:
    """A comment in which no formula follows what a spreadsheet takes for the end of a cell."""
    return re.sub(r"""([,;])(?=[\s"]*[=+\-@])""", r"\1'", one_line(title))


class TalliedAnalyzer(BaseAnalyzer):
    """In `main` it is handed the tally of the whole run, and `analyze` is never called.

    Attributes:
        concentrations, std: By connectivity, once finalized.
    """

    #: The stem of its file, the title in it, and the name of its column.
    stem: ClassVar[str]
    title: ClassVar[str]
    column: ClassVar[str]
    #: The attribute that holds its values, and their key in `finalize` if that differs.
    attribute: ClassVar[str]
    key: ClassVar[str | None] = None

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._tally = Tally()
        self.concentrations: dict[str, float] = {}
        self.std: dict[str, Any] = {}
        setattr(self, self.attribute, {})

    def analyze(self, frame: Frame, connectivities: list[str]) -> None:
        add_frame(self._tally, frame, connectivities, self._settings)
        self.update_frame_processed(frame)

    def finalize(self) -> dict[str, dict[str, Any]]:
        result = {"concentrations": self._concentrations(), **self._statistics()}
        vars(self).update(result)
        return {(self.key or k) if k == self.attribute else k: v for k, v in result.items()}

    def print_to_file(self) -> None:
        self.finalize()
        self._write()

    def _concentrations(self) -> dict[str, float]:
        return {
            label: self._tally.series(label, "concentrations")[0] for label in self._tally.labels
        }

    def _write(self, write: Callable[[str, str], None] = write_text) -> list[str]:
        """Write its files, and give their paths."""
        paths = []
        for stem, title, columns, rows in self._files():
            paths.append(os.path.join(self._settings.output_directory, f"{file_name(stem)}.dat"))
            if not self._settings.analysis.overwrite and os.path.exists(paths[-1]):
                lines = read_text(paths[-1]).splitlines()
            else:
                lines = []
            lines = lines or [
                f"# {_harmless(title)}",
                f"# Date: {datetime.now()}",
                f"# Frames averaged: {len(self._tally)}",
                f"# {','.join(['Connectivity_type', 'Concentration', *columns])}",
            ]
            known = set(lines)
            write(paths[-1], "\n".join([*lines, *(r for r in rows if r not in known), ""]))
        return paths

    @abstractmethod
    def _results(self) -> dict[str, Any]:
        """Its part of `Results`."""

    @abstractmethod
    def _statistics(self) -> dict[str, dict[str, Any]]:
        """Its attributes by name."""

    @abstractmethod
    def _files(self) -> Iterator[tuple[str, str, list[str], list[str]]]:
        """The stem, title, further column names and rows of each file."""


class ScalarAnalyzer(TalliedAnalyzer):
    """An observable that is one number for each frame and connectivity.

    Attributes:
        error: The standard error by connectivity, once finalized.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.error: dict[str, float] = {}

    def _series(self) -> dict[str, Series]:
        return {
            label: Series(*self._tally.series(label, self.stem)) for label in self._tally.labels
        }

    def _results(self) -> dict[str, Any]:
        return {self.stem: self._series()}

    def _statistics(self) -> dict[str, dict[str, Any]]:
        series, parts = self._series(), {self.attribute: "mean", "std": "std", "error": "error"}
        return {
            name: {label: getattr(own, part) for label, own in series.items()}
            for name, part in parts.items()
        }

    def _files(self) -> Iterator[tuple[str, str, list[str], list[str]]]:
        # The concentration is in every file, so in its own it needs no second column.
        skip, concentrations = self.stem == "concentrations", self._concentrations()
        rows = [
            ",".join([csv_cell(label), *map(repr, (concentrations[label], *numbers[skip:]))])
            for label, series in self._series().items()
            for numbers in [(series.mean, series.std, series.error)]
        ]
        columns = [self.column, _DEVIATION, "Standard_error_ddof=1"][skip:]
        yield self.stem, f"{self.title} Results", columns, rows


class DistributionAnalyzer(TalliedAnalyzer):
    """An observable of the finite clusters of each size."""

    def _distributions(self) -> dict[str, Distribution]:
        return {
            label: Distribution._of(self._tally, self.stem, label) for label in self._tally.labels
        }

    def _results(self) -> dict[str, Any]:
        return {f"{self.stem}-{label}": own for label, own in self._distributions().items()}

    def _statistics(self) -> dict[str, dict[str, Any]]:
        distributions, parts = self._distributions(), {self.attribute: "values", "std": "std"}
        return {
            name: {
                label: dict(zip(own.sizes.tolist(), getattr(own, part).tolist(), strict=True))
                for label, own in distributions.items()
            }
            for name, part in parts.items()
        }

    def _files(self) -> Iterator[tuple[str, str, list[str], list[str]]]:
        concentrations = self._concentrations()
        for label, own in self._distributions().items():
            start = f"{csv_cell(label)},{concentrations[label]!r}"
            numbers = zip(own.sizes.tolist(), own.values.tolist(), own.std.tolist(), strict=True)
            rows = [f"{start},{size},{value!r},{std!r}" for size, value, std in numbers]
            columns = ["Cluster_size", self.column, _DEVIATION]
            yield f"{self.stem}-{label}", self.title.format(label=label), columns, rows
