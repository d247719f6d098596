"""Unwrapped clusters as extended XYZ, each file with a list of its links."""

from __future__ import annotations

import os
from collections.abc import Iterator

import numpy as np

from ...config.settings import Settings
from ...core.cluster import Cluster
from ...utils.files import file_name
from .base_writer import BaseWriter

_PROPERTIES = (
    "Properties=species:S:1:index:I:1:pos:R:3:cluster_id:I:1:coordination:I:1"
    ":percolating:I:1:spanning:I:1"
)


class ClustersWriter(BaseWriter):
    """Writes the clusters of one frame under `unwrapped_clusters/`, as `print_mode` says."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._clusters: list[Cluster] = []

    def set_clusters(self, clusters: list[Cluster]) -> None:
        self._clusters = sorted(clusters, key=lambda cluster: -cluster.size)

    def write(self) -> None:
        if self._settings.clustering.print_mode == "none":
            return
        files: dict[str, list[Cluster]] = {}
        largest: dict[str, Cluster] = {}
        for cluster in self._clusters:
            cluster.is_spanning = largest.setdefault(cluster.connectivity, cluster) is cluster
            files.setdefault(self._stem(cluster), []).append(cluster)
        for stem, clusters in files.items():
            path = os.path.join(self._settings.output_directory, "unwrapped_clusters", stem)
            atoms, bonds = _lines(clusters)
            self._write_text(f"{path}.xyz", atoms)
            self._write_text(f"{path}.bonds", bonds)

    def _stem(self, cluster: Cluster) -> str:
        label, frame = file_name(cluster.connectivity), f"frame_{cluster.frame_id}"
        return {
            "all": f"all_unwrapped_clusters-{frame}",
            "connectivity": os.path.join(label, f"{label}_unwrapped_clusters-{frame}"),
            "individual": os.path.join(label, f"cluster-{frame}-id_{cluster.root_id}"),
        }[self._settings.clustering.print_mode]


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
        if not all(pbc := clusters[0]._pbc()):
            header += f' pbc="{" ".join("T" if axis else "F" for axis in pbc)}"'
    return [f"{len(rows)}\n{header}\n", *rows], bonds


def _rows(cluster: Cluster, bridges: set[int]) -> Iterator[str]:
    """The nodes, then those of the bridges that are not yet among `bridges`."""
    positions = np.asarray(cluster.unwrapped_positions).tolist()
    atoms = list(
        zip(cluster.symbols, cluster.indices, positions, cluster._coordinations(), strict=True)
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
