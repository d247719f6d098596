"""A graph for each frame of a trajectory, as a job file asks."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..core import Frame, System
from ..cutoffs import resolve_cutoffs
from ..errors import SettingsError, warn
from ..execution import hints
from ..execution.guards import planned_outputs
from ..execution.leftovers import Leftovers, result_files
from ..execution.staging import Staging
from ..io.reader import ReaderFactory
from ..main import _run
from ..results import Results
from ..utils.files import keeping_pipes, sparing
from ..utils.progress import progress_bar
from . import arguments, build
from .job_file import JobFile
from .network import Graph
from .outputs import Outputs
from .pattern import Matches

_SUMMARY = "graphs.csv"


@dataclass
class JobResults:
    """What a graph job found and wrote.

    Attributes:
        directory: The project's folder.
        frames: A row of `graphs.csv` for each frame.
        files: The files of the frames, and `graphs.csv`.
        analysis: What `main` gave, if the job has an `[analysis]`.
    """

    directory: Path
    frames: list[dict[str, float]] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    analysis: Results | None = None


def run_job(path: arguments.Name, *, progress: bool = False, clean: bool = False) -> JobResults:
    """Make, measure and write the graph of each frame that the job file at `path` selects.

    The files appear only once every frame is done. Files of an earlier job that this one does not
    replace are named in a warning, or with `clean` removed.
    """
    job = JobFile.load(path)
    settings, folder = job.settings, job.settings.output_directory
    with keeping_pipes(), sparing(settings._inputs()) as inputs:
        with _naming(path):
            outputs = Outputs(job)
        earlier = [*outputs.earlier(), *result_files(folder, settings)]
        leftovers = Leftovers(folder, earlier, inputs.holds)
        with Staging(folder, inputs.check) as staging:
            staging.check([os.path.join(folder, _SUMMARY), *outputs.replaceable()])
            staging.check(planned_outputs(settings) if job.analyzes else [])
            system = System(ReaderFactory(settings).get_reader(), settings)
            with _naming(path):
                results = _graphs(job, system, outputs, staging, progress)
            if job.analyzes:
                results.analysis = _run(settings, staging, progress=progress)
            elif not any(row["edges"] for row in results.frames):
                warn(_hint(job))
    leftovers.settle(clean=clean)
    return results


@contextmanager
def _naming(path: arguments.Name) -> Iterator[None]:
    """Starts the message of a faulty setting with the job file."""
    try:
        yield
    except SettingsError as error:
        raise SettingsError(f"{os.fspath(path)}: {error}") from None


def _graphs(
    job: JobFile, system: System, outputs: Outputs, staging: Staging, progress: bool
) -> JobResults:
    """Go through the frames."""
    settings = job.settings
    results, numbered = JobResults(Path(settings.output_directory)), dict[int, int]()

    def bounded(frame: Frame) -> Frame:
        frame = Frame._wrap(settings._boundaries().impose(frame._native), frame.frame_id)
        return frame.replace(timestep=None) if job.output.number_by == "frame" else frame

    first = (bounded(frame) for frame, _ in zip(system.iter_frames(), range(8), strict=False))
    settings.clustering, _ = resolve_cutoffs(settings.clustering, first)
    with progress_bar(len(system._frames), settings.project_name, progress) as advance:
        for frame in map(bounded, system.iter_frames()):
            step = arguments.timestep_of(frame)
            if numbered.setdefault(step, frame.frame_id) != frame.frame_id:
                raise SettingsError(
                    f"frames {numbered[step]} and {frame.frame_id} both have the timestep "
                    f'{step}, so their files would be one: set number_by = "frame" in [output]'
                )
            network, matches = _graph(job, frame)
            results.frames.append(_measure(job, network, frame.frame_id))
            results.files += outputs.write(network, matches, staging)
            advance(1)
    if not results.frames:
        raise SettingsError("every selected frame is damaged")
    rows: list[list[Any]] = [list(results.frames[0])]
    rows += (list(row.values()) for row in results.frames)
    results.files.append(results.directory / _SUMMARY)
    staging.write_text(str(results.files[-1]), (",".join(map(str, row)) + "\n" for row in rows))
    return results


def _graph(job: JobFile, frame: Frame) -> tuple[Graph, Matches | None]:
    table = job.graph
    layout = build.Layout(
        nodes=table.nodes,
        molecules=table.molecules,
        attributes=table.attributes,
        parallel_edges=table.parallel_edges,
    )
    if rule := job.pattern:
        matches = rule.pattern.search(frame, unique=table.unique, threads=job.settings.threads)
        return build.from_matches(frame, matches, rule.edge, table.directed, **layout), matches
    if table.bonds:
        return build.from_bonds(frame, **layout), None
    if table.cutoffs is not None:
        return build.from_cutoffs(frame, table.cutoffs, **layout), None
    return build.from_rule(frame, job.settings.clustering, table.connectivity, **layout), None


def _measure(job: JobFile, network: Graph, frame_id: int) -> dict[str, float]:
    """Give the graph the measures that the job asks for, and sum it up."""
    clusters = network.clusters(job.settings.clustering.min_cluster_size, job.settings.analysis)
    row: dict[str, float] = {
        "frame": frame_id,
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


def _hint(job: JobFile) -> str:
    """Why no graph may have an edge."""
    if job.graph.bonds:
        return "nothing is linked in any frame: there are no bonds between the nodes"
    if (cutoffs := job.graph.cutoffs) is None:
        return hints.for_rule(job.settings.clustering)
    distances = [cutoffs] if isinstance(cutoffs, float) else []
    if isinstance(cutoffs, list):
        distances = [row[-1] for row in cutoffs if isinstance(row[-1], float)]
    return hints.hint(distances, ["atoms that are joined through a bridge need [clustering]"])
