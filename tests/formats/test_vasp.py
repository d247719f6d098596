"""POSCAR, CONTCAR and XDATCAR, against ASE."""

import ase.io
import ase.units
import numpy as np
import pytest
from ase.build import bulk
from ase.constraints import FixAtoms
from ase.data import chemical_symbols
from formats import layouts, samples
from formats.layouts import CONTCAR
from formats.samples import columns, read
from numpy.testing import assert_allclose

import percolith
from percolith import FormatError, PercolithWarning, SettingsError

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")

PS = 1000 * ase.units.fs


def assert_same(frame, atoms):
    assert list(frame.symbols) == atoms.get_chemical_symbols()
    assert_allclose(frame.lattice, atoms.cell, atol=1e-9)
    assert_allclose(frame.positions, atoms.positions, atol=1e-9)
    assert frame.pbc == (True, True, True)


def salt():
    atoms = bulk("NaCl", "rocksalt", 5.6) * (2, 1, 1)
    atoms.rattle(0.1)
    atoms.set_velocities(np.random.default_rng(0).normal(size=(4, 3)))
    return atoms


@pytest.mark.parametrize("name", ["POSCAR", "CONTCAR.gz", "salt.vasp", "structure", "salt.xyz"])
@pytest.mark.parametrize("options", [{}, {"direct": True}, {"vasp5": False}])
def test_a_poscar_of_ase_under_any_name(tmp_path, name, options):
    atoms = salt()
    atoms.set_constraint(FixAtoms([1]))
    ase.io.write(tmp_path / name, atoms, format="vasp", **options)
    (frame,) = percolith.open(tmp_path / name)
    assert_same(frame, atoms)
    assert_allclose(frame.velocities, atoms.get_velocities() * PS, atol=1e-9)
    assert frame.fixed.tolist() == [[atom == 1] * 3 for atom in range(4)]


@pytest.mark.parametrize("mode", ["Direct", "cartesian", "Kartesisch", "fractional"])
@pytest.mark.parametrize("scale", ["2.0", "-500 ! a volume", "1.5 2.0 2.5"])
def test_scale_factors_and_modes(tmp_path, scale, mode):
    (frame,) = read(tmp_path, "CONTCAR", CONTCAR.replace("2.0", scale, 1).replace("Direct", mode))
    atoms = ase.io.read(tmp_path / "CONTCAR")
    assert_same(frame, atoms)
    # ASE takes from a velocity what its constraints forbid.
    assert_allclose(frame.velocities[:2], atoms.get_velocities()[:2] * PS)
    assert frame.fixed[2].tolist() == [False, True, False]


POSITIONS, VELOCITIES = CONTCAR.split("\n\n")
LATTICE_VELOCITIES = "\nLattice velocities and vectors\n 1" + "\n 0.1 0.2 0.3" * 6
PREDICTOR = "\n 1\n 2.0\n 1.0 0.0 0.0 0.0\n" + " 0.1 0.2 0.3\n" * 9


@pytest.mark.parametrize(
    "text",
    [
        f"{POSITIONS}{LATTICE_VELOCITIES}\n\n{VELOCITIES}{PREDICTOR}",
        f"{POSITIONS}\nCartesian\n{VELOCITIES}",
        CONTCAR.replace("Percolith", ""),
        "\n\n" + CONTCAR,
        CONTCAR.replace("T   F   T", ".TRUE. f t Cl ! a remark").replace("1     2", "1 2 # ions"),
    ],
)
def test_variants_of_a_contcar(tmp_path, text):
    expected = columns(read(tmp_path, "CONTCAR", CONTCAR)[0])
    assert list(map(columns, read(tmp_path, "CONTCAR", text))) == [expected]
    assert list(map(columns, read(tmp_path, "gathered", text * 2))) == [expected] * 2


def test_what_is_no_velocity_is_not_taken_for_one(tmp_path):
    grid = "\n\n 2 2 4\n" + " 0.1 0.2 0.3 0.4 0.5\n" * 3 + " 0.6\n"
    assert read(tmp_path, "CHGCAR", POSITIONS + grid)[0].velocities is None
    with pytest.warns(PercolithWarning, match="direct"):
        assert read(tmp_path, "POSCAR", f"{POSITIONS}\nDirect\n{VELOCITIES}")[0].velocities is None


