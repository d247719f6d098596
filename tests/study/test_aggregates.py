"""Molecules as nodes, composition and shape, and tracking."""

import brute
import numpy as np
import pytest

import percolith
from percolith import ClusteringSettings, Frame, study
from percolith.study import Event, MoleculeRule

NEAR = ClusteringSettings(connectivity=["C", "C"], cutoffs=[("C", "C", 1.1)])


@pytest.mark.parametrize("cell", ["skewed", "slab", "open"])
@pytest.mark.parametrize(("by", "sites"), [("atoms", None), ("atoms", "@O"), ("centers", None)])
def test_molecular_aggregates_agree_with_brute_force(cell, by, sites):
    for seed in range(4):
        random = np.random.default_rng(seed)
        oxygens = brute.system(cell, seed, atoms=14)
        whole = oxygens.positions[:, None] + random.normal(size=(14, 3, 3)) * [[0], [0.2], [0.2]]
        lattice = np.zeros((3, 3)) if oxygens.lattice is None else oxygens.lattice
        images = random.integers(-2, 3, size=(42, 3)) * oxygens.pbc
        images[::3] = 0
        intact = Frame.from_arrays(
            list("OHH") * 14, whole.reshape(-1, 3), oxygens.lattice, oxygens.pbc
        )
        broken = intact.replace(
            positions=intact.positions + images @ lattice, attributes={"mol_id": np.arange(42) // 3}
        )

        centers = oxygens.replace(
            positions=np.average(whole, axis=1, weights=[15.999, 1.008, 1.008])
        )
        source, size = (centers, 1) if by == "centers" else (intact, 3)
        near = brute.neighbors(source, lambda a, b: 1.2 if sites is None or a == b == "O" else None)
        links = {(i // size, j // size, shift) for i, own in enumerate(near) for j, shift in own}
        expected = brute.components(
            centers, range(14), {link for link in links if link[0] != link[1] or any(link[2])}, 2
        )

        found = percolith.find_clusters(
            broken, ClusteringSettings(link_rule=MoleculeRule(1.2, by, sites))
        )["molecules"]
        assert len(found) > 0
        assert [np.flatnonzero(found.labels == k).tolist() for k in range(len(found))] == [
            [3 * molecule + atom for molecule in c.atoms for atom in range(3)] for c in expected
        ]
        assert found.dimensions.tolist() == [c.dimension for c in expected]
        assert found.gyration_radii == pytest.approx([c.radius for c in expected])
        assert found.formulas == [f"H{2 * len(c.atoms)}O{len(c.atoms)}" for c in expected]
        assert found.masses == pytest.approx(18.015 * found.sizes)


def test_molecules_come_from_covalent_radii_and_formulas_are_counted_over_time():
    from ase.build import molecule

    def frame(gap):
        atoms = molecule("CH3OH")
        for name, place in (("H2O", gap), ("H2O", 14)):
            other = molecule(name)
            other.translate([0, 0, place])
            atoms += other
        return Frame.from_ase(atoms)

    rule = ClusteringSettings(link_rule=MoleculeRule(3.0), min_cluster_size=1)
    counts = study.formula_counts([frame(3.5), frame(7), frame(11)], rule)
    assert {formula: own.tolist() for formula, own in counts.items()} == {
        "H2O": [1, 2, 0],
        "CH4O": [0, 1, 1],
        "CH6O2": [1, 0, 0],
        "H4O2": [0, 0, 1],
    }
    assert percolith.find_clusters(frame(3.5), rule)["molecules"].composition["O"].tolist() == [
        2,
        1,
    ]


def test_a_cube_a_square_and_a_rod_have_their_asphericities():
    shapes = [
        np.array(list(np.ndindex(shape))) + 10 * k
        for k, shape in enumerate([(3, 3, 3), (4, 4, 1), (1, 5, 1)])
    ]
    found = percolith.find_clusters(Frame.from_arrays("C", np.concatenate(shapes)), NEAR)["C-C"]
    assert found.asphericities == pytest.approx([0, 0.25, 1], abs=1e-12)


def test_tracking_gives_the_events_of_a_built_trajectory():
    def rod(atoms, x, y, spacing=1.0):
        return [[x + spacing * k, y, 0] for k in range(atoms)]

    frames = []
    for step in range(6):
        positions = rod(8, 17 + 2 * step, 20)  # drifts through the boundary
        positions += rod(6, 0, 0) + rod(3, 6 if step in (1, 2) else 9, 0)  # merge, then split
        positions += rod(2, 0, 10, 1 if step in (2, 3, 4) else 3)  # born, then dies
        order = np.random.default_rng(step).permutation(19)
        frames.append(
            Frame.from_arrays("C", np.array(positions)[order] % 25, [25] * 3, atom_ids=order + 100)
        )

    tracks = study.track(frames, NEAR)
    assert tracks.events == [
        Event(1, "merge", 2, 1),
        Event(2, "birth", 3, None),
        Event(3, "split", 4, 1),
        Event(5, "death", 3, None),
    ]
    assert tracks.lifetimes.tolist() == [6, 6, 1, 3, 3]
    assert tracks.censored.tolist() == [True, True, True, False, True]
    assert tracks.history(0).tolist() == [8] * 6
    assert tracks.history(1).tolist() == [6, 9, 9, 6, 6, 6]
