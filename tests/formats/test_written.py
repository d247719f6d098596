"""What is written reads back equal, here and in other programs."""

import bz2
import gzip
import lzma

import numpy as np
import pytest
from formats import samples
from formats.samples import LATTICE, SINGLE, WRITTEN, columns, written
from numpy.testing import assert_allclose

import percolith

NAMELESS = ("nc", "ncrst", "rst7")


def content_for(extension, **options):
    return samples.frames(1 if extension in SINGLE else 3, **options)


@pytest.mark.parametrize("atoms", [1, 2, 3, 10, 11])
@pytest.mark.parametrize("extension", WRITTEN)
def test_round_trip(tmp_path, extension, atoms):
    content = content_for(extension, atoms=atoms)
    path, options = written(tmp_path, extension, content)
    for frame, again in zip(content, percolith.open(path, **options), strict=True):
        assert_allclose(again.positions, frame.positions, rtol=0, atol=WRITTEN[extension])
        assert_allclose(again.lattice, LATTICE, rtol=0, atol=3 * WRITTEN[extension] + 1e-12)
        assert again.symbols.tolist() == (
            ["X"] * atoms if extension in NAMELESS else frame.symbols.tolist()
        )
        if extension not in ("pdb", "mol2", "mdcrd"):
            assert_allclose(again.velocities, frame.velocities, atol=6e-4)


PEER_FORMATS = {"data": "LAMMPS Data", "ncrst": "Amber Restart"}


@pytest.mark.parametrize(
    "extension", ["xyz", "lammpstrj", "mol2", "data", "nc", "ncrst", "pdb", "gro"]
)
def test_chemfiles_reads_it(tmp_path, extension):
    chemfiles = pytest.importorskip("chemfiles")
    content = content_for(extension)
    path, _ = written(tmp_path, extension, content)
    peer = chemfiles.Trajectory(str(path), "r", PEER_FORMATS.get(extension, ""))
    assert peer.nsteps == len(content)
    for frame in content:
        theirs = peer.read()
        assert_allclose(theirs.positions, frame.positions, atol=WRITTEN[extension] + 1e-12)
        # chemfiles 0.10.4 leaves the tilts in the bounds of a dump; ASE checks that cell.
        if extension != "lammpstrj":
            assert_allclose(theirs.cell.matrix.T, LATTICE, atol=3 * WRITTEN[extension] + 1e-9)
        if extension not in (*NAMELESS, "data"):
            assert [atom.name for atom in theirs.atoms] == frame.symbols.tolist()
        if extension in ("nc", "ncrst", "gro", "data", "lammpstrj"):
            assert_allclose(theirs.velocities, frame.velocities, atol=6e-4)


@pytest.mark.parametrize(
    ("extension", "name"),
    [
        ("xyz", "extxyz"),
        ("lammpstrj", "lammps-dump-text"),
        ("con", "eon"),
        ("data", "lammps-data"),
        ("pdb", "proteindatabank"),
    ],
)
def test_ase_reads_it(tmp_path, extension, name):
    ase_io = pytest.importorskip("ase.io")
    frame = samples.frames(1)[0].replace(velocities=None)
    atoms = ase_io.read(written(tmp_path, extension, [frame])[0], format=name)
    assert atoms.get_chemical_symbols() == frame.symbols.tolist()
    assert_allclose(atoms.positions, frame.positions, atol=WRITTEN[extension] + 1e-12)
    assert_allclose(atoms.cell, LATTICE, atol=3 * WRITTEN[extension] + 1e-9)


@pytest.mark.parametrize("extension", WRITTEN)
def test_a_turned_or_left_handed_cell_keeps_its_distances(tmp_path, extension):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    frame = samples.frames(1, atoms=12)[0]
    expected = np.sort(percolith.neighbors(frame, 9.0).distances)
    for matrix in (turn, -turn):
        turned = frame.replace(positions=frame.positions @ matrix, lattice=LATTICE @ matrix)
        path, options = written(tmp_path, extension, [turned])
        found = percolith.neighbors(percolith.open(path, **options)[0], 9.1).distances
        assert_allclose(
            np.sort(found)[: len(expected)], expected, atol=5 * WRITTEN[extension] + 1e-9
        )


