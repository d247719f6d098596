"""Tinker's and DL_POLY's files, against MDAnalysis, chemfiles and ASE."""

import itertools
import re

import ase.io
import chemfiles
import MDAnalysis
import numpy as np
import pytest
from ase.calculators.singlepoint import SinglePointCalculator
from formats import layouts, samples
from formats.samples import bonds, columns, read
from numpy.testing import assert_allclose

import percolith
from percolith import FormatError

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")


def assert_same(frames, universe):
    assert len(frames) == len(universe.trajectory)
    for frame, step in zip(frames, universe.trajectory, strict=True):
        assert list(frame.symbols) == list(universe.atoms.names)
        assert_allclose(frame.positions, step.positions, atol=1e-5)
        assert_allclose(frame.lattice, step.triclinic_dimensions, atol=1e-4)
        if step.has_velocities:
            assert_allclose(frame.velocities, step.velocities, atol=1e-5)


def test_an_archive_agrees_with_mdanalysis(tmp_path):
    frames = read(tmp_path, "a.arc", layouts.arc(samples.frames(atoms=7)))
    universe = MDAnalysis.Universe(tmp_path / "a.arc")
    assert_same(frames, universe)
    assert bonds(frames[2]) == sorted(universe.bonds.indices.tolist())
    assert list(frames[2].attributes["atom_type"]) == list(universe.atoms.types)


def test_a_tinker_file_of_chemfiles_is_not_taken_for_xyz(tmp_path):
    theirs = chemfiles.Frame()
    theirs.cell = chemfiles.UnitCell([10, 11, 12], [80, 90, 100])
    for name, position in zip("OHHN", np.eye(4, 3), strict=True):
        theirs.add_atom(chemfiles.Atom(name), position)
    with chemfiles.Trajectory(str(tmp_path / "a.xyz"), "w", "Tinker") as file:
        for partner in (1, 2):
            theirs.add_bond(0, partner)
            file.write(theirs)
    first, second = percolith.open(tmp_path / "a.xyz")
    assert (bonds(first), bonds(second)) == ([[0, 1]], [[0, 1], [0, 2]])
    assert list(second.symbols) == list("OHHN")
    assert_allclose(second.positions, theirs.positions)
    assert_allclose(second.lattice, theirs.cell.matrix.T, atol=1e-6)


def test_tinker_names_bonded_atoms_by_their_numbers(tmp_path):
    text = "3\n 7 O 0 0 0 1 30 0\n 9 Na+ 5 0 0 3\n 30 H 1 0 0 2 7\n"
    (frame,) = read(tmp_path, "a.xyz_2", text)
    assert (bonds(frame), frame.lattice) == ([[0, 2]], None)
    with pytest.raises(FormatError, match="line 2: a bond to atom 31, which the frame lacks"):
        read(tmp_path, "a.txyz", text.replace("30", "31", 1))


@pytest.mark.parametrize("name", ["CONFIG", "REVCON", "start"])
@pytest.mark.parametrize("pbc", [(True, True, True), (True, True, False), (False, False, False)])
def test_a_config_of_ase(tmp_path, name, pbc):
    atoms = samples.frames()[0].to_ase()
    atoms.pbc = pbc
    atoms.calc = SinglePointCalculator(atoms, forces=np.ones((5, 3)))
    ase.io.write(tmp_path / name, atoms, format="dlp4", levcfg=2)
    (frame,) = percolith.open(tmp_path / name)
    stated = np.loadtxt((tmp_path / name).read_text().splitlines()[-2:])
    assert (frame.pbc, list(frame.symbols)) == (pbc, atoms.get_chemical_symbols())
    assert_allclose(frame.positions, atoms.positions)
    assert_allclose([frame.velocities[-1], frame.forces[-1]], stated)
    # One u Å/ps² is 10 J/mol/Å, and one eV is 96,485 J/mol.
    assert_allclose(frame.to_ase().arrays["forces"][-1], stated[1] * 10 / 96485.332, rtol=1e-7)


def test_a_history_agrees_with_mdanalysis(tmp_path):
    lines = layouts.history(samples.frames()).splitlines(keepends=True)
    # A parallel run writes its atoms in any order.
    lines[6:12] = lines[9:12] + lines[6:9]
    frames = read(tmp_path, "HISTORY", "".join(lines))
    assert_same(frames, MDAnalysis.Universe(tmp_path / "HISTORY", format="HISTORY"))
    assert [(frame.timestep, frame.time()) for frame in frames[1:]] == [(20, 0.04), (30, 0.06)]
    assert (frames[0].masses[0], frames[0].attributes["charge"][0]) == (16, -1.2)

    expected = list(map(columns, frames))
    classic = re.sub(r"(0\.002000) .*|(-1\.200000) .*", r"\1\2", "".join(lines))
    assert [frame.time() for frame in read(tmp_path, "classic", classic)] == [0.02, 0.04, 0.06]
    later = layouts.history(samples.frames(4)).splitlines(keepends=True)
    assert list(map(columns, read(tmp_path, "continued", "".join(lines[2:])))) == expected
    assert list(map(columns, read(tmp_path, "untitled", "".join(["\n", *lines[1:]])))) == expected
    assert len(read(tmp_path, "joined", "".join(lines + later[:2] + later[-19:]))) == 4


@pytest.mark.parametrize(
    ("boundaries", "box", "nearest", "faces"),
    [
        (4, (10, 10, 10), 75**0.5, 8),
        (5, (10, 10, 200**0.5), 10, 12),
        (7, (300**0.5, 10, 30), 10, 6),
    ],
)
def test_cells_that_are_no_parallelepipeds(tmp_path, boundaries, box, nearest, faces):
    stated = percolith.Frame.from_arrays(["Ar"], [[0, 0, 0]], np.diag(box))
    (frame,) = read(tmp_path, "CONFIG", layouts.config(stated, boundaries))
    images = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ frame.lattice
    assert np.isclose(np.linalg.norm(images, axis=1), nearest).sum() == faces
    assert np.linalg.det(frame.lattice) == pytest.approx(np.prod(box) / 2)


@pytest.mark.parametrize(
    ("line", "new", "message"),
    [
        (1, "1 9 5\n", "line 2: expected 0 to 7"),
        (1, "1 3 2000000000\n", "ends inside"),
        (9, "1 oops 3\n", "line 10: expected a number for a position"),
        (9, "", "line 11: expected a number for a velocity"),
    ],
)
def test_faults_of_a_config_have_a_place(tmp_path, line, new, message):
    lines = layouts.config(samples.frames()[0]).splitlines(keepends=True)
    lines[line] = new
    with pytest.raises(FormatError, match=message):
        read(tmp_path, "CONFIG", "".join(lines))
