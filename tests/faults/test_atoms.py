"""What an atom is: its element from its name, and its frame's word against the topology's."""

from pathlib import Path

import pytest

import percolith
from percolith import ClusteringSettings, PercolithWarning
from percolith.study import MoleculeRule

pytestmark = [pytest.mark.usefixtures("inputs"), pytest.mark.filterwarnings("error")]


def first(name, **options):
    return percolith.open(name, **options)[0]


def pdb(residue, names, record="ATOM"):
    """The frame of one residue, whose `names` are columns 13 to 16."""
    lines = [
        f"{record:6}{k + 1:5} {name:4} {residue:>3}     1    {1.5 * k:8.3f}{0:8.3f}{0:8.3f}\n"
        for k, name in enumerate(names)
    ]
    Path("made.pdb").write_text("".join(lines))
    return first("made.pdb")


def dump(columns, *rows):
    head = (
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{}\nITEM: BOX BOUNDS pp pp pp\n" + "0 30\n" * 3
    )
    lines = [f"ITEM: ATOMS {columns}", *rows, ""]
    Path("made.dump").write_text(head.format(len(rows)) + "\n".join(lines))
    return "made.dump"


def test_the_symbols_of_pdb_files():
    assert first("pdb-two-letter.pdb").symbols.tolist() == ["Si", "O", "Na", "Ca"]
    assert first("pdb-beads.pdb").symbols.tolist() == ["BB", "SC1", "SC2", "BB"]
    assert first("pdb-beads.pdb").topology.masses.tolist() == [0] * 4


@pytest.mark.parametrize("record", ["ATOM", "HETATM"])
@pytest.mark.parametrize(
    ("residue", "names", "symbols"),
    [
        ("VAL", ["N", "CA", "C", "HG11", "HG2", "1HG1"], "N C C H H H"),
        ("HIS", [" NE2", "CD2", "HE1", " MN1"], "N C H MN1"),
        ("HEM", ["FE", " NA", " NB", " CAA"], "Fe N N C"),
        ("LIG", [" C1", "CL1", "HG11", "HG", "HO12", "BR2"], "C Cl H Hg H Br"),
        ("LIG", ["C1", "CA", "HG1", "OW"], "C C H O"),
        ("UNK", ["CU9", "CU10", " O1", "SC1"], "Cu Cu O Sc"),
        ("UNK", [" NA", " CL", " O"], "Na Cl O"),
        ("MOH", [" C", " O", " HO"], "C O H"),
        ("WO3", [" W", " O1", " O2"], "W O O"),
        ("W", [" W"], "W"),
        ("CA", [" CA"], "Ca"),
        ("GLY", [" CA"], "C"),
        ("CH4", [" CM"], "C"),
        ("ACE", [" CA", " C", " O"], "C C O"),
    ],
)
def test_elements_from_the_columns_of_a_name(residue, names, symbols, record):
    frame = pdb(residue, names, record)
    assert frame.symbols.tolist() == symbols.split()
    assert (frame.topology.elements[0] == "X") == (residue == "W")


@pytest.mark.parametrize(
    ("masses", "formula"), [("1 15.9994\n2 1.008", "H2O"), ("1 4.0\n2 1.0", "(1)(2)2")]
)
def test_formulas_use_elements_where_they_are_known(masses, formula):
    text = Path("zero-bonds.data").read_text().replace("1 15.999 # O\n2 1.008 # H", masses)
    Path("typed.data").write_text(text)
    rule = ClusteringSettings(link_rule=MoleculeRule(3.0), min_cluster_size=1)
    assert percolith.find_clusters(first("typed.data"), rule)["molecules"].formulas == [formula] * 2


def test_types_that_change_take_their_symbols_and_masses_along():
    before, after = percolith.open("topology-types.dump", topology="topology-types.data")
    assert before.symbols.tolist() == ["Ni", "Ni", "Al"]
    assert after.symbols.tolist() == after.topology.elements.tolist() == ["Ni", "Al", "Ni"]
    assert after.masses.tolist() == after.topology.masses.tolist() == [58.693, 26.982, 58.693]
    assert after.select("@%2").tolist() == [1]
    renamed = percolith.open("topology-types.dump", "topology-types.data", type_map={"Al": "B"})
    assert renamed[1].symbols.tolist() == ["Ni", "B", "Ni"]


def test_an_atom_may_change_to_a_type_that_none_had():
    Path("pure.data").write_text(Path("topology-types.data").read_text().replace("3 2 7", "3 1 7"))
    frame = percolith.open("topology-types.dump", topology="pure.data")[1]
    assert frame.symbols.tolist() == ["Ni", "Al", "Ni"]


def test_a_frames_own_elements_and_masses_beat_the_topologys():
    name = dump("id element mass x y z", "1 Ni 60 1 1 1", "2 Cu 63 3 1 1", "3 Al 27 7 7 7")
    frame = first(name, topology="topology-types.data")
    assert frame.symbols.tolist() == frame.topology.elements.tolist() == ["Ni", "Cu", "Al"]
    assert frame.topology.masses.tolist() == [60, 63, 27]


