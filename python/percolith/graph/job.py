"""A graph for each frame of a trajectory, as a job file asks."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..core import Frame, System
from ..cutoffs import resolve_cutoffs
from ..errors import SettingsError
from ..io.reader import ReaderFactory
from ..main import main
from ..results import Results
from ..utils.files import file_name, write_text
from ..utils.progress import progress_bar
from . import arguments, build
from .job_file import JobFile
from .network import Graph
from .pattern import Matches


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


def run_job(path: arguments.Name, *, progress: bool = False) -> JobResults:
    """Make, measure and write the graph of each frame that the job file at `path` selects."""
    job = JobFile.load(path)
    settings = job.settings
    system = System(ReaderFactory(settings).get_reader(), settings)
    results, numbered = JobResults(Path(settings.output_directory)), dict[int, int]()

    def bounded(frame: Frame) -> Frame:
        frame = Frame._wrap(settings._boundaries().impose(frame._native), frame.frame_id)
        return frame.replace(timestep=None) if job.output.number_by == "frame" else frame

    try:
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
                results.files += _write(job, network, matches)
                advance(1)
    except SettingsError as error:
        raise SettingsError(f"{os.fspath(path)}: {error}") from None
    if not results.frames:
        raise SettingsError(f"{os.fspath(path)}: every selected frame is damaged")
    rows: list[list[Any]] = [list(results.frames[0])]
    rows += (list(row.values()) for row in results.frames)
    results.files.append(results.directory / "graphs.csv")
    write_text(results.files[-1], (",".join(map(str, row)) + "\n" for row in rows))
    if job.analyzes:
        results.analysis = main(settings, progress=progress)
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


def _write(job: JobFile, network: Graph, matches: Matches | None) -> list[Path]:
    output, delimiter = job.output, job.output.delimiter

    def inside(name: Any) -> str:
        return os.path.join(job.settings.output_directory, os.path.expanduser(name))

    files = []
    for table in output.histograms:
        histogram = network.histogram(**{key: table[key] for key in table.keys() - {"name"}})
        name = table.get("name", file_name(histogram.attribute) + ".hst")
        files.append(histogram.write(inside(name), delimiter=delimiter))
    if output.nodes is not None:
        name = inside(output.nodes)
        files.append(network.write_nodes(name, output.node_attributes, delimiter=delimiter))
    if output.edges is not None:
        chosen = output.edge_attributes, output.end_attributes
        files.append(network.write_edges(inside(output.edges), *chosen, delimiter=delimiter))
    if output.matches is not None and matches is not None:
        files.append(matches.write(inside(output.matches), delimiter=delimiter))
    return files + [network.write(inside(name)) for name in output.structures]
