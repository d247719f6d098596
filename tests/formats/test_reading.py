"""Each reader on the oddities of its format."""

import gzip
import pickle
import struct

import numpy as np
import pytest
from formats import samples
from formats.samples import LATTICE, bonds, columns, read
from formats.typed import FILES
from numpy.testing import assert_allclose

import percolith
from percolith import FormatError


@pytest.fixture
def typed(tmp_path):
    return lambda name, **options: read(tmp_path, name, FILES[name], **options)


def test_extended_xyz(typed, tmp_path):
    first, second = typed("extended.xyz", type_map={14: "Si"})
    assert first.symbols.tolist() == ["Si", "8"]
    assert first.positions.tolist() == [[0, 0, 1], [0, 2, 1]]
    assert first.attributes["q"].tolist() == [0.5, -0.5]
    assert (first.pbc, first.origin.tolist(), first.metadata) == (
        (True, False, True),
        [1, 2, 3],
        {"e": -1.5},
    )
    assert (second.lattice, second.positions.tolist()) == (None, [[1, 2, 3]])
    with pytest.raises(FormatError, match="line 2: expected nine numbers for Lattice"):
        read(tmp_path, "a.xyz", '1\nLattice="1 2 3"\nO 0 0 0\n')


def test_lammps_dump(typed):
    first, second = typed("tilted.data")
    assert first.lattice.tolist() == [[11, 0, 0], [2, 10, 0], [-1, 1, 10]]
    assert (first.origin.tolist(), first.pbc) == ([0, 1, 2], (True, False, True))
    assert first.positions.tolist() == [[0, 1, 2], [5, 7.5, 17]]
    assert (first.atom_ids.tolist(), first.timestep, first.time()) == ([3, 7], 100, 0.5)
    assert (len(second), second.origin.tolist()) == (0, [1, 2, 3])
    assert second.lattice.tolist() == [[0, 3, 0], [4, 0, 0], [0, 0, 5]]


def test_lammps_data(typed):
    (frame,) = typed("labels.lmp")
    assert frame.symbols.tolist() == ["Si", "O", "O"]
    assert frame.positions.tolist() == [[2, 2, 2], [3, 3, 3], [3, 11, 1]]
    assert frame.masses.tolist() == [28.085, 15.999, 15.999]
    assert frame.velocities[:, 2].tolist() == frame.atom_ids.tolist() == [2, 5, 9]
    assert frame.attributes["mol_id"].tolist() == [4, 6, 4]
    assert frame.attributes["charge"].tolist() == [2.4, -1.2, -1.2]
    assert (bonds(frame), frame.timestep, frame.origin.tolist()) == ([[0, 2]], 70, [-1, 0, 0])
    renamed = typed("labels.lmp", type_map={1: "Ge"})[0]
    assert renamed.symbols.tolist() == renamed.topology.elements.tolist() == ["Ge", "O", "O"]


def test_an_ambiguous_atom_style_is_refused(tmp_path):
    text = (
        "t\n1 atoms\n2 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\nAtoms\n\n1 2 1 3 4 5\n"
    )
    with pytest.raises(FormatError, match=r"line 8: .* charge and molecular: give atom_style"):
        read(tmp_path, "a.data", text)
    assert read(tmp_path, "a.data", text, atom_style="charge")[0].symbols.tolist() == ["2"]
    assert read(tmp_path, "a.data", text.replace("Atoms", "Atoms # bond"))[0].symbols.tolist() == [
        "1"
    ]
    assert read(tmp_path, "a.data", text.replace("2 1 3", "2 0.5 3"))[0].attributes["charge"] == 0.5
    with pytest.raises(FormatError, match="expected id mol type q x y z"):
        read(tmp_path, "a.data", text, atom_style="full")
    with pytest.raises(percolith.SettingsError, match='did you mean "full"'):
        read(tmp_path, "a.data", text, atom_style="ful")


