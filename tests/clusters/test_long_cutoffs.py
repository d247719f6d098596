"""Cutoffs that hold many pairs: clusters that keep none, and critical cutoffs that list none."""

import brute
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import percolith
from percolith._native.cluster import Clusters as NativeClusters


def lumps(kind, seed):
    """A dense sheet, rod and ball, and a few lone atoms, each more than 3 Å from the others."""
    random = np.random.default_rng(seed)
    lattice = np.array([[7.0, 0, 0], [2, 14, 0], [-1, 3, 40]])
    parts = [
        random.random((1100, 3)) * [1, 1, 0.02],
        random.random((500, 3)) * [1, 0.1, 0.03] + [0, 0, 0.25],
        random.random((400, 3)) * [0.3, 0.15, 0.06] + [0.9, 0.95, 0.5],
        [[0.5, 0.1, 0.8], [0.5, 0.6, 0.8]],
    ]
    pbc = {"periodic": [1, 1, 1], "slab": [0, 1, 1], "open": [0, 0, 0]}[kind]
    fractions = random.permutation(np.concatenate(parts))
    positions = (fractions + random.integers(-2, 3, fractions.shape) * pbc) @ lattice
    symbols = random.choice(["A", "B"], len(positions))
    return percolith.Frame.from_arrays(symbols, positions, lattice, np.array(pbc, bool))


@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        ("periodic", "alike"),
        ("slab", "unlike"),
        ("periodic", "coordinated"),
        ("open", "coordinated"),
    ],
)
def test_clusters_without_their_pairs_are_those_of_the_listed_pairs(kind, rule):
    frame = lumps(kind, seed=len(rule))
    last, options = "B" if rule == "unlike" else "A", {}
    if rule != "unlike":
        frame = frame.replace(symbols="A")
    pairs = percolith.neighbors(frame, 3.0)
    assert len(pairs) > 2**18
    nodes, kept = np.arange(len(frame)), np.ones(len(pairs), bool)
    if rule == "unlike":
        kept = frame.symbols[pairs.i] != frame.symbols[pairs.j]
    if rule == "coordinated":
        options = {"with_coordination_number": True, "coordination_range": [290, 400]}
        counts = np.bincount(np.r_[pairs.i, pairs.j], minlength=len(frame))
        fits = (counts >= 290) & (counts <= 400)
        nodes, kept = nodes[fits], fits[pairs.i] & fits[pairs.j]
    links = np.c_[pairs.i, pairs.j, pairs.shifts][kept]
    listed = NativeClusters.from_links(frame.handle, nodes.astype(np.uint32), links, 1)

    settings = percolith.ClusteringSettings(
        connectivity=["A", last], cutoffs=[("A", last, 3.0)], min_cluster_size=1, **options
    )
    [found] = percolith.find_clusters(frame, settings).values()
    for name in ("sizes", "dimensions", "labels"):
        np.testing.assert_array_equal(getattr(found, name), getattr(listed, name))
    np.testing.assert_array_equal(found.links, listed.links())
    np.testing.assert_allclose(found.gyration_radii, listed.gyration_radii, atol=1e-9)
    unwrapped = np.concatenate([cluster.unwrapped_positions for cluster in found])
    np.testing.assert_allclose(unwrapped, listed.unwrapped()[1], atol=1e-9)
    if (kind, rule) == ("periodic", "alike"):
        assert found.dimensions.tolist() == [2, 1, 0, 0, 0]


def droplets(seed, pbc):
    """Two droplets and some strays in a skewed cell that is mostly empty."""
    random = np.random.default_rng(seed)
    lattice = np.diag([30.0, 45, 70]) + random.normal(size=(3, 3)) * 5
    middles = random.random((7, 3)) @ lattice
    positions = middles.repeat([110, 70, 1, 1, 1, 2, 3], axis=0)
    positions += random.normal(size=positions.shape)
    positions += (random.integers(-2, 3, positions.shape) * pbc) @ lattice
    symbols = random.choice(list("ABX"), len(positions))
    return percolith.Frame.from_arrays(symbols, positions, lattice, pbc)


def joined(frame, pairs, chain, cutoff):
    """The largest size and dimension, from all pairs. A bridge is a vertex behind the atoms."""
    atoms, symbols, near = len(frame), frame.symbols, pairs.distances <= cutoff
    rows = np.r_[
        np.c_[pairs.i, pairs.j, pairs.shifts][near], np.c_[pairs.j, pairs.i, -pairs.shifts][near]
    ]
    to_each = [
        rows[(symbols[rows[:, 0]] == chain[1]) & (symbols[rows[:, 1]] == end)] for end in chain[::2]
    ]
    links = np.concatenate(to_each)
    if len(chain) == 3:
        links = links[np.isin(links[:, 0], np.intersect1d(*(own[:, 0] for own in to_each)))]
        links[:, 0] += atoms
    twice = frame.take(np.tile(np.arange(atoms), 2))
    found = NativeClusters.from_links(twice.handle, np.arange(2 * atoms, dtype=np.uint32), links, 1)
    return np.bincount(found.labels[:atoms]).max(), found.dimensions.max()


@pytest.mark.parametrize("chain", ["AA", "AB", "AXA", "AXB", "AAA"])
@pytest.mark.parametrize("pbc", [(True, True, True), (True, False, True), (False, False, False)])
def test_critical_cutoffs_of_droplets_are_where_their_clusters_change(chain, pbc):
    frame = droplets(len(chain) + sum(pbc), pbc)
    frame = frame.replace(symbols="A") if set(chain) == {"A"} else frame
    critical = percolith.critical_cutoff(frame, list(chain))

    pairs = percolith.neighbors(frame, max([*critical[: sum(pbc)], critical.cutoffs[-1]]) + 0.1)
    assert np.isfinite(critical).sum() == sum(pbc)
    for dimension, cutoff in enumerate(critical[: sum(pbc)], 1):
        assert joined(frame, pairs, chain, cutoff - 1e-6)[1] < dimension
        assert joined(frame, pairs, chain, cutoff + 1e-9)[1] >= dimension
    for cutoff in np.r_[critical.cutoffs[-3:] + 1e-10, critical.cutoffs[-3:] - 1e-6]:
        assert critical.sizes_at(cutoff)[0] == joined(frame, pairs, chain, cutoff)[0]


def test_the_last_steps_in_open_space_are_the_longest_edges_of_the_spanning_tree():
    frame = droplets(1, (False, False, False)).replace(symbols="A")
    edges = minimum_spanning_tree(cdist(frame.positions, frame.positions)).data
    critical = percolith.critical_cutoff(frame, "A-A", min_cluster_size=1)
    np.testing.assert_allclose(critical.cutoffs, np.sort(edges))


def test_a_tie_at_max_cutoff_is_within_it():
    grid = np.argwhere(np.ones((10, 10, 10))) * 2.3
    critical = percolith.critical_cutoff(
        percolith.Frame.from_arrays("C", grid, [23] * 3), "C-C", max_cutoff=2.3
    )
    assert list(critical) == pytest.approx([2.3] * 3)
    assert critical.sizes_at(2.3)[0] == 1000


@pytest.mark.parametrize("kind", ["skewed", "thin", "slab"])
def test_a_far_max_cutoff_changes_no_critical_cutoff(kind):
    frame = brute.system(kind, 0)
    near, far = (percolith.critical_cutoff(frame, "A-B", max_cutoff=m) for m in (None, 1e4))
    assert list(near) == list(far)
    assert far.largest_sizes[-1] == np.isin(frame.symbols, ["A", "B"]).sum()
