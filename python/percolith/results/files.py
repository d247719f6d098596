"""The files of a run's results: the `.dat` files of the clusters, and a `.csv` for each table."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from .._native.cluster import OBSERVABLES
from .._native.run import Tally
from ..config.settings import Settings
from ..utils.files import csv_cell, file_name, one_line, read_text
from .results import Output, Results
from .series import DISTRIBUTIONS, distribution_of
from .species import counts_by_formula

_DEVIATION = "Standard_deviation_ddof=1"


class DatFile(NamedTuple):
    """The stem of a file, the title in it, and the name of its column."""

    stem: str
    title: str
    column: str


def _plainly(stem: str) -> tuple[str, DatFile]:
    title = stem.replace("_", " ").title()
    return title.replace(" ", ""), DatFile(stem, title, stem.capitalize())


_SIZES, _RADII = DISTRIBUTIONS
#: The file of each of the nine analyzers, by the name of its class.
DAT_FILES = {
    f"{name}Analyzer": file
    for name, file in (
        ("Concentration", DatFile("concentrations", "Concentration", "Concentration")),
        *map(_plainly, OBSERVABLES[1:]),
        (
            "ClusterSizeDistribution",
            DatFile(_SIZES, "Cluster Size Distribution Results for {label}", "N_clusters"),
        ),
        (
            "GyrationRadius",
            DatFile(_RADII, "Gyration Radius Distribution Results", "Gyration_radius"),
        ),
    )
}


def path_of(settings: Settings, stem: str, extension: str) -> str:
    """Where the file of this stem goes."""
    return os.path.join(settings.output_directory, f"{file_name(stem)}.{extension}")


def dat_files(kind: DatFile, tally: Tally, settings: Settings) -> Iterator[tuple[str, str]]:
    """The path and the text of each file of one analyzer."""
    tables = _distributions if kind.stem in DISTRIBUTIONS else _means
    for stem, title, columns, rows in tables(kind, tally):
        # That release has no column for the deviation.
        if settings.analysis.nexus_cat == "0.1.1" and kind.stem == _SIZES:
            columns, rows = columns[:-1], [row.rpartition(",")[0] for row in rows]
        path = path_of(settings, stem, "dat")
        appends = not settings.analysis.overwrite and os.path.exists(path)
        lines = (read_text(path).splitlines() if appends else []) or [
            f"# {_harmless(title)}",
            f"# Date: {datetime.now()}",
            f"# Frames averaged: {len(tally)}",
            f"# {','.join(['Connectivity_type', 'Concentration', *columns])}",
        ]
        known = set(lines)
        yield path, "\n".join([*lines, *(row for row in rows if row not in known), ""])


def table_names(tally: Tally) -> list[str]:
    """The tables that get a `.csv` file: all that the `.dat` files do not hold."""
    outputs = (Output(*row) for row in tally.outputs)
    others = [each for each in outputs if each.shape != "scalar" and each.analysis != "clusters"]
    return ["summary", "frames", *(each.name for each in others)]


def csv_files(tally: Tally, settings: Settings) -> Iterator[tuple[str, str]]:
    """The path and the text of each of those files."""
    return ((path_of(settings, name, "csv"), tally.csv(name)) for name in table_names(tally))


def frame_lines(results: Results) -> Iterator[str]:
    """The table of frames. If formulas were counted, it has a column for each."""
    lines = results.tally.csv("frames").splitlines(keepends=True)
    if "species" not in results.analyses:
        yield from lines
        return
    counts = [counts_by_formula(results, label) for label in results.labels]
    formulas = list(dict.fromkeys(formula for found in counts for formula in found))
    none = np.zeros(len(results.frames), dtype=int)
    columns = [np.concatenate([found.get(name, none) for found in counts]) for name in formulas]
    rows = csv.reader(lines)
    yield ",".join([*next(rows), *map(csv_cell, formulas)]) + "\n"
    for row, *numbers in zip(rows, *columns, strict=True):
        yield ",".join([*row[:3], csv_cell(row[3]), *row[4:], *map(str, numbers)]) + "\n"


def _start(tally: Tally, label: str) -> str:
    return f"{csv_cell(label)},{tally.series(label, 'concentrations')[0]!r}"


def _means(kind: DatFile, tally: Tally) -> Iterator[tuple[str, str, list[str], list[str]]]:
    # The concentration is in every file, so in its own it needs no second column.
    skip = kind.stem == "concentrations"
    rows = [
        ",".join([_start(tally, label), *map(repr, tally.series(label, kind.stem)[skip:3])])
        for label in tally.labels
    ]
    columns = [kind.column, _DEVIATION, "Standard_error_ddof=1"][skip:]
    yield kind.stem, f"{kind.title} Results", columns, rows


def _distributions(kind: DatFile, tally: Tally) -> Iterator[tuple[str, str, list[str], list[str]]]:
    for label in tally.labels:
        found, start = distribution_of(tally, kind.stem, label), _start(tally, label)
        numbers = zip(found.sizes.tolist(), found.values.tolist(), found.std.tolist(), strict=True)
        rows = [f"{start},{size},{value!r},{std!r}" for size, value, std in numbers]
        columns = ["Cluster_size", kind.column, _DEVIATION]
        yield f"{kind.stem}-{label}", kind.title.format(label=label), columns, rows


def _harmless(title: str) -> str:
    """A comment in which no formula follows what a spreadsheet takes for the end of a cell."""
    return re.sub(r"""([,;])(?=[\s"]*[=+\-@])""", r"\1'", one_line(title))