def test_gro(typed):
    (frame,) = typed("wide.gro")
    assert_allclose(frame.positions[0], [-101.2345, -102.3456, 3.4567])
    assert_allclose(frame.velocities[0], [1, -2, 3])
    assert frame.lattice.tolist() == [[30, 0, 0], [10, 40, 0], [5, 15, 50]]
    assert frame.atom_ids.tolist() == [99_998, 99_999, 100_000, 100_001]
    assert [(own.name, own.number) for own in frame.topology.residues] == [
        ("SOL", 99_999),
        ("NA", 99_999),
        ("NA", 100_000),
    ]
    assert frame.symbols.tolist() == ["OW", "HW1", "NA", "NA"]
    assert frame.topology.elements.tolist() == ["O", "H", "Na", "Na"]
    assert (frame.metadata, frame.timestep) == ({"title": "water", "time": 2.5}, 1250)


@pytest.mark.parametrize("title", ["", "12", "  "])
def test_gro_titles(tmp_path, title):
    frame = f"{title}\n1\n    1SOL     OW    1   0.100   0.200   0.300\n 1 1 1\n"
    assert [len(own) for own in read(tmp_path, "a.gro", frame * 3)] == [1, 1, 1]


def test_pdb_models_share_the_cell_above_and_the_bonds_below(tmp_path):
    (tmp_path / "a.pdb.gz").write_bytes(gzip.compress(FILES["models.pdb"].encode()))
    trajectory = percolith.open(tmp_path / "a.pdb.gz")
    assert [frame.positions[0, 0] for frame in trajectory] == [1, 1.5]
    for frame in (*trajectory, *pickle.loads(pickle.dumps(trajectory[:1]))):
        assert frame.symbols.tolist() == ["C", "Ca", "Cl", "Fe"]
        assert frame.atom_ids.tolist() == [99_999, 100_000, 100_001, 100_002]
        assert frame.attributes["mol_id"].tolist() == [9999, 10_000, 1, 1]
        assert frame.attributes["insertion"].tolist() == ["A", "", "", ""]
        assert frame.positions[3].tolist() == [-100, -200, -300]
        assert_allclose(frame.lattice[1], [-5.5, 5.5 * 3**0.5, 0])
        assert bonds(frame) == [[0, 2], [2, 3]]


def test_pdb_with_hexadecimal_numbers_and_no_cell(typed):
    first, second = typed("bare.pdb")
    assert first.atom_ids.tolist() == [99_999, 100_000]
    assert first.attributes["mol_id"].tolist() == [9999, 10_000]
    assert (first.lattice, bonds(first), len(second)) == (None, [[0, 1]], 1)


def test_pdb_serials_past_five_digits_round_trip(tmp_path):
    frame = percolith.Frame.from_arrays("O", np.zeros((100_002, 3)))
    percolith.write(tmp_path / "a.pdb", frame)
    assert percolith.open(tmp_path / "a.pdb")[0].atom_ids[-3:].tolist() == [
        100_000,
        100_001,
        100_002,
    ]


def test_mol2(typed):
    (frame,) = typed("boxed.mol2")
    assert frame.symbols.tolist() == ["C", "CA"]
    assert frame.attributes["atom_type"].tolist() == ["C.ar", "ca"]
    assert (frame.lattice.diagonal().tolist(), frame.origin.tolist()) == (
        [10, 12, 14],
        [-5, -6, -7],
    )


def test_psf(typed):
    with pytest.warns(percolith.PercolithWarning, match="no positions"):
        (frame,) = typed("namd.psf")
    assert frame.attributes["atom_type"].tolist() == ["OT", "HT", "HT", "A_LONG_TYPE"]
    assert frame.attributes["chain"].tolist() == ["WATERS"] * 3 + ["ION"]
    assert frame.attributes["insertion"].tolist() == ["A"] * 3 + [""]
    assert frame.topology.elements.tolist() == ["O", "H", "H", "Na"]
    assert bonds(frame) == [[0, 1], [0, 2]]


