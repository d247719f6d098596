"""Contacts, rods, hydrogen bonds, bonds and walls against brute force, in awkward cells."""

import bisect
import itertools

import brute
import numpy as np
import pytest
from scipy.optimize import lsq_linear

import percolith
from percolith import SettingsError, rules

each_cell = pytest.mark.parametrize("cell", brute.CELLS)


def lattice_of(frame):
    return np.zeros((3, 3)) if frame.lattice is None else frame.lattice


def vector(frame, i, j, shift):
    return frame.positions[j] - frame.positions[i] + np.array(shift) @ lattice_of(frame)


def pairs_within(frame, reach):
    near = brute.neighbors(frame, lambda a, b: reach)
    pairs = ((i, j, shift) for i, around in enumerate(near) for j, shift in around)
    return [(i, j, shift) for i, j, shift in pairs if i < j or (i == j and shift > (0, 0, 0))]


def links_of(network):
    rows = zip(network.edges.tolist(), network.shifts.tolist(), strict=True)
    return sorted((i, j, tuple(shift)) for (i, j), shift in rows)


def spheres(cell, seed=0):
    """Mostly small spheres, and a few that are ten times as large."""
    frame = brute.system(cell, seed)
    random = np.random.default_rng(seed)
    radii = random.uniform(0, 0.45, len(frame)) * np.where(np.arange(len(frame)) % 15, 1, 5)
    frame = frame.replace(attributes={"radius": radii})
    gaps = {
        (i, j, shift): np.linalg.norm(vector(frame, i, j, shift)) - radii[i] - radii[j]
        for i, j, shift in pairs_within(frame, 2 * radii.max() + 2.5)
    }
    return frame, gaps


def rods(cell, seed=0, reach=0.3):
    """Rods of very different lengths, of which some are parallel and one is a point."""
    frame = brute.system(cell, seed, atoms=12)
    random = np.random.default_rng(seed)
    axes = random.normal(size=(len(frame), 3)) * random.choice([0.3, 1.6], (len(frame), 1))
    axes[1], axes[2] = 0, axes[0] * -0.7
    radii = random.uniform(0, 0.2, len(frame))
    sizes, gaps = np.linalg.norm(axes, axis=1) / 2 + radii, {}
    for i, j, shift in pairs_within(frame, 2 * sizes.max() + reach):
        apart = vector(frame, i, j, shift)
        if np.linalg.norm(apart) <= sizes[i] + sizes[j] + reach:
            fit = lsq_linear(np.c_[axes[i], -axes[j]], apart, (-0.5, 0.5), "bvls")
            gaps[i, j, shift] = np.linalg.norm(fit.fun) - radii[i] - radii[j]
    return frame.replace(attributes={"radius": radii, "axis": axes}), gaps


@each_cell
@pytest.mark.parametrize("gap", [0.0, 0.3, -0.1])
def test_spheres(cell, gap):
    frame, gaps = spheres(cell)
    network = percolith.connect(frame, rules.ContactRule(gap=gap))
    expected = sorted(link for link, apart in gaps.items() if apart <= gap)
    assert links_of(network) == expected
    assert network.edge_attributes["gap"] == pytest.approx([gaps[link] for link in expected])
    clusters = brute.components(frame, range(len(frame)), expected, 2)
    assert [each.atoms.tolist() for each in network.clusters()] == [each.atoms for each in clusters]


@each_cell
def test_rods(cell):
    frame, gaps = rods(cell)
    for gap in (0.0, 0.3):
        expected = sorted(link for link, apart in gaps.items() if apart <= gap)
        assert links_of(percolith.connect(frame, rules.RodRule(gap=gap))) == expected


@pytest.mark.parametrize("cell", ["skewed", "thin", "slab", "open"])
def test_many_selected_spheres_of_one_size_link_as_by_a_cutoff(cell):
    frame = brute.system(cell, 5, atoms=600)
    spheres = percolith.connect(frame, rules.ContactRule(0.5, 0.2), select="@A,B")
    points = percolith.connect(frame, 1.2, select="@A,B")
    assert links_of(spheres) == links_of(points)
    assert spheres.clusters().labels.tolist() == points.clusters().labels.tolist()
    assert spheres.clusters().gyration_radii == pytest.approx(points.clusters().gyration_radii)


