"""One job over a folder of trajectories."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._native.cluster import OBSERVABLES
from ..config import checks
from ..config.settings import Settings, _Registered
from ..errors import FormatError, PercolithError, SettingsError, warn
from ..execution.checkpoints import Checkpoints
from ..execution.job import Job
from ..io.parser import Parser
from ..io.parser.info_table import NAME, Columns
from ..results import HEADINGS, Results
from ..utils.files import csv_cell, describe, file_name, write_text
from ..utils.progress import progress_bar
from ..utils.tables import Table
from .scaling import Sample, Scaling, finite_size_scaling
from .thresholds import Threshold, threshold

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas

#: How many trajectories are open at once on an executor.
_OPEN = 64


@dataclass(frozen=True, eq=False)
class Project:
    """One trajectory of a sweep: its name, the rest of its row in `info.csv`, and its results."""

    name: str
    info: dict[str, Any]
    results: Results


@dataclass(eq=False)
class Sweep:
    """The results of a folder of trajectories.

    Attributes:
        projects: Those that succeeded, in the order of their files.
        failures: The reason for each that did not, by name.
    """

    settings: Settings
    projects: list[Project] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def path(self) -> str:
        """Where `sweep.csv` is."""
        return os.path.join(os.path.expanduser(self.settings.export_directory), "sweep.csv")

    @property
    def labels(self) -> list[str]:
        """The connectivities."""
        return list(dict.fromkeys(label for own in self.projects for label in own.results.labels))

    @property
    def variables(self) -> list[str]:
        """The columns of `info.csv` that hold numbers."""
        return [name for name, value in self.projects[0].info.items() if isinstance(value, float)]

    @property
    def varying(self) -> list[str]:
        """Those of them that have a number for every project, and not always the same."""
        columns = {name: self.values(name) for name in self.variables}
        return [
            name
            for name, own in columns.items()
            if len(set(own)) > 1 and all(map(math.isfinite, own))
        ]

    def values(self, variable: str) -> list[float]:
        """A column of `info.csv`, for each project."""
        columns = Columns(
            {name: [own.info[name] for own in self.projects] for name in self.variables}
        )
        return _column(columns, variable)

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `sweep.csv`: one for each project and connectivity."""
        return [
            {NAME: project.name, "connectivity": row["connectivity"]} | project.info | row
            for project in self.projects
            for row in project.results.rows()
        ]

    def to_pandas(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame(self.rows())

    def threshold(self, along: str, connectivity: str | None = None, *, seed: int = 0) -> Threshold:
        """Where the percolation probability crosses ½ along a column of `info.csv`."""
        label, stem = self._label(connectivity), "percolation_probability"
        series = [project.results.series(stem, label).per_frame for project in self.projects]
        return threshold(self.values(along), series, seed=seed)

    def scaling(
        self, size: str, along: str, connectivity: str | None = None, *, seed: int = 0
    ) -> Scaling:
        """Finite-size scaling, where the column `size` of `info.csv` is the box's linear size."""
        label = self._label(connectivity)
        points = zip(self.values(size), self.values(along), self.projects, strict=True)
        samples = [
            Sample.of(length, value, project.results, label) for length, value, project in points
        ]
        return finite_size_scaling(
            samples, self.projects[0].results._tally.periodic_axes or 3, seed=seed
        )

    def _label(self, connectivity: str | None) -> str:
        if connectivity is None and len(self.labels) == 1:
            return self.labels[0]
        return checks.choice("connectivity", connectivity, self.labels)

    def _thresholds(self, along: str, unit: str | None = None) -> Table:
        heading = f"percolation along {along}{f' in {unit}' if unit else ''} (95% interval)"
        return Table(
            ["connectivity", heading],
            [[own, str(self.threshold(along, own))] for own in self.labels],
        )

    def _table(self) -> Table:
        stems = (
            "percolation_probability",
            "order_parameter",
            "average_cluster_size",
            "correlation_length",
        )
        names = [NAME, *self.variables, "connectivity"]
        rows = [
            [*(row[name] for name in names), *((row[stem], row[f"{stem}_error"]) for stem in stems)]
            for row in self.rows()
        ]
        return Table(["project", *names[1:], *(HEADINGS[stem] for stem in stems)], rows)

    def __repr__(self) -> str:
        return str(self._table())

    def _repr_html_(self) -> str:
        return self._table().html()


def sweep(
    settings: Settings,
    *,
    executor: Executor | None = None,
    resume: bool = False,
    progress: bool | None = None,
) -> Sweep:
    """Run the job on each trajectory of the folder `file_location`, which has an `info.csv`.

    Each project's files go to its own folder in `export_directory`, and `sweep.csv` beside those.
    A trajectory that fails is named in a warning and in `failures`, and the others go on. The other
    arguments are as in `main`.
    """
    settings.validate()
    shown = settings.verbose if progress is None else progress
    plans, outcome = list(_plans(settings)), Sweep(settings)
    errors: dict[str, Exception] = {}
    checkpoints: list[Checkpoints] = []
    size = 1 if executor is None else _OPEN
    for batch in (plans[start : start + size] for start in range(0, len(plans), size)):
        jobs = {}
        for name, info, own in batch:
            try:
                jobs[Job(own, resume=resume)] = name, info
            except (PercolithError, OSError) as error:
                errors[name] = error
        title = batch[0][0] if executor is None else "sweep"
        with progress_bar(sum(len(job.frames) - job.done for job in jobs), title, shown) as advance:
            faults = {}
            if executor is not None:
                from ..execution.distributed import work_on

                faults = work_on(executor, list(jobs), advance)
            for job, (name, info) in jobs.items():
                try:
                    if job in faults:
                        raise faults[job]
                    job.work(advance, save_last=True)
                    outcome.projects.append(Project(name, info, job.finish()))
                    checkpoints.append(job.checkpoints)
                except (PercolithError, OSError) as error:
                    errors[name] = error
    if not outcome.projects:
        raise errors[plans[0][0]]
    outcome.failures = {name: describe(errors[name]) for name, *_ in plans if name in errors}
    _write(outcome)
    for name, reason in outcome.failures.items():
        warn(f"{name} failed and is left out of the sweep: {reason}")
    # After a failure the pieces stay, so that resuming repeats only the project that was mended.
    for pieces in [] if errors else checkpoints:
        pieces.clear()
    return outcome


def check_columns(settings: Settings, names: list[str]) -> None:
    """Fail unless the sweep's `info.csv` has columns of numbers with these names."""
    columns = _parser(settings).infos.items()
    numeric = Columns(
        {name: cells for name, cells in columns if all(isinstance(x, float) for x in cells)}
    )
    for name in names:
        _column(numeric, name)


def _column(columns: Columns, name: str) -> list[float]:
    if name not in columns:
        checks.choice("the column of info.csv", name, columns)
    return columns[name]


def _parser(settings: Settings) -> Parser:
    folder, *others = settings._paths()
    if others:
        raise checks.refuse("file_location", "one folder in a sweep", settings.file_location)
    return Parser(folder, settings.format, exclude=settings.topology)


def _plans(settings: Settings) -> Iterator[tuple[str, dict[str, Any], Settings]]:
    """The name, the row and the settings of each project."""
    parser = _parser(settings)
    names, path = parser.infos[NAME], os.path.join(parser._folder, "info.csv")
    if not names:
        raise FormatError(f"{path}: there are no rows, and no trajectories in its folder")
    taken = {"connectivity", *OBSERVABLES, *(f"{stem}_error" for stem in OBSERVABLES)}
    if clashes := taken & parser.infos.keys():
        raise FormatError(f"{path}: the column {min(clashes)!r} has the name of a result")
    for row, (name, file) in enumerate(zip(names, parser.files, strict=True)):
        if not name or names.index(name) != row:
            raise SettingsError(f"{path}: each {NAME} must be there once, and {name!r} is not")
        own, users = copy.copy(settings), settings._registered
        own.project_name, own.file_location = file_name(name), file
        own._registered = _Registered(
            {key: type(analyzer)(own) for key, analyzer in users.analyzers.items()},
            {key: type(reader)(own) for key, reader in users.readers.items()},
            users.writers,
            users.strategy,
        )
        yield name, {key: cells[row] for key, cells in parser.infos.items() if key != NAME}, own


def _write(outcome: Sweep) -> None:
    rows = outcome.rows()
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    cells = (
        (csv_cell(value) if isinstance(value, str) else repr(value) for value in line)
        for line in lines
    )
    write_text(outcome.path, (",".join(line) + "\n" for line in cells))