@pytest.mark.parametrize("old", [False, True])
def test_amber_topology_and_replica_trajectory(tmp_path, typed, old):
    (tmp_path / "a.top").write_text(samples.prmtop(old))
    (frame,) = typed("replica.crd", topology=tmp_path / "a.top")
    assert frame.symbols.tolist() == (
        ["O", "H1", "H2", "EPW", "Na+"] if old else ["O", "H", "H", "EPW", "Na"]
    )
    assert frame.topology.atomic_numbers.tolist() == [8, 1, 1, 0, 11]
    assert frame.attributes["atom_type"].tolist() == ["OW", "HW", "HW", "EP", "IP"]
    assert_allclose(frame.attributes["charge"], [0, 0.5, 0.5, -1, 1])
    assert bonds(frame) == [[0, 1], [0, 2], [0, 3]]
    assert frame.positions[0].tolist() == [-100, -200, -300]
    assert frame.metadata["temperature"] == 301.25
    # The lengths are the trajectory's, and the angles the topology's.
    assert_allclose(
        frame.lattice @ frame.lattice[0], np.array([1, -1 / 3, -1 / 3]) * 31**2, rtol=1e-6
    )


def test_amber_ascii_needs_the_right_topology(tmp_path, typed):
    with pytest.raises(FormatError, match="give it a topology"):
        typed("replica.crd")
    (tmp_path / "a.psf").write_text(samples.PSF)
    with pytest.raises(FormatError, match=r"line 4: .* the topology's 4 atoms"):
        typed("replica.crd", topology=tmp_path / "a.psf")


@pytest.mark.parametrize("version", [1, 2])
def test_netcdf_written_by_scipy(tmp_path, version):
    netcdf = pytest.importorskip("scipy.io")
    positions = np.arange(12, dtype="f").reshape(2, 2, 3)
    with netcdf.netcdf_file(tmp_path / "a.crd", "w", version=version) as file:
        file.Conventions = "AMBER"
        for name, length in {"frame": None, "atom": 2, "spatial": 3}.items():
            file.createDimension(name, length)
        file.createVariable("temp0", "d", ("frame",))[:] = [300, 310]
        variable = file.createVariable("coordinates", "f", ("frame", "atom", "spatial"))
        variable[:], variable.scale_factor = positions, 0.5
    frames = percolith.read_all_frames(tmp_path / "a.crd")
    assert [frame.positions.tolist() for frame in frames] == (positions / 2).tolist()
    assert [(frame.lattice, frame.metadata) for frame in frames] == [
        (None, {"temperature": t}) for t in (300, 310)
    ]
    with pytest.raises(FormatError, match="netCDF4"):
        read(tmp_path, "b.nc", b"\x89HDF\r\n\x1a\n")


