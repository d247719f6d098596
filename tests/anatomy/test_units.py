"""Units against a known glass, and against counting by hand."""

import itertools
from collections import Counter

import brute
import nets
import numpy as np
import pytest

import percolith
from percolith import graph
from percolith.errors import SettingsError


def test_silica_glass(silica):
    frame = percolith.open(silica / "silica-00GPa.xyz.xz")[-1]
    units = percolith.connect(frame, "Si-O-Si", cutoff=2.3).units()
    assert Counter(units.coordination.tolist()) == {4: 505, 5: 7}
    assert units.node_angles.mean() == pytest.approx(109.2585, abs=1e-4)
    assert units.bridge_angles.mean() == pytest.approx(147.6685, abs=1e-4)
    assert units.angle_histograms()[1].sum() == 505 * 6 + 7 * 10

    options = {"units": {"per_atom": True}}
    results = percolith.analyze(frame, "Si-O-Si", cutoff=2.3, analyses=options)
    assert results["node_units"]["qn"].tolist() == units.qn.tolist()
    assert results["unit_coordination"]["count"].tolist() == [505, 7]
    assert results.frames["bridge_angle"][0] == pytest.approx(147.6685, abs=1e-4)
    for name, share in (units.roles | units.sharing).items():
        assert results.frames[f"{name}_share"][0] == share


def angles(endless, atoms):
    frame = endless.frame
    lattice = np.zeros((3, 3)) if frame.lattice is None else frame.lattice
    for atom in atoms:
        arms = [
            frame.positions[j] + shift @ lattice - frame.positions[atom]
            for j, shift in endless.links[atom]
        ]
        for one, other in itertools.combinations(arms, 2):
            cosine = one @ other / np.linalg.norm(one) / np.linalg.norm(other)
            yield np.degrees(np.arccos(np.clip(cosine, -1, 1)))


@pytest.mark.parametrize("cell", brute.CELLS)
def test_units_are_those_of_the_definition(cell):
    for seed in range(4):
        frame, network, endless = nets.random_network(cell, seed, True, atoms=20, cutoff=1.2)
        units, links = network.units(), endless.links
        bridges = np.flatnonzero(frame.symbols == "X").tolist()
        assert units.bridging_atoms.tolist() == bridges
        assert units.bridge_coordination.tolist() == [len(links[atom]) for atom in bridges]
        assert units.coordination.tolist() == [len(links[node]) for node in endless.nodes]
        shared = [sum(len(links[atom]) > 1 for atom, _ in links[node]) for node in endless.nodes]
        assert units.qn.tolist() == shared
        roles = np.bincount([min(len(links[atom]), 3) for atom in bridges], minlength=4)
        np.testing.assert_allclose(list(units.roles.values()), roles / len(bridges))

        partners = Counter(
            (node, other)
            for node in endless.nodes
            for bridge in endless.around((node, nets.HOME))
            for other in endless.around(bridge)
            if other != (node, nets.HOME)
        )
        ways = Counter(min(count, 3) for count in partners.values())
        expected = [ways[count] / len(partners) if partners else np.nan for count in (1, 2, 3)]
        np.testing.assert_allclose(list(units.sharing.values()), expected)
        for found, atoms in ((units.node_angles, endless.nodes), (units.bridge_angles, bridges)):
            np.testing.assert_allclose(np.sort(found), sorted(angles(endless, atoms)), atol=1e-5)


def test_atoms_outside_the_selection_are_not_free():
    positions = [[0, 0, 0], [1.6, 0, 0], [9, 0, 0], [0, 1.6, 0]]
    frame = percolith.Frame.from_arrays(["Si", "O", "O", "O"], positions)
    units = percolith.connect(frame, "Si-O-Si", cutoff=2.0, select="@1-3").units()
    assert units.roles == {"free": 0.5, "non_bridging": 0.5, "bridging": 0, "tricluster": 0}
    assert (units.coordination.tolist(), units.qn.tolist()) == ([1], [0])


def test_a_rule_without_a_bridge_is_refused():
    frame, cutoff = nets.cubic("diamond")
    for network in (percolith.connect(frame, cutoff), graph.from_cutoffs(frame, cutoff)):
        with pytest.raises(SettingsError, match="bridge"):
            network.units()
