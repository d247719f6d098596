"""Rings against known answers, and against trying every closed path."""

import functools
import itertools
from collections import Counter, defaultdict

import brute
import nets
import numpy as np
import pytest

import percolith
from percolith import Frame, graph
from percolith.errors import SettingsError

KINDS = ("primitive", "guttman", "king")


def counts_of(network, max_size):
    return [network.rings(kind, max_size).counts for kind in KINDS]


@pytest.mark.parametrize(
    ("name", "max_size", "expected"),
    [("diamond", 12, [{6: 16}] * 3), ("simple cubic", 8, [{4: 3, 6: 4}, {4: 3}, {4: 3, 6: 6}])],
)
def test_cubic_crystals_in_any_cell(name, max_size, expected):
    frame, cutoff = nets.cubic(name)
    assert counts_of(percolith.connect(frame, cutoff), max_size) == expected
    assert counts_of(percolith.connect(nets.skewed(frame), cutoff), max_size) == expected
    sixfold = [{size: 6 * count for size, count in counts.items()} for counts in expected]
    assert counts_of(percolith.connect(nets.supercell(frame), cutoff), max_size) == sixfold


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("quartz", [{12: 3, 16: 15}, {12: 3}, {12: 3, 16: 21}]),
        ("sodalite", [{8: 6, 12: 8, 24: 32}, {8: 6}, {8: 6, 12: 8}]),
    ],
)
def test_silicates_with_and_without_counting_the_bridges(name, expected):
    frame = nets.silicate(name)
    assert counts_of(percolith.connect(frame, "Si-O", cutoff=2.0), 24) == expected
    halved = [{size // 2: count for size, count in counts.items()} for counts in expected]
    assert counts_of(percolith.connect(nets.skewed(frame), "Si-O-Si", cutoff=2.0), 12) == halved


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("primitive", [8, 20, 85, 188, 240, 245, 155, 87, 55, 11, 22]),
        ("guttman", [8, 20, 85, 187, 214, 23, 7]),
        ("king", [8, 20, 87, 199, 317, 448, 343, 39]),
    ],
)
def test_silica_glass(silica, kind, expected):
    frame = percolith.open(silica / "silica-00GPa.xyz.xz")[-1]
    found = percolith.connect(frame, "Si-O", cutoff=2.3).rings(kind, 24)
    assert found.counts == dict(zip(range(4, 25, 2), expected, strict=False))
    bridged = percolith.connect(frame, "Si-O-Si", cutoff=2.3, threads=1).rings(kind)
    assert bridged.counts == dict(enumerate(expected, 2))


def canonical(ring):
    """The same for a ring from any start, in both directions and in any cell."""
    turns = (way[k:] + way[:k] for way in (ring, ring[::-1]) for k in range(len(ring)))
    return min(
        tuple((atom, brute.plus(shift, turn[0][1], -1)) for atom, shift in turn) for turn in turns
    )


