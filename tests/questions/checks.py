"""Answers that are worked out without Percolith."""

import io
from pathlib import Path
from types import SimpleNamespace

import brute
import numpy as np
import pandas
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


def dump_frames(path):
    """The step, the edges of the box and the table of each frame of a dump, or of a dump local."""
    frames = []
    for block in Path(path).read_text().split("ITEM: TIMESTEP\n")[1:]:
        lines = block.splitlines()
        names = lines[7].split()[2:]
        rows = "\n".join(line for line in lines[8 : 8 + int(lines[2])])
        table = pandas.read_csv(io.StringIO(rows), sep=r"\s+", names=names)
        table = table.sort_values(names[0], ignore_index=True)
        box = np.ptp(np.loadtxt(lines[4:7]), axis=1)
        frames.append(SimpleNamespace(step=int(lines[0]), box=box, table=table))
    return frames


def positions(frame):
    return frame.table[["x", "y", "z"]].to_numpy(float)


def components(count, pairs):
    """For each of so many nodes, the number of its cluster."""
    first, second = np.reshape(pairs, (-1, 2)).astype(int).T
    matrix = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(matrix, directed=False)[1]


def sizes_of(labels):
    return np.unique(labels, return_counts=True)[1]


def assert_sizes(row, sizes):
    """A row of the table of frames fits clusters of these sizes, where lone nodes do not count."""
    linked = sizes[sizes > 1]
    assert (row.clusters, row.largest_cluster_size) == (len(linked), linked.max(initial=0))
    np.testing.assert_allclose(row.concentrations, linked.sum() / sizes.sum())
    if len(linked) and not row.percolation_probability:
        np.testing.assert_allclose(row.average_cluster_size, (linked**2).sum() / linked.sum())


def highest_dimension(points, box, links):
    """The most directions in which a cluster of links (i, j, shift) wraps."""
    frame = SimpleNamespace(positions=points, lattice=np.diag(box))
    found = brute.components(frame, range(len(points)), links, 1)
    return max(cluster.dimension for cluster in found)


def nearest_images(points, box, pairs):
    """Pairs as links (i, j, shift) to the nearest image."""
    return [
        (i, j, tuple(np.rint((points[i] - points[j]) / box).astype(int).tolist())) for i, j in pairs
    ]


def distances(first, second, box, periodic=True):
    """From each point of one set to the nearest image of each point of another."""
    steps = first[:, None] - second
    return np.linalg.norm(steps - periodic * box * np.rint(steps / box), axis=2)


def gel_dimensions():
    """For each step of `gel.dump` and `bonds.local`, the highest dimension."""
    found = {}
    for atoms, bonds in zip(dump_frames("gel.dump"), dump_frames("bonds.local"), strict=True):
        points, pairs = positions(atoms), bonds.table.to_numpy(int)[:, 1:] - 1
        links = nearest_images(points, atoms.box, pairs.tolist())
        found[atoms.step] = highest_dimension(points, atoms.box, links)
    return found