def test_sticks_in_a_plane_link_where_they_cross():
    random = np.random.default_rng(1)
    centers, angles = random.random((300, 2)) * 8, random.random(300) * np.pi
    axes = np.c_[np.cos(angles), np.sin(angles), np.zeros(300)]
    frame = percolith.Frame.from_arrays("A", np.c_[centers, np.zeros(300)], [8, 8, 1], [1, 1, 0])
    expected = [
        (i, j, shift)
        for i, j, shift in pairs_within(frame, 1.0)
        for along in [np.linalg.solve(np.c_[axes[i], -axes[j]][:2], vector(frame, i, j, shift)[:2])]
        if np.abs(along).max() <= 0.5
    ]
    assert len(expected) > 300
    assert links_of(percolith.connect(frame, rules.RodRule(axes, 0.0))) == sorted(expected)


def test_each_way_to_give_radii_and_axes():
    frame = percolith.Frame.from_arrays(["O", "O", "H"], [[0, 0, 0], [3, 0, 0], [9, 0, 0]])
    sized = frame.replace(attributes={"diameter": [3.0, 3.0, 1.0], "r": [1.5, 1.5, 0]})
    for radii in ("radius", "diameter", "r", "vdw", 1.5, {"O": 1.5, "H": 1}, [1, 2, 0]):
        assert percolith.connect(sized, rules.ContactRule(radii)).edges.tolist() == [[0, 1]]
    columns = {"mux": [0, 12.0, 0], "muy": [0.0] * 3, "muz": [0.0] * 3}
    for axis in ("mu", list(columns)):
        network = percolith.connect(frame.replace(attributes=columns), rules.RodRule(axis, 0.0))
        assert network.edges.tolist() == [[0, 1], [1, 2]]
    for rule, message in [
        (rules.ContactRule(), 'no attribute "radius".*it has'),
        (rules.ContactRule({"O": 1}), "type H has no radius"),
        (rules.ContactRule([1, -1, 1]), "atom 1 .* not negative"),
        (rules.ContactRule([1, 1]), "2 of them, but 3 atoms"),
        (rules.RodRule(radii=1), "axis must name"),
    ]:
        with pytest.raises(SettingsError, match=message):
            percolith.connect(frame, rule)
    assert len(percolith.connect(frame, rules.ContactRule({"O": 1.5}), select="@O").edges) == 1


def first_wraps(frame, nodes, lengths):
    """The lowest length at which a cluster has each dimension, by bisection over the links."""
    order = sorted(lengths, key=lengths.get)

    def dimension(count):
        found = brute.components(frame, nodes, order[:count], 1)
        return max(each.dimension for each in found)

    counts = [bisect.bisect_left(range(len(order) + 1), d, key=dimension) for d in (1, 2, 3)]
    return [lengths[order[count - 1]] if count <= len(order) else np.inf for count in counts]


@pytest.mark.parametrize("cell", ["cubic", "skewed", "thin", "slab", "tiny"])
def test_critical_gaps_and_cutoffs(cell):
    frame, gaps = spheres(cell)
    expected = first_wraps(frame, range(len(frame)), gaps)
    assert list(percolith.critical_cutoff(frame, rules.ContactRule())) == pytest.approx(expected)
    as_rods = rules.RodRule(np.zeros((len(frame), 3)))
    found = percolith.analyze(frame, as_rods, analyses="critical").frames
    found = [found[f"critical_{dimension}d"][0] for dimension in (1, 2, 3)]
    assert np.nan_to_num(found, nan=np.inf, posinf=np.inf) == pytest.approx(expected)

    merged = frame.replace(symbols=np.where(frame.symbols == "X", "X", "A"))
    for text, plain in (("A,B-A,B", "A-A"), ("A,B-X-A,B", "A-X-A")):
        expected = list(percolith.critical_cutoff(merged, plain))
        assert list(percolith.critical_cutoff(frame, text)) == pytest.approx(expected)


def test_the_critical_gap_of_rods():
    frame, gaps = rods("cubic", seed=2, reach=1.0)
    [first, *_] = first_wraps(frame, range(len(frame)), {k: v for k, v in gaps.items() if v <= 1})
    assert first < 1
    assert percolith.critical_cutoff(frame, rules.RodRule())[0] == pytest.approx(first)


