"""CIF and mmCIF, against gemmi and ASE."""

import warnings

import ase.io
import gemmi
import numpy as np
import pytest
from ase.spacegroup import crystal
from formats import layouts, samples
from formats.samples import columns, read
from numpy.testing import assert_allclose

import percolith
from percolith import FormatError, PercolithWarning, SettingsError

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")

GENERAL = "Si1 0.0634 0.1719 0.2847"


def cif(symmetry, sites=GENERAL, cell=(20, 20, 20, 90, 90, 90), tags=""):
    names = ("length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma")
    items = "".join(f"_cell_{name} {value}\n" for name, value in zip(names, cell, strict=True))
    loop = "".join(f"_atom_site_{tag}\n" for tag in f"label fract_x fract_y fract_z {tags}".split())
    return f"data_test\n{items}{symmetry}\nloop_\n{loop}{sites}\n"


def named(name):
    return f"_symmetry_space_group_name_H-M '{name}'"


def listed(*operations):
    return "\n".join(["loop_", "_space_group_symop_operation_xyz", *operations])


def assert_same_points(frame, fractions):
    ours = np.linalg.solve(frame.lattice.T, frame.positions.T).T
    apart = ours[:, np.newaxis] - fractions
    gaps = np.abs(apart - apart.round()).max(axis=2)
    assert len(ours) == len(fractions)
    assert gaps.min(axis=0).max() < 1e-4
    assert ((ours > -1e-9) & (ours < 1)).all()


def fitting_cell(group):
    if group.crystal_system_str() in ("trigonal", "hexagonal"):
        return (20, 20, 20, 70, 70, 70) if group.ext == "R" else (20, 20, 25, 90, 90, 120)
    unique = group.monoclinic_unique_axis()
    return {
        "triclinic": (20, 22, 25, 80, 85, 100),
        "monoclinic": (20, 22, 25, *(105 if axis == unique else 90 for axis in "abc")),
        "orthorhombic": (20, 22, 25, 90, 90, 90),
        "tetragonal": (20, 20, 25, 90, 90, 90),
        "cubic": (40, 40, 40, 90, 90, 90),
    }[group.crystal_system_str()]


@pytest.mark.parametrize("way", ["name", "operations", "hall"])
def test_every_setting_of_the_tables_gives_gemmis_atoms(tmp_path, way):
    groups = list(gemmi.spacegroup_table_itb())
    assert len(groups) == 530
    for group in groups[:: 1 if way == "name" else 5]:
        symmetry = {
            "name": named(group.xhm()),
            "operations": listed(*(operation.triplet() for operation in group.operations())),
            "hall": f"_space_group_name_Hall\n;{group.hall}\n;",
        }[way]
        (frame,) = read(tmp_path, "a.cif", cif(symmetry, cell=fitting_cell(group)))
        point = list(map(float, GENERAL.split()[1:]))
        assert_same_points(frame, [each.apply_to_xyz(point) for each in group.operations()])


@pytest.mark.parametrize(
    ("symmetry", "meant"),
    [
        (named("P2(1)/c"), "P 1 21/c 1"),
        (named("P 2_1/n"), "P 1 21/n 1"),
        ("_space_group_name_H-M_alt P 21/a", "P 1 1 21/a"),
        (named("Pbnm"), "P b n m"),
        (named("Cmce"), "C m c a"),
        (named("F d -3 m Z"), "F d -3 m:2"),
        (named("Fd3m S"), "F d -3 m:1"),
        (named("I 41/a m d (origin choice 2)"), "I 41/a m d:2"),
        (named("F d -3 m") + "\n_space_group.IT_coordinate_system_code 1", "F d -3 m:1"),
        (named("R -3 c"), "R -3 c:R"),
        (named("R -3 c"), "R -3 c:H"),
        (named("H 3"), "R 3:H"),
        (named("?") + "\n_symmetry_Int_Tables_number 194", "P 63/m m c"),
        (listed("x, y, z", "'-X, 1/2+Y, 0.5 - Z'", "-x,-y,-z", '"+x,-y+.5,z+1/2"'), "P 1 21/c 1"),
        (listed("x,y,z", "-y,x-y,z+0.333", "y-x,-x,z+0.667"), "P 31"),
    ],
)
def test_spellings_of_symmetry(tmp_path, symmetry, meant):
    cell = fitting_cell(gemmi.SpaceGroup(meant))
    (found,), (expected,) = (
        read(tmp_path, "a.cif", cif(text, cell=cell)) for text in (symmetry, named(meant))
    )
    assert_same_points(found, expected.positions @ np.linalg.inv(expected.lattice))


