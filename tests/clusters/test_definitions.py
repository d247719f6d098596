"""Neighbours and clusters against brute force, in every kind of cell."""

import brute
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import percolith
from percolith import ClusteringSettings, Frame

seeds = st.integers(0, 2**32)
modes = st.sampled_from(["all_types", "same_type", "different_type", "X"])


@st.composite
def rules(draw):
    chain = draw(st.sampled_from(["AA", "AB", "AXA", "AXB", "AAA", "ABB"]))
    pairs = ("AA", "AB", "AX", "BB", "BX", "XX")
    options = {
        "criterion": "bond" if len(chain) == 3 else "distance",
        "connectivity": list(chain),
        "cutoffs": [(a, b, draw(st.sampled_from([1.1, 1.4, 1.7, 2.0]))) for a, b in pairs],
        "min_cluster_size": draw(st.sampled_from([2, 1, 3])),
    }
    if draw(st.booleans()):
        low = draw(st.integers(0, 4))
        options |= {
            "with_coordination_number": True,
            "coordination_mode": draw(modes),
            "coordination_range": [low, low + draw(st.integers(0, 3))],
        }
        options |= draw(
            st.sampled_from(
                [{}, {"with_pairwise": True}, {"with_mixing": True}, {"with_alternating": True}]
            )
        )
    if draw(st.booleans()):
        options |= {
            "with_number_of_shared": True,
            "shared_mode": draw(modes),
            "shared_threshold": draw(st.integers(0, 2)),
            "shared_threshold_mode": draw(st.sampled_from(["exact", "minimum", "maximum"])),
            "shared_rule": draw(st.sampled_from(["link", "node"])),
        }
    return ClusteringSettings(**options)


@pytest.mark.parametrize("cell", brute.CELLS)
@settings(max_examples=12)
@given(seed=seeds, cutoff=st.floats(0.5, 3.5), per_pair=st.booleans())
def test_neighbors_are_those_of_every_image(cell, seed, cutoff, per_pair):
    frame = brute.system(cell, seed)
    limits = {"AA": cutoff, "AB": cutoff / 2, "BX": cutoff * 0.8}
    near = brute.neighbors(
        frame, lambda a, b: limits.get("".join(sorted(a + b))) if per_pair else cutoff
    )
    pairs = percolith.neighbors(
        frame,
        [percolith.Cutoff(*key, limit) for key, limit in limits.items()] if per_pair else cutoff,
    )

    keys = zip(pairs.i.tolist(), pairs.j.tolist(), map(tuple, pairs.shifts.tolist()), strict=True)
    found = dict(zip(keys, pairs.distances, strict=True))
    expected = {
        (i, j, shift): distance
        for i, own in enumerate(near)
        for (j, shift), distance in own.items()
        if i < j or (i == j and shift > (0, 0, 0))
    }
    assert len(found) == len(pairs)
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("cell", brute.CELLS)
@settings(max_examples=45)
@given(seed=seeds, rule=rules(), lowest=st.sampled_from([None, 1, 2]))
def test_clusters_are_those_of_the_definitions(cell, seed, rule, lowest):
    frame = brute.system(cell, seed, atoms=26)
    expected, nodes = brute.clusters(frame, rule)
    found = percolith.find_clusters(
        frame, rule, percolith.AnalysisSettings(percolation_dimension=lowest)
    )

    for clusters, truth in zip(found.values(), expected, strict=True):
        assert [np.flatnonzero(clusters.labels == k).tolist() for k in range(len(clusters))] == [
            c.atoms for c in truth
        ]
        assert clusters.sizes.tolist() == [len(c.atoms) for c in truth]
        assert clusters.dimensions.tolist() == [c.dimension for c in truth]
        assert [cluster.percolation_probability for cluster in clusters] == [
            c.directions for c in truth
        ]
        assert sorted(map(tuple, clusters.links.tolist())) == sorted(
            link for c in truth for link in c.links if link[0] <= link[1]
        )
        assert clusters.gyration_radii == pytest.approx([c.radius for c in truth], abs=1e-8)
        for cluster, own, tensor in zip(clusters, truth, clusters.gyration_tensors, strict=True):
            offsets = own.unwrapped - own.unwrapped.mean(axis=0)
            np.testing.assert_allclose(
                cluster.unwrapped_positions - cluster.center_of_mass, offsets, atol=1e-8
            )
            np.testing.assert_allclose(tensor, offsets.T @ offsets / len(offsets), atol=1e-7)
            cells = (cluster.center_of_mass - own.unwrapped.mean(axis=0)) @ np.linalg.inv(
                np.eye(3) if frame.lattice is None else frame.lattice
            )
            np.testing.assert_allclose(cells, np.rint(cells) * frame.pbc, atol=1e-7)
        threshold = lowest or max(sum(frame.pbc), 1)
        assert clusters.observables == pytest.approx(
            brute.observables(truth, nodes, threshold), abs=1e-8
        )