@each_cell
def test_hydrogen_bonds_and_listed_bonds(cell):
    heavy = brute.system(cell, 4)
    random, count = np.random.default_rng(4), len(heavy)
    symbols = np.where(heavy.symbols == "A", "O", np.where(heavy.symbols == "B", "N", "C"))
    owners = np.r_[0, random.integers(0, count, 2 * count)]
    arms = random.normal(size=(len(owners), 3))
    arms *= 0.3 / np.linalg.norm(arms, axis=1, keepdims=True)
    bonds = np.c_[owners, count + np.arange(len(owners))]
    frame = percolith.Frame.from_arrays(
        [*symbols, *"H" * len(owners)],
        np.vstack([heavy.positions, heavy.positions[owners] + arms]),
        heavy.lattice,
        heavy.pbc,
        bonds=bonds,
    )

    def donates(donor, apart):
        cosines = arms[owners == donor] @ apart / 0.3 / np.linalg.norm(apart)
        return (np.degrees(np.arccos(cosines)) <= 40).any()

    expected = [
        (i, j, shift)
        for i, j, shift in pairs_within(heavy, 1.8)
        for apart in [vector(heavy, i, j, shift)]
        if "C" not in symbols[[i, j]] and (donates(i, apart) or donates(j, -apart))
    ]
    assert links_of(percolith.connect(frame, rules.HydrogenBondRule(1.8, 40))) == sorted(expected)
    bonded = percolith.connect(frame, rules.BondRule("topology"))
    assert links_of(bonded) == sorted((i, j, (0, 0, 0)) for i, j in bonds.tolist())


@pytest.mark.parametrize("cell", ["cubic", "skewed", "thin", "left-handed", "slab"])
@pytest.mark.parametrize("walls", ["x", "z", "yz"])
@pytest.mark.parametrize("kind", ["distance", "spheres", "rods", "given"])
def test_walls(cell, walls, kind):
    frame = (rods if kind == "rods" else spheres)("cubic")[0]
    shape = brute.system(cell, 1, atoms=len(frame))
    fractions = np.random.default_rng(2).uniform(-0.05, 1.05, (len(frame), 3))
    origin, lattice = np.array([3, -7, 2]), shape.lattice
    frame = frame.replace(
        positions=origin + fractions @ lattice, lattice=lattice, origin=origin, pbc=shape.pbc
    )
    duals = np.linalg.inv(lattice).T
    heights = 1 / np.linalg.norm(duals, axis=1)
    radii = frame.attributes["radius"][:, None]
    rule, keywords, reach = {
        "distance": lambda: (1.2, {}, 0.6),
        "spheres": lambda: (rules.ContactRule(gap=0.4), {}, radii + 0.2),
        "rods": lambda: (
            rules.RodRule(gap=0.4),
            {},
            radii + 0.2 + abs(frame.attributes["axis"] @ duals.T) * heights / 2,
        ),
        "given": lambda: (1.2, {"wall_distance": 0.1}, 0.1),
    }[kind]()
    named = np.array([axis in walls for axis in "xyz"])
    low, high = fractions * heights <= reach, (1 - fractions) * heights <= reach
    opened = frame.replace(pbc=np.array(frame.pbc) & ~named)
    expected = [
        (each.atoms, crosses.tolist(), crosses[named].all())
        for each in brute.components(
            opened, range(len(frame)), links_of(percolith.connect(opened, rule)), 1
        )
        for crosses in [low[each.atoms].any(axis=0) & high[each.atoms].any(axis=0) & named]
        if len(each.atoms) > 1 or each.dimension or crosses.any()
    ]
    network = percolith.connect(frame, rule, walls=walls, **keywords)
    found = network.clusters()
    rows = zip(found, found.crosses.tolist(), found.percolating, strict=True)
    assert [(each.atoms.tolist(), *rest) for each, *rest in rows] == expected
    assert network.pbc == opened.pbc
    table = percolith.analyze(frame, rule, walls=walls, **keywords).frames
    crossing = [len(atoms) for atoms, _, percolates in expected if percolates]
    assert table["order_parameter"] == pytest.approx([max(crossing, default=0) / len(frame)])


def test_walls_need_a_cell_and_a_length():
    chain = percolith.Frame.from_arrays(
        "A", [[0, 0, z] for z in (0.5, 1.5, 2.5)], bonds=[(0, 1), (1, 2)]
    )
    with pytest.raises(SettingsError, match="no cell"):
        percolith.connect(chain, 1.0, walls="z")
    chain = chain.replace(lattice=[3, 3, 3], pbc=True)
    with pytest.raises(SettingsError, match="give wall_distance"):
        percolith.connect(chain, rules.BondRule(), walls="z")
    for distance, molecules in itertools.product((0.4, 0.5), (False, True)):
        options = {"walls": "z", "wall_distance": distance, "molecules": molecules}
        found = percolith.connect(chain, rules.BondRule(), **options).clusters()
        assert found.percolating.any() == (distance == 0.5)
    with pytest.warns(percolith.PercolithWarning, match="far beyond"):
        percolith.connect(chain.replace(origin=[0, 0, 9]), 1.0, walls="z")