def test_changing_types_under_a_topology_without_types_warn():
    percolith.write("named.xyz", first("topology-types.data").replace(attributes=None))
    frames = percolith.open("topology-types.dump", topology="named.xyz")
    assert frames[0].symbols.tolist() == ["Ni", "Ni", "Al"]
    with pytest.warns(PercolithWarning, match="type 1 are of different elements.*type_map"):
        frames[1]


def test_atoms_are_matched_by_id():
    lines = Path("conect-partial.pdb").read_text().splitlines(keepends=True)
    Path("shuffled.pdb").write_text("".join(lines[:1] + lines[7:9] + lines[1:7] + lines[9:]))
    reference = first("conect-partial.pdb")
    rows = [f"{k + 1} {x} {y} {z}" for k, (x, y, z) in enumerate(reference.positions)]
    frame = first(dump("id x y z", *rows), topology="shuffled.pdb")
    assert frame.symbols.tolist() == reference.symbols.tolist()
    assert frame.topology.bonds.tolist() == reference.topology.bonds.tolist()


def test_an_id_that_the_topology_lacks_is_refused():
    name = dump("id type x y z", "1 1 1 1 1", "2 1 3 1 1", "9 2 7 7 7")
    with pytest.raises(percolith.FormatError, match="atom 9, which the topology lacks"):
        first(name, topology="topology-types.data")


def test_a_frames_own_molecule_ids_beat_residues():
    name = dump("id mol x y z", "1 1 1 1 1", "2 2 2.3 1 1", "3 2 4 1 1", "4 0 5.3 1 1")
    assert first(name, topology="two-dimers.gro").topology.molecule_indices.tolist() == [0, 1, 1, 2]


def test_the_cells_of_pdb_files():
    assert [frame.lattice[0, 0] for frame in percolith.open("pdb-cell-after-model.pdb")] == [20, 18]
    assert first("pdb-blank-cell.pdb").lattice is None
    lines = Path("pdb-cell-after-model.pdb").read_text().splitlines(keepends=True)
    Path("one-cell.pdb").write_text("".join(lines[:3] + lines[4:]))
    assert [frame.lattice[0, 0] for frame in percolith.open("one-cell.pdb")] == [18, 18]
    Path("unclear.pdb").write_text("".join(lines[:7]))
    with pytest.warns(PercolithWarning, match="a model is left without a cell"):
        assert percolith.open("unclear.pdb")[1].lattice is None


def data_file(masses, positions):
    """The frame of one atom of each type. `masses` are the rows of `Masses` behind the number."""
    lines = ["", f"{len(masses)} atoms", f"{len(masses)} atom types"]
    lines += [f"0 99 {axis}lo {axis}hi" for axis in "xyz"]
    lines += ["", "Masses", "", *(f"{k} {mass}" for k, mass in enumerate(masses, 1))]
    lines += ["", "Atoms # atomic", "", *(f"{k} {k} {x} 1 1" for k, x in enumerate(positions, 1))]
    Path("made.data").write_text("\n".join([*lines, ""]))
    return first("made.data")


@pytest.mark.parametrize("spacing", [1.5, 4.0])
@pytest.mark.parametrize(
    ("masses", "elements"),
    [
        (["14.007", "14.0", "14.01", "15.9994", "16"], "N N N O O"),
        (["13.019", "14.027", "14.02", "15.035", "16.043"], "C C C C C"),
        (["28.0855 # st", "26.98154 # ao", "15.9994 # ob", "24.305 # mgo"], "Si Al O Mg"),
        (["12.011 # c3", "14.027 # CH2", "14.007 # n3"], "C C N"),
        (["72 # P4", "72 # C1", "54 # SN0", "72 # W"], "X X X X"),
        (["183.84 # W", "15.999 # O"], "W O"),
    ],
)
def test_elements_from_the_masses_of_types(masses, elements, spacing):
    frame = data_file(masses, [spacing * k for k in range(len(masses))])
    assert frame.topology.elements.tolist() == elements.split()


def test_an_atom_takes_the_element_of_a_new_type_that_only_a_mass_names():
    text = Path("topology-types.data").read_text().replace("# Ni", "").replace("# Al", "")
    for variant in (text, text.replace("3 2 7", "3 1 7")):
        Path("bare.data").write_text(variant)
        frame = percolith.open("topology-types.dump", topology="bare.data")[1]
        assert frame.topology.elements.tolist() == ["Ni", "Al", "Ni"]


def test_an_atom_in_a_terminals_colours_does_not_vanish(inputs):
    text = (inputs / "pdb-two-letter.pdb").read_text()
    cell, first, *rest = text.splitlines(keepends=True)
    (inputs / "a.pdb").write_text("".join([cell, "\x1b[32m", first, *rest]))
    with pytest.raises(percolith.FormatError, match="expected ATOM or HETATM"):
        percolith.open("a.pdb")[0]