@pytest.mark.parametrize("cell", [cell for cell in brute.CELLS if cell != "tiny"])
@pytest.mark.parametrize(("seed", "chain"), [(1, "AA"), (2, "AXB")])
def test_sizes_and_dimensions_ignore_place_rotation_order_and_threads(cell, seed, chain):
    frame, random = brute.system(cell, seed, atoms=20_000), np.random.default_rng(seed)
    rule = ClusteringSettings(
        criterion="bond" if len(chain) == 3 else "distance",
        connectivity=list(chain),
        cutoffs=[("A", "A", 1.6), ("A", "X", 1.3), ("B", "X", 1.4)],
    )

    def outline(frame, threads=None):
        [clusters] = percolith.find_clusters(frame, rule, threads=threads).values()
        return sorted(zip(clusters.sizes.tolist(), clusters.dimensions.tolist(), strict=True))

    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    lattice = None if frame.lattice is None else frame.lattice @ turn
    expected = outline(frame, 1)
    assert len(expected) > 100
    assert (
        outline(frame.replace(positions=frame.positions + random.normal(size=3) * 50)) == expected
    )
    assert outline(frame.replace(positions=frame.positions @ turn, lattice=lattice)) == expected
    assert outline(frame.take(random.permutation(len(frame)))) == expected
    [one], [five] = (
        percolith.find_clusters(frame, rule, threads=count).values() for count in (1, 5)
    )
    for name in ("labels", "dimensions", "gyration_radii", "centers", "links"):
        assert np.array_equal(getattr(one, name), getattr(five, name))


def spread(shape, atoms):
    """Points with a few neighbours each, and their box. A body lies across the box's corner."""
    random = np.random.default_rng(atoms)
    edges = np.array([1.0, 1.3, 2.1]) * (atoms / 1.8) ** (1 / 3)
    positions = (random.random((atoms, 3)) - 0.5) * edges
    box = edges * {"bulk": 1, "film": [1, 1, 50], "gas": 1}.get(shape, 300)
    if shape == "gas":
        positions, box = positions * 2.5, box * 2.5
    elif shape == "droplet in vapour":
        positions[::50] = random.random((len(positions[::50]), 3)) * box
    elif shape == "three droplets":
        positions = positions * 0.7 + random.integers(0, 3, (atoms, 1)) * box / 3
    elif shape == "diagonal thread":
        positions = random.random((atoms, 1)) * box + random.normal(0, 0.5, (atoms, 3))
    return positions % box, box


SHAPES = ["bulk", "film", "gas", "droplet in vapour", "three droplets", "diagonal thread"]


@pytest.mark.parametrize(("shape", "atoms"), [("bulk", 3_000), *((own, 40_000) for own in SHAPES)])
def test_large_systems_agree_with_scipy(shape, atoms):
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    positions, edges = spread(shape, atoms)
    pairs = KDTree(positions, boxsize=edges).query_pairs(1.0, output_type="ndarray")
    count, labels = csgraph.connected_components(
        coo_array((np.ones(len(pairs)), pairs.T), (atoms, atoms))
    )

    frame = Frame.from_arrays("A", positions, edges)
    found = percolith.neighbors(frame, 1.0)
    assert sorted(zip(found.i.tolist(), found.j.tolist(), strict=True)) == sorted(
        map(tuple, pairs.tolist())
    )
    rule = ClusteringSettings(
        connectivity=["A", "A"], cutoffs=[("A", "A", 1.0)], min_cluster_size=1
    )
    clusters = percolith.find_clusters(frame, rule)["A-A"]
    assert len(clusters) == count == len(set(zip(labels, clusters.labels, strict=True)))

    is_node = np.arange(atoms) % 3 > 0
    rays = pairs[is_node[pairs[:, 0]] != is_node[pairs[:, 1]]]
    _, labels = csgraph.connected_components(
        coo_array((np.ones(len(rays)), rays.T), (atoms, atoms))
    )
    rule = ClusteringSettings(
        criterion="bond",
        connectivity=["A", "X", "A"],
        cutoffs=[("A", "X", 1.0)],
        min_cluster_size=1,
    )
    frame = Frame.from_arrays(np.where(is_node, "A", "X"), positions, edges)
    clusters = percolith.find_clusters(frame, rule)["A-X-A"]
    matched = set(zip(labels[is_node], clusters.labels[is_node], strict=True))
    assert len(clusters) == len(set(labels[is_node])) == len(matched)