@pytest.mark.parametrize(
    ("title", "symbols"), [("Na Cl", "Na Cl Cl"), ("Na1 Cl2", "Na Cl Cl"), ("In H2O", "1 2 2")]
)
def test_vasp_4_has_its_species_in_the_title_or_numbers_them(tmp_path, title, symbols):
    text = CONTCAR.replace("Percolith", title).replace("   Na_pv/6a2f546d   Cl\n", "")
    assert list(read(tmp_path, "POSCAR", text)[0].symbols) == symbols.split()
    (frame,) = read(tmp_path, "POSCAR", text, type_map={1: "K", 2: "Br"})
    assert list(frame.symbols) == ["K", "Br", "Br"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.0", "0", "line 2: expected one or three positive scale"),
        ("2.0", "1 2", "line 2: expected one or three positive scale"),
        ("1     2", "3", "line 7: expected 2 counts of atoms, found 1"),
        ("1     2", "1 1", "line 12: expected only the 2 positions"),
        ("1     2", "1 2000000000", "ends inside"),
        ("Direct\n", "", "line 9: expected Direct or Cartesian"),
        ("0.6000000", "nan", "line 11: expected a finite number"),
        ("F   F   F", "F F 0", "line 11: expected T or F"),
    ],
)
def test_faults_of_a_poscar_have_a_place(tmp_path, old, new, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, "POSCAR", CONTCAR.replace(old, new, 1))


@pytest.mark.parametrize("name", ["POSCAR", "POSCAR_relaxed.1", "CONTCAR.gz", "a.vasp"])
def test_ase_reads_a_written_poscar(tmp_path, name):
    (frame,) = read(tmp_path, "start", CONTCAR)
    percolith.write(tmp_path / name, frame)
    atoms = ase.io.read(tmp_path / name, format="vasp")
    assert_same(frame, atoms)
    assert_allclose(atoms.get_velocities()[:2] * PS, frame.velocities[:2])
    assert [type(rule).__name__ for rule in atoms.constraints] == ["FixScaled", "FixAtoms"]
    assert (percolith.open(tmp_path / name)[0].positions == frame.positions).all()


def test_writing_groups_the_species_and_needs_elements_and_a_cell(tmp_path):
    path, frame = tmp_path / "POSCAR", percolith.Frame.from_ase(salt())
    with pytest.warns(PercolithWarning, match="change their order"):
        percolith.write(path, frame)
    assert_same(percolith.open(path)[0], salt()[[0, 2, 1, 3]])
    many = percolith.Frame.from_arrays(chemical_symbols[1:46], np.eye(45, 3), np.eye(3))
    percolith.write(path, many)
    assert list(percolith.open(path)[0].symbols) == list(many.symbols)
    for content, message in [
        (percolith.Frame.from_arrays(["1"], [[0, 0, 0]], np.eye(3)), "type_map"),
        (percolith.Frame.from_arrays(["O"], [[0, 0, 0]]), "cell vectors"),
        ([many, many], "single frame"),
    ]:
        with pytest.raises(SettingsError, match=message):
            percolith.write(path, content)


def growing():
    return [
        frame.replace(lattice=frame.lattice * (1 + number / 8))
        for number, frame in enumerate(samples.frames())
    ]


@pytest.mark.parametrize("source", ["ASE", "fixed", "changing"])
def test_xdatcar_agrees_with_ase(tmp_path, source):
    path = tmp_path / "run"
    if source == "ASE":
        ase.io.write(path, [frame.to_ase() for frame in samples.frames()], format="vasp-xdatcar")
    else:
        path.write_text(layouts.xdatcar(growing(), changing=source == "changing"))
    trajectory = percolith.open(path)
    assert trajectory.format == "xdatcar"
    assert [frame.timestep for frame in trajectory] == [1, 2, 3]
    for frame, atoms in zip(trajectory, ase.io.read(path, ":", "vasp-xdatcar"), strict=True):
        assert_same(frame, atoms)


def test_variants_of_an_xdatcar(tmp_path):
    text = layouts.xdatcar(samples.frames())
    expected = list(map(columns, read(tmp_path, "XDATCAR", text)))
    lines = text.splitlines(keepends=True)
    blank = "".join(" \n" if line.startswith("Direct") else line for line in lines)
    repeated = "".join(lines[:7]) + text
    titled = text.replace("unknown system", "Direct coexistence")
    for variant, count in [(blank, 1), (repeated, 1), (titled, 1), (text * 2, 2)]:
        assert list(map(columns, read(tmp_path, "run", variant))) == expected * count


def test_joined_runs_never_take_the_wrong_cell(tmp_path):
    text = layouts.xdatcar(growing()) + layouts.xdatcar(growing()[1:])
    with pytest.raises(FormatError, match=r"frame 4, line 39: .* as a list"):
        read(tmp_path, "XDATCAR", text)