def test_xtc(tmp_path):
    frames = percolith.read_all_frames(samples.WATER_XTC)
    assert [frame.positions.tolist() for frame in frames] == samples.water().tolist()
    assert [(frame.timestep, frame.time()) for frame in frames] == [(0, 0), (50, 0.1), (100, 0.2)]
    assert_allclose(frames[0].lattice, LATTICE)
    assert set(frames[0].symbols) == {"X"}

    # With the magic number 2023, the count of compressed bytes has 64 bits.
    content = samples.WATER_XTC.read_bytes()
    end = 92 + -(-struct.unpack_from(">i", content, 88)[0] // 4) * 4
    large = struct.pack(">i", 2023) + content[4:88] + bytes(4) + content[88:end]
    assert list(map(columns, read(tmp_path, "a.xtc", large))) == [columns(frames[0])]


def test_a_topology_names_the_atoms_or_does_not_fit(tmp_path):
    percolith.write(
        tmp_path / "a.gro", percolith.Frame.from_arrays(["OW", "HW", "HW"] * 6, samples.water()[0])
    )
    frame = percolith.open(samples.WATER_XTC, tmp_path / "a.gro", type_map={"OW": "O"})[2]
    assert frame.composition == {"O": 6, "HW": 12}
    percolith.write(tmp_path / "b.gro", samples.frames(1))
    with pytest.raises(
        FormatError, match=r"water.xtc, frame 0: the frame has 18 atoms, but the topology has 5"
    ):
        percolith.open(samples.WATER_XTC, tmp_path / "b.gro")


@pytest.mark.parametrize(
    ("atoms", "spread"), [(1, 1), (9, 1), (10, 1), (3000, 0.05), (3000, 3), (500, 2e3), (500, 1e5)]
)
def test_xtc_written_by_mdtraj(tmp_path, atoms, spread):
    formats = pytest.importorskip("mdtraj.formats")
    random = np.random.default_rng(atoms)
    steps = random.normal(size=(2, atoms, 3)) * random.choice([0.02, 0.1, spread], (2, atoms, 1))
    with formats.XTCTrajectoryFile(str(tmp_path / "a.xtc"), "w") as file:
        file.write(steps.cumsum(axis=1).astype("f") / max(1, spread / 1e4))
    with formats.XTCTrajectoryFile(str(tmp_path / "a.xtc")) as file:
        expected = file.read()[0].astype(float) * 10
    assert_allclose(
        [frame.positions for frame in percolith.open(tmp_path / "a.xtc")], expected, rtol=3e-7
    )


@pytest.mark.parametrize("real", "fd")
def test_trr_passes_frames_without_positions(tmp_path, real):
    rows = np.arange(6.0).reshape(2, 3)
    content = samples.trr([(rows, None, rows), (None, rows, None), (rows + 1, rows, None)], real)
    first, last = read(tmp_path, "a.trr", content)
    assert (first.velocities, last.forces, last.timestep, last.time()) == (None, None, 2, 1)
    assert_allclose(
        [first.positions, first.forces, last.velocities], [rows * 10, rows / 10, rows * 10]
    )
    assert_allclose(last.lattice, LATTICE)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("marker", "iq")
def test_dcd_with_fixed_atoms_and_a_wrong_count(tmp_path, order, marker):
    positions = np.arange(27.0).reshape(3, 3, 3)
    frames = read(
        tmp_path,
        "a.dcd",
        samples.dcd(positions, order, marker, stated=99, free=[0, 2]),
        strict=True,
    )
    positions[:, 1] = positions[0, 1]
    assert [frame.positions.tolist() for frame in frames] == positions.tolist()
    assert (frames[2].timestep, frames[2].fixed[:, 0].tolist()) == (120, [False, True, False])


@pytest.mark.parametrize(
    ("version", "cell", "lattice"),
    [
        (24, [4, 60, 6, 90, 90, 8], [[4, 0, 0], [3, 27**0.5, 0], [0, 0, 8]]),
        (24, [4, 0.5, 6, 0, 0, 8], [[4, 0, 0], [3, 27**0.5, 0], [0, 0, 8]]),
        (36, [4, 0.5, 6, -2, 0, 8], [[4, 0.5, -2], [0.5, 6, 0], [-2, 0, 8]]),
    ],
)
def test_dcd_cells(tmp_path, version, cell, lattice):
    (frame,) = read(tmp_path, "a.dcd", samples.dcd(np.zeros((1, 2, 3)), cell=cell, version=version))
    assert_allclose(frame.lattice, lattice, atol=1e-12)


def test_several_files_are_one_trajectory(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    frames = samples.frames()
    for frame, name in zip(
        frames, ["run.2.con", "run.10.xyz.gz", "run.100.lammpstrj"], strict=True
    ):
        percolith.write(f"~/{name}", frame)
    expected = [frame.positions.tolist() for frame in frames]
    assert [frame.positions.tolist() for frame in percolith.open("~/run.*")] == expected
    listed = percolith.open([tmp_path / "run.10.xyz.gz", tmp_path / "run.2.con"])
    assert [frame.positions.tolist() for frame in listed] == expected[1::-1]
    with pytest.raises(FileNotFoundError):
        percolith.open("~/walk.*")
    with pytest.raises(percolith.SettingsError, match='did you mean "gro"'):
        percolith.open("~/run.2.con", format="gros")