def test_a_diagonal_chain_wraps_along_three_axes_in_one_dimension():
    frame = Frame.from_arrays("A", np.arange(10)[:, None] * np.ones(3), [10, 10, 10])
    [chain] = percolith.find_clusters(
        frame, ClusteringSettings(connectivity=["A-A"], cutoffs=[("A", "A", 3**0.5)])
    )["A-A"]
    assert (chain.size, chain.dimension, chain.percolation_probability, chain.is_percolating) == (
        10,
        1,
        "xyz",
        False,
    )


def test_stishovite_has_chains_by_link_and_one_network_by_node():
    from ase.spacegroup import crystal

    rutile = crystal(
        ["Si", "O"],
        [(0, 0, 0), (0.306, 0.306, 0)],
        spacegroup=136,
        cellpar=[4.18, 4.18, 2.67, 90, 90, 90],
    )

    def dimensions(shared_rule):
        rule = ClusteringSettings(
            criterion="bond",
            connectivity=["Si", "O", "Si"],
            cutoffs=[("Si", "O", 2.3)],
            with_number_of_shared=True,
            shared_mode="O",
            shared_threshold=2,
            shared_rule=shared_rule,
        )
        return percolith.find_clusters(rutile.repeat((2, 2, 3)), rule)[
            "Si=O=Si"
        ].dimensions.tolist()

    assert dimensions("link") == [1] * 8
    assert dimensions("node") == [3]


def test_a_selection_is_like_leaving_the_other_atoms_out():
    frame = brute.system("skewed", 3, atoms=300)
    options = {"criterion": "bond", "connectivity": ["A", "X", "A"], "cutoffs": [("A", "X", 1.8)]}
    selected = percolith.find_clusters(frame, ClusteringSettings(**options, selection="@1-200"))[
        "A-X-A"
    ]
    alone = percolith.find_clusters(frame.take(range(200)), ClusteringSettings(**options))["A-X-A"]
    assert selected.labels.tolist() == [*alone.labels, *[-1] * 100]
    assert selected.observables == pytest.approx(alone.observables)
    with pytest.raises(percolith.SettingsError, match="selects no atom"):
        percolith.find_clusters(frame, ClusteringSettings(**options, selection="@Q"))


@pytest.mark.parametrize("lattice", [None, [1e10] * 3])
def test_an_atom_far_away_costs_nothing(lattice):
    frame = Frame.from_arrays("A", [[0, 0, 0], [1, 0, 0], [1e9, -1e9, 1e9]], lattice)
    pairs = percolith.neighbors(frame, 1.5)
    assert (pairs.i.tolist(), pairs.j.tolist()) == ([0], [1])


@pytest.mark.parametrize("place", [-1e300, -6e15, -2e15, 2e15, 6e15, 1e300])
def test_open_space_has_no_end(place):
    row = [[place, 0, 0], [place + 1, 0, 0.5], [place + 2, 0, 1.7]]
    for others in ([], [[0, 0, 0]], [[-place, 0, 0]]):
        pairs = percolith.neighbors(Frame.from_arrays("A", row + others), 1.6)
        assert sorted(zip(pairs.i.tolist(), pairs.j.tolist(), strict=True)) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("atoms", "edge", "cutoff", "limit"), [(2, 1e-10, 2.3, "images"), (100_000, 1e4, 1e3, r"2\^31")]
)
def test_a_cutoff_past_the_limits_is_refused_with_a_hint_about_units(atoms, edge, cutoff, limit):
    frame = Frame.from_arrays("A", np.random.default_rng(0).random((atoms, 3)), [edge] * 3)
    with pytest.raises(percolith.SettingsError, match=f"{limit}.*in Å"):
        percolith.neighbors(frame, cutoff)


def test_a_cube_a_square_and_a_rod_have_their_anisotropies_and_asphericities():
    cube = np.argwhere(np.ones((2, 2, 2))) * 2.0
    positions = np.concatenate([cube, cube[:4] + 10, cube[:2] + 20])
    rule = percolith.ClusteringSettings(connectivity=["A", "A"], cutoffs=[("A", "A", 2.1)])
    found = percolith.find_clusters(percolith.Frame.from_arrays("A", positions), rule)["A-A"]
    # Their principal moments are (1, 1, 1), (0, 1, 1) and (0, 0, 1) Å².
    assert found.relative_shape_anisotropies == pytest.approx([0, 0.25, 1])
    assert found.asphericities is found.relative_shape_anisotropies
    assert found.absolute_asphericities == pytest.approx([0, 0.5, 1])