@pytest.mark.parametrize("extension", WRITTEN)
def test_a_frame_without_a_cell(tmp_path, extension):
    frame = samples.frames(1)[0].replace(lattice=None)
    path, options = written(tmp_path, extension, [frame])
    again = percolith.open(path, **options)[0]
    assert_allclose(again.positions, frame.positions, atol=WRITTEN[extension])
    if extension == "data":
        assert (again.positions > again.origin).all()
        assert (again.positions < again.origin + again.lattice.diagonal()).all()
    else:
        assert again.pbc == (False, False, False)


@pytest.mark.parametrize("extension", ["pdb", "mol2", "data"])
def test_bonds_are_written(tmp_path, extension):
    (tmp_path / "a.psf").write_text(samples.PSF)
    percolith.write(tmp_path / "a.xyz", samples.frames(1, atoms=4))
    percolith.write(
        tmp_path / f"b.{extension}", percolith.open(tmp_path / "a.xyz", tmp_path / "a.psf")
    )
    again = percolith.open(tmp_path / f"b.{extension}")[0]
    assert samples.bonds(again) == [[0, 1], [0, 2]]
    assert again.attributes["mol_id"].tolist() == [7, 7, 7, 8]


@pytest.mark.parametrize("extension", WRITTEN)
def test_odd_symbols_cannot_break_a_row(tmp_path, extension):
    frame = samples.frames(1, atoms=3)[0].replace(
        symbols=["a b", "c\nd", "é#"], metadata={"title": "x\ny"}
    )
    path, options = written(tmp_path, extension, [frame])
    assert_allclose(percolith.open(path, **options)[0].positions, frame.positions, atol=6e-3)


UNPACK = {"gz": gzip.decompress, "bz2": bz2.decompress, "xz": lzma.decompress, "zst": None}


@pytest.mark.parametrize("suffix", UNPACK)
@pytest.mark.parametrize("extension", ["con", "nc", "pdb"])
def test_compression(tmp_path, extension, suffix):
    plain, _ = written(tmp_path, extension)
    packed, _ = written(tmp_path, f"{extension}.{suffix}", samples.frames())
    if UNPACK[suffix]:
        assert UNPACK[suffix](packed.read_bytes()) == plain.read_bytes()
    expected = list(map(columns, percolith.open(plain)))
    assert list(map(columns, percolith.open(packed)[::-1])) == expected[::-1]
    if extension == "con":
        twice = samples.read(tmp_path, "two streams.con", packed.read_bytes() * 2)
        assert list(map(columns, twice)) == expected * 2
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize(
    ("extension", "change", "cause"),
    [
        ("data", {}, "single frame"),
        ("rst7", {}, "single frame"),
        ("ncrst", {}, "single frame"),
        ("nc", {"lattice": None}, "must be alike"),
        ("mdcrd", {"lattice": None}, "must be alike"),
        ("pdb", {"positions": np.full((5, 3), 1e5)}, "limit of 8 columns"),
        ("con", {"atom_ids": [-1, 0, 1, 2, 3]}, "negative"),
        ("con", {"velocities": np.full((5, 3), np.nan)}, "not all finite"),
        ("psf", {}, "can only be read; .* written are con, .*xtc"),
    ],
)
def test_a_refused_frame_leaves_the_old_file(tmp_path, extension, change, cause):
    path, (first, second) = tmp_path / f"out.{extension}", samples.frames(2)
    path.write_text("precious")
    with pytest.raises(percolith.SettingsError, match=cause):
        percolith.write(path, [first, second.replace(**change)])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]
