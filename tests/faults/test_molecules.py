"""What a molecule is, for each kind of evidence that a file can have."""

import copy
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest

import percolith
from percolith import ClusteringSettings, Frame, PercolithWarning, graph
from percolith.study import MoleculeRule

pytestmark = [pytest.mark.usefixtures("inputs"), pytest.mark.filterwarnings("error")]

WATER = [("OW", 0, 0, 0), ("HW1", 0.76, 0.59, 0), ("HW2", -0.76, 0.59, 0)]


def first(name, **options):
    return percolith.open(name, **options)[0]


def aggregates(frame, cutoff=3.0, smallest=1, **rule):
    settings = ClusteringSettings(link_rule=MoleculeRule(cutoff, **rule), min_cluster_size=smallest)
    return percolith.find_clusters(frame, settings)["molecules"]


def gro(*residues, box=50):
    """The frame of (number, name, atoms, place) for each residue, with lengths in Å."""
    rows = [
        (number, residue, name, (np.array(offset) + place) % box / 10)
        for number, residue, atoms, place in residues
        for name, *offset in atoms
    ]
    lines = [
        f"{number:5}{residue:5}{name:>5}{serial:5}{x:8.3f}{y:8.3f}{z:8.3f}"
        for serial, (number, residue, name, (x, y, z)) in enumerate(rows, 1)
    ]
    Path("made.gro").write_text("\n".join(["t", str(len(rows)), *lines, f" {box / 10}" * 3, ""]))
    return first("made.gro")


def molecules(frame):
    """The molecule of each atom, after a check that every part of Percolith agrees on it."""
    indices = frame.topology.molecule_indices
    count = indices.max() + 1
    for molecule in range(count):
        assert (
            frame.select(f"^{molecule + 1}").tolist()
            == np.flatnonzero(indices == molecule).tolist()
        )
    assert aggregates(frame, 1e-3).labels.tolist() == indices.tolist()
    nodes = graph.from_cutoffs(frame, 1e-3, molecules=True).node_attributes
    assert nodes["size"].tolist() == np.bincount(indices).tolist()
    return indices.tolist()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("two-dimers.gro", [0, 0, 1, 1]),
        ("mol-zero.lammpstrj", [0, 0, 1, 2, 3]),
        ("zero-bonds.data", [0, 0, 0, 1, 1, 1]),
        ("conect-partial.pdb", [0, 0, 0, 1, 1, 1, 2, 2]),
        ("pickle-bonds.data", [0, 0, 1, 1]),
        ("con-bonds.con", [0, 0, 1, 1]),
        ("bond-nc.mol2", [0, 1]),
    ],
)
def test_all_parts_agree_on_the_molecules_of_a_file(name, expected):
    assert molecules(first(name)) == expected


@pytest.mark.parametrize("target", ["pdb", "mol2", "data", "con", "extxyz"])
@pytest.mark.parametrize(
    "name", ["two-dimers.gro", "conect-partial.pdb", "mol-zero.lammpstrj", "con-bonds.con"]
)
def test_molecules_survive_a_conversion(name, target):
    frame = first(name)
    percolith.write(f"copy.{target}", frame)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sizes = [
            sorted(map(len, one.topology.molecules)) for one in (frame, first(f"copy.{target}"))
        ]
    assert sizes[0] == sizes[1]


def test_the_bonds_of_files():
    assert first("con-bonds.con").topology.bonds.tolist() == [[0, 1], [2, 3]]
    assert first("bond-nc.mol2").topology.bonds.tolist() == []
    waters_and_ligand = [[0, 1], [0, 2], [3, 4], [3, 5], [6, 7]]
    assert first("conect-partial.pdb").topology.bonds.tolist() == waters_and_ligand
    assert first("pdb-wide-conect.pdb").topology.bonds.tolist() == [[0, 1], [0, 2]]


def test_a_bond_to_an_atom_that_is_not_there_is_refused():
    Path("bad.con").write_text(Path("con-bonds.con").read_text().replace("[2,3]", "[2,4]"))
    with pytest.raises(percolith.FormatError, match="bond 2-4, but the 4 atoms"):
        first("bad.con")