def test_special_positions_agree_with_ase_and_gemmi(tmp_path):
    sites = "Al1 0 0 0.35216(3)\nO1 0.30624(4) 0 0.25\nCa1 0.3333 0.6667 0.1667"
    text = cif(named("R -3 c") + "\n_space_group_IT_number 167", sites, (9, 9, 13, 90, 90, 120))
    (frame,) = read(tmp_path, "a.cif", text)
    assert frame.composition == {"Al": 12, "O": 18, "Ca": 6}
    atoms = ase.io.read(tmp_path / "a.cif")
    assert_allclose(frame.lattice, atoms.cell, atol=1e-9)
    assert_same_points(frame, atoms.get_scaled_positions())
    theirs = gemmi.read_small_structure(str(tmp_path / "a.cif")).get_all_unit_cell_sites()
    assert_same_points(frame, [site.fract.tolist() for site in theirs])
    assert list(frame.attributes["atom_type"]) == [site.label for site in theirs]


def test_each_block_that_ase_writes_is_a_frame(tmp_path):
    rutile = crystal(
        ["Ti", "O"], [(0, 0, 0), (0.3, 0.3, 0)], spacegroup=136, cellpar=[4.6, 4.6, 3, 90, 90, 90]
    )
    ase.io.write(tmp_path / "a.cif", [rutile, rutile * 2])
    text = "data_global\n_journal_year 1999\n" + (tmp_path / "a.cif").read_text()
    (tmp_path / "a.cif").write_text(text)
    trajectory = percolith.open(tmp_path / "a.cif")
    assert trajectory.atom_counts == [6, 48]
    for frame, atoms in zip(trajectory, [rutile, rutile * 2], strict=True):
        assert list(frame.symbols) == atoms.get_chemical_symbols()
        assert_allclose(frame.positions, atoms.positions, atol=1e-9)


SPINEL = "Mg1 0.125 0.125 0.125\nAl1 0.5 0.5 0.5\nO1 0.27 0.27 0.27"
SMALL = (8.08, 8.08, 8.08, 90, 90, 90)


def test_an_open_origin_warns_unless_the_file_or_the_caller_settles_it(tmp_path):
    def composition(symmetry, sites=SPINEL, tags="", **options):
        text = cif(named("F d -3 m") + symmetry, sites, SMALL, tags)
        return read(tmp_path, "a.cif", text, **options)[0].composition

    with pytest.warns(PercolithWarning, match='taken as "F d -3 m:2", but "F d -3 m:1"'):
        assert composition("") == {"Mg": 8, "Al": 16, "O": 32}
    with pytest.warns(PercolithWarning, match='taken as "F d -3 m:1".*space_group='):
        assert composition("", "Si1 0 0 0") == {"Si": 8}
    assert composition("\n_chemical_formula_sum 'Al Mg2 O4'") == {"Mg": 16, "Al": 8, "O": 32}
    assert composition("", "Si1 0 0 0 16", "symmetry_multiplicity") == {"Si": 16}
    assert composition("", "Si1 0 0 0", space_group="227:2") == {"Si": 16}
    with pytest.raises(SettingsError, match="space_group"):
        composition("", space_group="Q 7")


def test_other_doubts_about_symmetry_warn(tmp_path):
    for symmetry, atoms, message in [
        ("_space_group_IT_number 62", 8, 'taken as "P n m a", but'),
        (named("I 4") + "\n" + listed("x,y,z", "-x,-y,z"), 2, "give 2 atoms .* would give 8"),
        (named("P 1 2 1") + "\n_space_group_name_Hall 'P 2y (x+1/4,y,z)'", 2, "Hall symbol"),
    ]:
        with pytest.warns(PercolithWarning, match=message):
            assert len(read(tmp_path, "a.cif", cif(symmetry))[0]) == atoms
    with pytest.warns(PercolithWarning, match="O1 of a CIF is close to a special position"):
        assert len(read(tmp_path, "a.cif", cif(named("P -1"), "O1 0 0 .005"))[0]) == 1
    with pytest.warns(PercolithWarning, match="images of earlier ones, such as O2"):
        assert len(read(tmp_path, "a.cif", cif(named("P -1"), "O1 .1 .2 .3\nO2 .9 .8 .7"))[0]) == 2


