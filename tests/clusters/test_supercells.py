"""An endless cluster always counts, so that a cell and its supercell agree."""

import brute
import numpy as np
import pytest

import percolith

PERIODIC = ("cubic", "skewed", "thin", "slab", "wire", "left-handed", "tiny")
CHAINS = (["A", "A"], ["A", "B"], ["A", "X", "A"], ["A", "X", "B"], ["A", "A", "A"])
COORDINATED = {"with_coordination_number": True, "coordination_range": [1, 4]}
SHARING = {"with_number_of_shared": True, "shared_threshold_mode": "minimum"}
CONDITIONS = (
    {},
    COORDINATED,
    {**COORDINATED, "with_mixing": True, "coordination_mode": "different_type"},
    SHARING,
    {**SHARING, "shared_rule": "node"},
    {**SHARING, "shared_threshold_mode": "exact", "shared_threshold": 2},
)


def cell_and_supercell(kind, seed):
    random = np.random.default_rng(seed)
    frame = brute.system(kind, seed, atoms=int(random.integers(3, 9)))
    repeats = np.where(frame.pbc, random.permutation([1, 2, 3]) + seed % 2, 1)
    cells = np.argwhere(np.ones(repeats)) @ frame.lattice
    positions = (cells[:, None] + frame.positions).reshape(-1, 3)
    symbols = np.tile(frame.symbols, len(cells))
    lattice = frame.lattice * repeats[:, None]
    return frame, percolith.Frame.from_arrays(symbols, positions, lattice, frame.pbc)


def dimensions(frame, rule):
    found = percolith.find_clusters(frame, rule)
    return {label: set(clusters.dimensions.tolist()) for label, clusters in found.items()}


@pytest.mark.parametrize("kind", PERIODIC)
def test_a_cell_and_its_supercell_have_the_same_dimensions(kind):
    seen = set()
    for seed in range(2 * len(CHAINS) * len(CONDITIONS)):
        random, chain = np.random.default_rng(seed), CHAINS[seed % len(CHAINS)]
        rule = percolith.ClusteringSettings(
            criterion="bond" if len(chain) == 3 else "distance",
            connectivity=chain,
            cutoffs=[(a, b, random.uniform(0.8, 2.4)) for a, b in ("AA", "AB", "AX", "BX")],
            min_cluster_size=int(random.choice([1, 2, 3, 1000])),
            **CONDITIONS[seed % len(CONDITIONS)],
        )
        small, large = (dimensions(frame, rule) for frame in cell_and_supercell(kind, seed))
        assert small == large, seed
        seen = seen.union(*small.values())
    assert {0, 1} <= seen


@pytest.mark.parametrize("kind", PERIODIC)
def test_a_cell_and_its_supercell_have_the_same_critical_cutoffs(kind):
    for seed in range(3 * len(CHAINS)):
        chain, size = CHAINS[seed % len(CHAINS)], [1, 2, 1000][seed % 3]
        frames = cell_and_supercell(kind, seed)
        small, large = (percolith.critical_cutoff(f, chain, min_cluster_size=size) for f in frames)
        assert list(small) == pytest.approx(list(large), abs=1e-9), seed
        assert np.isfinite(small).sum() == sum(frames[0].pbc)


def test_a_crystal_with_one_site_in_its_cell_percolates(inputs):
    frame = percolith.open("one-site.xyz")[0]
    rule = percolith.ClusteringSettings(connectivity=["Li", "Li"], cutoffs=[("Li", "Li", 3.1)])
    found = percolith.find_clusters(frame, rule)["Li-Li"]
    assert (found.sizes.tolist(), found.dimensions.tolist()) == ([1], [3])
    assert found.observables["order_parameter"] == 1
    critical = percolith.critical_cutoff(frame, "Li-Li")
    assert list(critical) == [3, 3, 3]
    assert critical.sizes_at([2.9, 3.0])[0].tolist() == [0, 1]