def test_a_virtual_site_stays_with_its_residue_and_weighs_nothing():
    water = [*WATER, ("MW", 0, 0.15, 0)]
    frame = gro((1, "SOL", water, (0.3, 49.7, 5)), (2, "SOL", water, (0.3, 49.7, 7.8)))
    assert molecules(frame) == [0] * 4 + [1] * 4
    assert aggregates(frame).formulas == ["H4O2"]
    assert aggregates(frame).masses == pytest.approx([2 * 18.015])
    assert aggregates(frame).gyration_radii == pytest.approx([1.4])


def test_the_same_residue_number_twice_in_a_row_is_two_molecules():
    ion = [("NA", 0, 0, 0)]
    frame = gro(
        (1, "SOL", WATER, (5, 5, 5)),
        (1, "SOL", WATER, (5, 5, 9)),
        (1, "NA", ion, (5, 5, 11.3)),
        (1, "NA", ion, (20, 5, 5)),
    )
    assert molecules(frame) == [0, 0, 0, 1, 1, 1, 2, 3]


def test_the_ions_of_a_melt_are_not_bonded():
    names = ["NA", "CL"] * 3
    melt = [(k + 1, name, [(name, 0, 0, 0)], (2.7 * k, 5, 5)) for k, name in enumerate(names)]
    assert molecules(gro(*melt)) == list(range(6))


@pytest.mark.parametrize("format", ["proteindatabank", "gromacs"])
def test_a_file_that_is_one_residue_falls_into_its_molecules(format):
    import ase.build

    waters = ase.build.molecule("H2O", cell=[4, 4, 4], pbc=True).repeat((3, 1, 1))
    name = {"gromacs": "ase.gro"}.get(format, "ase.pdb")
    waters.write(name, format=format)
    assert molecules(first(name)) == [0, 0, 0, 1, 1, 1, 2, 2, 2]


def test_residues_of_beads_stay_whole_and_apart():
    lipid = [(name, 0, 0, 4.7 * k) for k, name in enumerate(["NC3", "PO4", "GL1", "C1A"])]
    alkane = [(f"C{k + 1}", 0, 0, 4.7 * k) for k in range(3)]
    water = [("W", 0, 0, 0)]
    frame = gro(
        (1, "DPPC", lipid, (5, 5, 45)),
        (2, "DPPC", lipid, (13, 5, 45)),
        (3, "DOD3", alkane, (30, 5, 5)),
        (4, "W", water, (30, 30, 5)),
        (5, "W", water, (30, 30, 9.7)),
    )
    assert molecules(frame) == [0] * 4 + [1] * 4 + [2] * 3 + [3, 4]
    assert set(frame.topology.elements) == {"X"}
    assert not frame.topology.masses.any()


def test_beads_that_may_be_a_chain_ask_for_a_topology():
    with pytest.warns(PercolithWarning, match="LYS and GLY may be links of a chain; a topology"):
        assert aggregates(first("pdb-beads.pdb"), 1.0).sizes.tolist() == [1, 1]
    links = [(k + 1, "PEO", [("EO", 0, 0, 0)], (3.3 * k, 5, 5)) for k in range(5)]
    with pytest.warns(PercolithWarning, match="PEO and PEO"):
        assert len(gro(*links).topology.molecules) == 5


def test_bare_types_ask_for_a_topology_or_elements():
    with pytest.warns(PercolithWarning, match="neither bonds nor molecule ids.*type_map"):
        assert aggregates(first("topology-types.dump"), 1.0).sizes.tolist() == [1, 1, 1]


def endless_frames():
    chain = np.array([[0.2 + 1.4 * k, 5, 5] for k in range(4)])
    cell = [5.6, 20, 20]
    yield first("endless-chain.data")
    yield Frame.from_arrays("C", chain, cell)
    yield Frame.from_arrays("C", chain[:1], [1.4, 20, 20])
    yield Frame.from_arrays("C", chain[[2, 0, 3, 1]], cell, attributes={"mol_id": [7] * 4})
    links = [(k + 1, "PE", [("C1", 0, 0, 0), ("C2", 1.4, 0, 0)], (2.8 * k, 2, 2)) for k in (0, 1)]
    yield gro(*links, box=5.6)


