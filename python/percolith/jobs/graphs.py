"""A graph for each frame of a trajectory, as a job file asks."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._native.run import Tally
from ..config.settings import Settings
from ..core.frame import Frame
from ..errors import SettingsError, warn
from ..execution import hints
from ..execution.checkpoints import discard_unsaved
from ..execution.job import Task
from ..execution.leftovers import REPORT, Leftovers, result_files
from ..execution.run import run_staged
from ..execution.staging import Staging
from ..graph import build
from ..graph.network import Graph
from ..results import Results
from ..rules import DistanceRule, Matches, PatternRule, arguments
from ..rules.kinds import patterns_of
from ..utils.files import keeping_pipes, sparing
from .graph_files import Outputs
from .graph_tables import JobFile

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Sets the numbers of a graph apart from those of other analyses.
_PREFIX = "graph_"
_SUMMARY = "graphs.csv"


@dataclass
class JobResults:
    """What a graph job found and wrote.

    Attributes:
        directory: The project's folder.
        frames: A row of `graphs.csv` for each frame.
        files: The files of the frames, and `graphs.csv`.
        analysis: What `main` gave, if the job has an `[analysis]`.
        results: All that was measured, as `study.report` takes it.
    """

    directory: Path
    frames: list[dict[str, float]] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    analysis: Results | None = None
    results: Results | None = field(default=None, repr=False)


def run_job(
    path: arguments.Name,
    *,
    progress: bool = False,
    clean: bool = False,
    executor: Executor | None = None,
    resume: bool = False,
    threads: int | None = None,
    report_follows: bool = False,
) -> JobResults:
    """Make, measure and write the graph of each frame that the job file at `path` selects.

    The files appear only once every frame is done. Files of an earlier job that this one does not
    replace are named in a warning, or with `clean` removed. `threads` replaces the job's own, and
    the other arguments are those of `main`.
    """
    job = JobFile.load(path)
    settings, folder = job.settings, job.settings.output_directory
    settings.threads = settings.threads if threads is None else threads
    settings.validate()
    with keeping_pipes(), sparing(settings.inputs()) as inputs:
        with _naming(path):
            graphs = _Graphs(job, Outputs(job))
        earlier = [*graphs.outputs.earlier(), *result_files(folder, settings)]
        leftovers = Leftovers(folder, earlier, inputs.holds)
        task = Task(visit=graphs, key=repr((job.graph, job.output)), clusters=job.analyzes)
        with Staging(folder, inputs.check) as staging:
            names = [_SUMMARY, *[REPORT] * report_follows]
            staging.check(os.path.join(folder, name) for name in names)
            staging.check(graphs.outputs.replaceable())
            staging.always(lambda: discard_unsaved(settings))
            with _naming(path):
                results = run_staged(settings, task, staging, executor, resume, progress)
                found = graphs.collect(results, staging)
    if not job.analyzes and not any(row["edges"] for row in found.frames):
        warn(hints.for_rule(results.settings.clustering))
    leftovers.settle(clean=clean, report_follows=report_follows)
    return found


@contextmanager
def _naming(path: arguments.Name) -> Iterator[None]:
    """Starts the message of a faulty setting with the job file."""
    try:
        yield
    except SettingsError as error:
        raise SettingsError(f"{os.fspath(path)}: {error}") from None


@dataclass
class _Graphs:
    """The job's part in the run: it measures and writes each frame, and gathers the numbers."""

    job: JobFile
    outputs: Outputs
    #: The frame that each timestep has come from.
    _numbered: dict[int, int] = field(default_factory=dict)

    def __call__(self, frame: Frame, settings: Settings, tally: Tally) -> None:
        index, frame = frame.frame_id, Frame.from_handle(frame.handle, frame.frame_id)
        if self.job.output.number_by == "frame":
            frame = frame.replace(timestep=None)
        self._number(index, arguments.timestep_of(frame))
        network, matches = _graph(self.job, settings, frame)
        numbers = _measure(self.job, network)
        self.outputs.write(network, matches, index)
        for label in settings.clustering.compiled().labels:
            applies = self.job.graph.connectivity in (None, label)
            named = [
                (_PREFIX + name, value if applies else math.nan) for name, value in numbers.items()
            ]
            tally.note(index, label, "graph", named)

    def _number(self, frame: int, step: int) -> None:
        advice = 'set number_by = "frame" in [output]'
        if abs(step) > 2**53:
            raise SettingsError(f"frame {frame} has a timestep above 2^53: {advice}")
        if self._numbered.setdefault(step, frame) != frame:
            raise SettingsError(
                f"frames {self._numbered[step]} and {frame} both have the timestep {step}, so "
                f"their files would be one: {advice}"
            )

    def collect(self, results: Results, staging: Staging) -> JobResults:
        """Hand the files of all frames to `staging`, with the table of their numbers."""
        label, folder = (
            self.job.graph.connectivity or results.labels[0],
            results.settings.output_directory,
        )
        columns: dict[str, list[Any]] = {"frame": results.frames.tolist()}
        for output in results.scalars("graph"):
            name, values = (
                output.name.removeprefix(_PREFIX),
                results.series(output.name, label).per_frame,
            )
            columns[name] = (values if name == "modularity" else values.astype(int)).tolist()
        rows = list(zip(*columns.values(), strict=True))
        found = JobResults(Path(folder), [dict(zip(columns, row, strict=True)) for row in rows])
        for frame, step in zip(columns["frame"], columns["timestep"], strict=True):
            # Each worker, and each part of a resumed run, has seen only its own frames.
            self._number(frame, step)
            found.files += self.outputs.publish(frame, step, staging)
        found.files.append(found.directory / _SUMMARY)
        lines = (",".join(map(str, row)) + "\n" for row in [columns, *rows])
        staging.write_text(str(found.files[-1]), lines)
        found.results, found.analysis = results, results if self.job.analyzes else None
        return found