def closed_paths(endless, longest):
    found = set()
    for atom in range(len(endless.links)):
        start = (atom, nets.HOME)
        away, paths = endless.distances(start, longest // 2), [[start]]
        while paths:
            path = paths.pop()
            for site in endless.around(path[-1]):
                if site == start and len(path) > 2:
                    found.add(canonical(path))
                can_return = len(path) + away.get(site, longest) <= longest
                if can_return and site[0] >= atom and site not in path:
                    paths.append([*path, site])
    return found


def by_definition(endless, longest):
    """For each kind, each ring with the atoms from which it is found."""
    rings, found = closed_paths(endless, longest), {kind: defaultdict(set) for kind in KINDS}
    near = functools.cache(lambda atom: endless.distances((atom, nets.HOME), longest // 2))
    through = defaultdict(list)
    for ring in rings:
        pairs = itertools.combinations(enumerate(ring), 2)
        if all(
            near(a)[b, brute.plus(to, start, -1)] == min(j - i, len(ring) - j + i)
            for (i, (a, start)), (j, (b, to)) in pairs
        ):
            found["primitive"][ring] = {atom for atom, _ in ring}
        for place, (atom, shift) in enumerate(ring):
            sides = [ring[place - 1], ring[(place + 1) % len(ring)]]
            sides = [(other, brute.plus(image, shift, -1)) for other, image in sides]
            through["king", atom, frozenset(sides)].append(ring)
            for side in sides:
                through["guttman", atom, side].append(ring)
    for (kind, atom, _), passing in through.items():
        shortest = min(map(len, passing))
        for ring in passing:
            if len(ring) == shortest:
                found[kind][ring].add(atom)
    return found


@pytest.mark.parametrize("bridged", [False, True])
@pytest.mark.parametrize("cell", brute.CELLS)
def test_every_ring_is_one_of_the_definition(cell, bridged):
    for seed in range(3):
        _, network, endless = nets.random_network(cell, seed, bridged, cutoff=1.3)
        # The more links there are, the sooner the closed paths are too many to try.
        degree = max(map(len, endless.links))
        longest = 8 if degree < 6 else 7 if degree < 7 else 6 if degree < 9 else 4
        max_size = longest // (1 + bridged)
        nodes = set(endless.nodes)
        for kind, expected in by_definition(endless, max_size * (1 + bridged)).items():
            found = network.rings(kind, max_size)
            listed = [
                zip(r.atoms.tolist(), map(tuple, r.shifts.tolist()), strict=True) for r in found
            ]
            assert sorted(canonical(list(ring)) for ring in listed) == sorted(expected)
            sizes = {ring: sum(atom in nodes for atom, _ in ring) for ring in expected}
            assert found.counts == Counter(sizes.values()) == Counter(ring.size for ring in found)
            for size, count in found.counts.items():
                origins = set().union(*(expected[ring] for ring in sizes if sizes[ring] == size))
                assert found.p_n[size] == len(origins & nodes) / len(nodes)
                assert found.r_c[size] == count / len(nodes)


def test_a_shared_edge_is_a_ring_and_a_tricluster_is_none():
    edge = Frame.from_arrays(["Si", "Si", "O", "O"], [[-1, 0, 0], [1, 0, 0], [0, 1, 0], [0, -1, 0]])
    assert counts_of(percolith.connect(edge, "Si-O-Si", cutoff=1.5), 6) == [{2: 1}] * 3
    star = Frame.from_arrays(["Si", "Si", "Si", "O"], np.vstack([np.eye(3), np.zeros(3)]))
    assert counts_of(percolith.connect(star, "Si-O-Si", cutoff=1.1), 6) == [{}] * 3


def test_a_hub_of_many_links_and_a_long_loop():
    # A wheel has a triangle at each spoke, and its rim has shortcuts.
    spokes = 70
    frame = Frame.from_arrays("A", np.random.default_rng(0).random((spokes + 1, 3)))
    rim = [[k, k % spokes + 1] for k in range(1, spokes + 1)]
    wheel = graph.from_edges(frame, rim + [[0, k] for k in range(1, spokes + 1)])
    assert wheel.rings("primitive", 8).counts == wheel.rings("guttman", 8).counts == {3: spokes}
    loop = graph.from_edges(frame, rim + [edge[::-1] for edge in rim], directed=True)
    assert counts_of(loop, 100) == [{spokes: 1}] * 3
    assert counts_of(loop, spokes - 1) == [{}] * 3


def test_frames_give_means_and_errors(silica):
    path, options = silica / "silica-00GPa.xyz.xz", {"rings": {"max_size": 6}}
    results = percolith.analyze(path, "Si-O-Si", cutoff=2.3, analyses=options)
    each = [
        percolith.connect(frame, "Si-O-Si", cutoff=2.3).rings(max_size=6)
        for frame in percolith.open(path)
    ]
    assert results.frames["ring_count"].tolist() == [len(rings) for rings in each]
    sizes, statistics = results["ring_sizes"], results["ring_statistics"]
    assert sizes["value"].tolist() == statistics["size"].tolist() == [2, 3, 4, 5, 6]
    assert sizes["count"].tolist() == [sum(r.counts[size] for r in each) for size in range(2, 7)]
    shares = np.array([[rings.p_n[size] for size in range(2, 7)] for rings in each])
    np.testing.assert_allclose(statistics["p_n"], shares.mean(axis=0))
    assert np.all(statistics["p_n_error"] >= shares.std(axis=0, ddof=1) / 2 - 1e-12)
    assert np.all(statistics["p_n_error"] <= shares.std(axis=0, ddof=1) + 1e-12)


def test_bad_options_and_endless_searches_are_refused():
    # A necklace of 50 squares has 2⁵⁰ ways round.
    frame = Frame.from_arrays("A", np.random.default_rng(0).random((150, 3)))
    steps = [[0, 1], [0, 2], [1, 3], [2, 3]]
    necklace = graph.from_edges(frame, np.add.outer(range(0, 150, 3), steps).reshape(-1, 2) % 150)
    assert necklace.rings(max_size=99).counts == {4: 50}
    with pytest.raises(SettingsError, match=r"too long.*lower max_size"):
        necklace.rings(max_size=100)
    with pytest.raises(SettingsError, match='did you mean "guttman"'):
        necklace.rings("gutman")
    with pytest.raises(SettingsError, match="from 2 to 1000"):
        necklace.rings(max_size=0)
