"""What a run writes beside its results: its clusters unwrapped, its log and its performance."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np

from .._native import __version__
from ..config.settings import Settings
from ..core.cluster import Cluster
from ..utils.aesthetics import title
from ..utils.files import file_name
from ..utils.performance import Performance

Write: TypeAlias = Callable[[str, str | Iterable[str]], None]

_PROPERTIES = (
    "Properties=species:S:1:index:I:1:pos:R:3:cluster_id:I:1:coordination:I:1"
    ":percolating:I:1:spanning:I:1"
)


def print_clusters(settings: Settings, clusters: list[Cluster], write: Write) -> None:
    """Write the clusters of a frame, or have a user's writer do so."""
    if writer := _users(settings, "ClustersWriter"):
        writer.set_clusters(clusters)
        writer.write()
        return
    for path, lines in cluster_files(settings, clusters):
        write(path, lines)


def write_log(settings: Settings, write: Write) -> None:
    """Write the log, or have a user's writer do so."""
    if writer := _users(settings, "LogsWriter"):
        writer.write()
    else:
        write(*log_file(settings))


def write_performance(settings: Settings, performance: Performance, write: Write) -> None:
    """Write the time and the memory that a run took, or have a user's writer do so."""
    if writer := _users(settings, "PerformanceWriter"):
        writer.write(performance)
    else:
        write(*performance_file(settings, performance))


def _users(settings: Settings, name: str) -> Any:
    return settings.extensions and settings.extensions.writer(name, settings)


def log_file(settings: Settings) -> tuple[str, str]:
    """The path and the text of the log: the version and all settings."""
    path = os.path.join(settings.output_directory, "log.txt")
    return path, f"{title(__version__)}\n{settings}\n"


def performance_file(settings: Settings, performance: Performance) -> tuple[str, str]:
    """The path and the JSON of a `Performance`."""
    name = f"performance_{file_name(performance.name)}.json"
    text = json.dumps(dataclasses.asdict(performance), indent=2, default=_plain)
    return os.path.join(settings.output_directory, name), f"{text}\n"


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else str(value)


def cluster_files(settings: Settings, clusters: list[Cluster]) -> Iterator[tuple[str, list[str]]]:
    """The path and the lines of each file of a frame's clusters: extended XYZ, and their links."""
    if (mode := settings.clustering.print_mode) == "none":
        return
    files: dict[str, list[Cluster]] = {}
    largest: dict[str, Cluster] = {}
    for cluster in sorted(clusters, key=lambda cluster: -cluster.size):
        cluster.is_spanning = largest.setdefault(cluster.connectivity, cluster) is cluster
        files.setdefault(_stem(cluster, mode), []).append(cluster)
    for stem, members in files.items():
        path = os.path.join(settings.output_directory, "unwrapped_clusters", stem)
        atoms, bonds = _lines(members)
        yield f"{path}.xyz", atoms
        # Nexus-CAT lists only links through a bridge.
        is_listed = not settings.analysis.nexus_cat or settings.clustering.criterion == "bond"
        yield f"{path}.bonds", bonds if is_listed else []


def _stem(cluster: Cluster, mode: str) -> str:
    label, frame = file_name(cluster.connectivity), f"frame_{cluster.frame_id}"
    return {
        "all": f"all_unwrapped_clusters-{frame}",
        "connectivity": os.path.join(label, f"{label}_unwrapped_clusters-{frame}"),
        "individual": os.path.join(label, f"cluster-{frame}-id_{cluster.root_id}"),
    }[mode]


def _lines(clusters: list[Cluster]) -> tuple[list[str], list[str]]:
    """The lines of the file of atoms, and of the file of links."""
    rows: list[str] = []
    bonds: list[str] = []
    bridges: set[int] = set()
    for cluster in clusters:
        # A node can be in clusters of several connectivities, and has a row in each.
        places = enumerate(zip(cluster.indices, cluster.symbols, strict=True), len(rows) + 1)
        names = {index: f"{_word(symbol)}({place})" for place, (index, symbol) in places}
        bonds.extend(f"{names[a]}-{names[b]}\n" for a, b in cluster.linkages)
        rows.extend(_rows(cluster, bridges))
    header = _PROPERTIES
    if (lattice := clusters[0].lattice) is not None:
        header = f'Lattice="{" ".join(map(repr, lattice.ravel().tolist()))}" {header}'
        if not all(pbc := clusters[0].periodic_axes()):
            header += f' pbc="{" ".join("T" if axis else "F" for axis in pbc)}"'
    return [f"{len(rows)}\n{header}\n", *rows], bonds


def _rows(cluster: Cluster, bridges: set[int]) -> Iterator[str]:
    """The nodes, then those of the bridges that are not yet among `bridges`."""
    positions = np.asarray(cluster.unwrapped_positions).tolist()
    atoms = list(
        zip(cluster.symbols, cluster.indices, positions, cluster.coordinations(), strict=True)
    )
    for index, atom in cluster.decoration_atoms.items():
        if index not in bridges:
            bridges.add(index)
            atoms.append((atom["symbol"], index, atom["position"], atom["coordination"]))
    flags = f"{cluster.dimension} {int(cluster.is_spanning)}"
    for symbol, index, (x, y, z), count in atoms:
        yield f"{_word(symbol)} {index} {x:.5f} {y:.5f} {z:.5f} {cluster.root_id} {count} {flags}\n"


def _word(symbol: str) -> str:
    return "_".join(symbol.split()) or "X"