def _graph(job: JobFile, settings: Settings, frame: Frame) -> tuple[Graph, dict[str, Matches]]:
    """The graph of a frame, and the matches of each pattern by its label."""
    table, rule = job.graph, settings.clustering.link_rule
    layout = build.Layout(
        nodes=table.nodes,
        molecules=table.molecules,
        attributes=table.attributes,
        parallel_edges=table.parallel_edges,
    )
    matches = {
        part.label: part.pattern.search(frame, unique=table.unique, threads=settings.threads)
        for part in patterns_of(rule)
    }
    if isinstance(rule, PatternRule):
        found = matches[rule.label]
        return build.from_matches(frame, found, rule.edge, table.directed, **layout), matches
    if matches:
        edges = {part.label: part.edge for part in patterns_of(rule)}
        return build.from_matches(frame, matches, edges, table.directed, **layout), matches
    if table.bonds:
        return build.from_bonds(frame, **layout), {}
    if table.cutoffs is not None and isinstance(rule, DistanceRule):
        return build.from_cutoffs(frame, rule.as_plan()["cutoffs"], **layout), {}
    return build.from_rule(frame, settings.clustering, table.connectivity, **layout), {}


def _measure(job: JobFile, network: Graph) -> dict[str, float]:
    """Give the graph the measures that the job asks for, and sum it up."""
    clusters = network.clusters(job.settings.clustering.min_cluster_size, job.settings.analysis)
    row: dict[str, float] = {
        "timestep": network.timestep,
        "nodes": len(network.nodes),
        "edges": len(network.edges),
        "clusters": len(clusters),
        "largest": int(clusters.sizes.max(initial=0)),
        "dimension": int(clusters.dimensions.max(initial=0)),
        "percolates": int(clusters.percolating.any()),
    }
    for measure in job.graph.measures:
        if measure == "modularity":
            row[measure] = network.modularity()
        elif measure.endswith("_degree"):
            network.degree("in" if measure == "in_degree" else "out")
        else:
            getattr(network, measure)()
    return row