def test_partly_occupied_sites_are_kept_with_one_warning(tmp_path):
    sites = "M1 0 0 0 0.7(1) Fe2+\nM2 0 0 0 0.3 MG\nO1 .5 .5 .006 0.5 O2-\nH1 .2 .2 .2 ? D"
    text = cif(named("P -1"), sites, tags="occupancy type_symbol")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (frame,) = read(tmp_path, "a.cif", text.rstrip())
    assert len(caught) == 1
    assert "partly occupied" in str(caught[0].message)
    assert list(frame.symbols) == ["Fe", "Mg", "O", "O", "D", "D"]
    assert frame.attributes["occupancy"].tolist() == [0.7, 0.3, 0.5, 0.5, 1, 1]


def test_elements_from_labels(tmp_path):
    def symbols(labels, formula="?", **options):
        sites = "\n".join(f"{label} {k / 10} 0 0" for k, label in enumerate(labels.split()))
        text = cif(f"_chemical_formula_sum '{formula}'", sites)
        return " ".join(read(tmp_path, "a.cif", text, **options)[0].symbols)

    assert symbols("Ca1 C12a OW2 SI1 FE Wat3 T1") == "Ca C O Si Fe O T"
    assert symbols("CA1 HO2", "Ca H2 O2") == "Ca H"
    with pytest.warns(PercolithWarning, match="named CA, so they are taken as C"):
        assert symbols("CA1 O1", type_map={"CA1": "Ca"}) == "Ca O"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (cif(named("P 7")), 'line 8: the space group "P 7" is unknown'),
        (cif(named("P 6")), "line 8: .* does not fit the cell"),
        (cif(listed("x,y,z", "x,x,z")), "line 11: expected a symmetry operation"),
        (cif("", "O1 0 0 0\nO2 0 .5\nO3 .5 0 0\nO4 .5 .5 0"), "line 15: expected 4 values"),
        (cif("", "O1 0 ? 0"), "line 14: expected a number for a position"),
        (cif("_title 'open"), "line 8: this quote is not closed"),
        (cif("_space_group_symop_magn_operation.xyz x,y,z,+1"), "magnetic"),
        (cif("").replace("_cell_length_b", "_other"), "lacks _cell_length_b"),
        (cif("").replace("_cell", "_other"), "no cell"),
        ("data_empty\n_journal_year 1999\n", "no frame"),
    ],
)
def test_faults_of_a_cif_have_a_place(tmp_path, text, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, "a.cif", text)


PDB = """\
CRYST1   30.000   40.000   50.000  80.00  95.00 100.00 P 21 21 21
MODEL        1
ATOM      1  CA AALA B  -3       1.000   2.000   3.000  0.60 11.00           C
ATOM      2  CA BALA B  -3       1.100   2.100   3.100  0.40 12.00           C
ATOM      3  O5'  DA B   7A      4.000   5.000   6.000  1.00 13.00           O
HETATM    4 CA    CA C   1       7.000   8.000   9.000  1.00 14.00          CA
HETATM    5  O   HOH C   2      17.000   8.000   9.000  1.00 15.00           O
ENDMDL
"""


def test_mmcif_that_gemmi_writes_is_the_pdb_that_it_was_made_of(tmp_path):
    second = PDB.partition("\n")[2].replace("MODEL        1", "MODEL        2")
    expected = read(tmp_path, "a.pdb", PDB + second.replace(".000", ".500"))
    structure = gemmi.read_structure(str(tmp_path / "a.pdb"))
    structure.setup_entities()
    with pytest.warns(PercolithWarning, match="partly occupied"):
        found = read(tmp_path, "a.cif", structure.make_mmcif_document().as_string())
    for ours, theirs in zip(map(columns, found), map(columns, expected), strict=True):
        for numbered_through in ("atom_id", "atom_ids"):
            del ours[numbered_through], theirs[numbered_through]
        assert ours == theirs


def test_variants_of_an_mmcif(tmp_path):
    text = layouts.mmcif(samples.frames())
    expected = list(map(columns, read(tmp_path, "a.cif", text)))
    cell = text[text.index("_cell") : text.index("loop_")]
    for variant in [
        text.replace(" 1.00 20.00", "\n1.00 20.00"),
        text.replace("HETATM 3", "# a remark\n\nHETATM 3"),
        text.replace(" LIG ", ' "LIG" ').replace("HETATM", "'HET ATM'"),
        text.replace(cell, "") + cell,
    ]:
        assert list(map(columns, read(tmp_path, "a.cif", variant))) == expected
    with pytest.raises(FormatError, match="a second block"):
        read(tmp_path, "a.cif", text * 2)
    with pytest.raises(FormatError, match="line 29: expected 18 values"):
        read(tmp_path, "a.cif", text.replace("HETATM 2", "2"))