def test_a_molecule_that_is_bonded_to_its_own_image_is_endless():
    for frame in endless_frames():
        assert aggregates(frame, 0.5, smallest=2).dimensions.tolist() == [1]
        assert aggregates(frame, 0.5, sites="@1").dimensions.tolist() == [1]
        with pytest.warns(PercolithWarning, match="no true centre"):
            assert aggregates(frame, 0.5, by="centers").dimensions.tolist() == [1]


def test_a_large_molecule_with_an_id_is_made_whole_along_its_bonds():
    positions = np.array([[1.5 * k, 5, 5] for k in range(8)])
    order = [0, 7, 1, 6, 2, 5, 3, 4]
    ion = [[5.25, 8, 5]]
    frame = Frame.from_arrays(
        ["C"] * 8 + ["Na"],
        np.concatenate([positions[order], ion]),
        [14, 20, 20],
        attributes={"mol_id": [1] * 8 + [2]},
    )
    assert aggregates(frame, 3.01, by="centers").sizes.tolist() == [2]


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: pickle.loads(pickle.dumps(frame)),
        copy.copy,
        copy.deepcopy,
        lambda frame: frame.replace(positions=frame.positions + 1),
        lambda frame: frame.take(np.arange(len(frame))),
    ],
)
@pytest.mark.parametrize("name", ["pickle-bonds.data", "conect-partial.pdb", "con-bonds.con"])
def test_a_topology_survives(name, change):
    before = first(name)
    for after in (change(before).topology, pickle.loads(pickle.dumps(before.topology))):
        assert after.residues == before.topology.residues
        for column in ("bonds", "molecule_indices", "names", "elements", "masses"):
            assert np.array_equal(getattr(after, column), getattr(before.topology, column))


@pytest.mark.parametrize("name", ["pickle-bonds.data", "con-bonds.con"])
def test_take_renumbers_the_bonds(name):
    assert first(name).take([3, 1, 2]).topology.bonds.tolist() == [[2, 0]]


def test_the_topology_follows_new_symbols_and_masses():
    frame = first("zero-bonds.data").replace(symbols=["S", "H", "H"] * 2, masses=[32, 2, 2] * 2)
    assert aggregates(frame).formulas == ["H2S", "H2S"]
    assert aggregates(frame).masses.tolist() == [36, 36]


def test_guessed_bonds_are_those_of_each_frame():
    frames = [Frame.from_arrays("O", [[0, 0, 0], [gap, 0, 0]], [9] * 3) for gap in (1.2, 4)]
    percolith.write("breaks.pdb", frames)
    both = list(percolith.open("breaks.pdb"))
    assert [len(topology.bonds) for topology in [frame.topology for frame in both]] == [1, 0]


def test_graphs_and_matches_can_be_pickled():
    frame = first("conect-partial.pdb")
    rows = [graph.Row("@/O"), graph.Row("@/H", distance=(0, 0.0, 1.2))]
    matches = graph.ZMatrix(rows).search(frame)
    again = pickle.loads(pickle.dumps(matches))
    assert again.atoms.tolist() == [[0, 1], [0, 2], [3, 4], [3, 5]]
    assert np.array_equal(again.values["distance_1"], matches.values["distance_1"])
    network = pickle.loads(pickle.dumps(graph.from_matches(frame, again, edge=(0, 1))))
    assert network.clusters().masses == pytest.approx([18.015] * 2)


@pytest.mark.parametrize(("number", "count"), [(0, 6), (1, 1)])
def test_ids_that_were_never_set_are_followed_with_a_warning(number, count):
    waters = first("zero-bonds.data")
    percolith.write("unset.dump", waters.replace(attributes={"mol_id": [number] * 6}))
    with pytest.warns(PercolithWarning, match=f"every atom has the molecule id {number}"):
        assert len(first("unset.dump").topology.molecules) == count
