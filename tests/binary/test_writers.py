"""XTC, TRR and DCD as Percolith writes them, read by other programs."""

import re
import subprocess

import MDAnalysis
import numpy as np
import pytest
from binary.gromacs_system import gmx
from formats.samples import LATTICE, water
from MDAnalysis.lib.mdamath import triclinic_box
from numpy.testing import assert_allclose, assert_array_equal

import percolith
from percolith import Frame, PercolithWarning, SettingsError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

#: How far a position may move, in Å.
ERRORS = {"xtc": 5.01e-3, "trr": 1e-5, "dcd": 1e-5}
CELLS = {"skewed": LATTICE, "upright": np.diag([20.0, 30, 40]), "none": None}


def series(lattice=LATTICE, atoms=90, steps=(100, 150, 200), times=(0.2, 0.3, 0.4)):
    return [
        Frame.from_arrays(
            "O",
            positions[:atoms] - 3.333,
            lattice,
            velocities=positions[::-1][:atoms],
            forces=-positions[:atoms],
            timestep=step,
            metadata={} if time is None else {"time": time},
        )
        for positions, step, time in zip(water(30), steps, times, strict=True)
    ]


@pytest.mark.parametrize("atoms", [9, 90])
@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("extension", ERRORS)
def test_mdanalysis_and_percolith_read_them(tmp_path, extension, cell, atoms):
    path, frames = tmp_path / f"a.{extension}", series(CELLS[cell], atoms)
    percolith.write(path, frames)
    theirs = MDAnalysis.Universe(str(path), to_guess=()).trajectory
    for frame, step, again in zip(frames, theirs, percolith.open(path), strict=True):
        for positions in (step.positions, again.positions):
            assert_allclose(positions, frame.positions, atol=ERRORS[extension])
        assert_allclose([step.time, again.time()], frame.time(), rtol=1e-6)
        assert again.timestep == frame.timestep
        if cell == "none":
            assert step.dimensions is again.lattice is None
        else:
            assert_allclose(step.dimensions, triclinic_box(*frame.lattice), rtol=1e-5)
            assert_allclose(again.lattice, frame.lattice, atol=1e-5)
        if extension == "trr":
            assert_allclose(step.velocities, frame.velocities, rtol=1e-6)
            assert_allclose(step.forces, frame.forces, rtol=1e-6)


@pytest.mark.parametrize(("name", "precision"), [("a.xtc", None), ("a.xtc", 5), ("a.trr", 9)])
def test_gromacs_reads_them(tool, tmp_path, name, precision):
    frames = series()
    percolith.write(tmp_path / name, frames, precision=precision)
    report = gmx(tool("gmx"), tmp_path, "check", "-f", name)
    assert re.search(r"# Atoms +90.*Coords +3 +0.1\s.*Box +3 +0.1\s", report, re.DOTALL)
    dump = gmx(tool("gmx"), tmp_path, "dump", "-f", name)
    rows = [row.split(",") for row in re.findall(r"^ +x\[ *\d+\]=\{(.*)\}", dump, re.MULTILINE)]
    expected = np.concatenate([frame.positions for frame in frames]) / 10
    assert_allclose(np.array(rows, dtype=float), expected, atol=1e-5 if precision else 5.1e-4)


@pytest.mark.parametrize("cell", CELLS)
def test_cpptraj_reads_what_trajout_writes(tool, tmp_path, cli, cell):
    frames = series(CELLS[cell])
    percolith.write(tmp_path / "a.pdb", frames[0])
    percolith.write(tmp_path / "a.nc", frames)
    outputs = "".join(f"trajout a.{extension}\n" for extension in ERRORS)
    (tmp_path / "ours.in").write_text(f"parm a.pdb\ntrajin a.nc\n{outputs}")
    done = cli("actions", "-i", "ours.in")
    assert done.returncode == 0, done.stderr
    inputs = "".join(f"trajin a.{extension}\n" for extension in ERRORS)
    # cpptraj takes the cosines of a skewed cell for a matrix, as it does with NAMD's files.
    inputs = inputs.replace("a.dcd", "a.dcd namdcell") if cell == "skewed" else inputs
    script = f"parm a.pdb\n{inputs}trajout back.nc\nrun\n"
    subprocess.run(tool("cpptraj"), input=script, text=True, cwd=tmp_path, check=True)
    for frame, again in zip(frames * 3, percolith.open(tmp_path / "back.nc"), strict=True):
        assert_allclose(again.positions, frame.positions, atol=ERRORS["xtc"])
        assert_allclose(*(np.array(x.lattice, dtype=float) for x in (again, frame)), atol=1e-4)


@pytest.mark.parametrize("size", [1e-3, 1, 3e4, 1.6e5, 1e7])
def test_xtc_of_any_extent(tmp_path, size):
    positions = (np.random.default_rng(0).uniform(-0.5, 0.5, (40, 3)) * size).round(2)
    positions[1::2] = positions[::2] + 0.5
    percolith.write(tmp_path / "a.xtc", Frame.from_arrays("O", positions))
    assert_allclose(percolith.open(tmp_path / "a.xtc")[0].positions, positions, atol=1e-6)
    theirs = MDAnalysis.Universe(str(tmp_path / "a.xtc"), to_guess=()).atoms.positions
    assert_allclose(theirs, positions, rtol=1e-6, atol=1e-6)


def test_xtc_comes_back_exactly_and_about_as_small_as_from_gromacs(mdanalysis_data, tmp_path):
    source, copy = mdanalysis_data / "cobrotoxin.xtc", tmp_path / "a.xtc"
    percolith.convert(source, copy)
    for frame, again in zip(percolith.open(source), percolith.open(copy), strict=True):
        assert_array_equal(again.positions, frame.positions)
    assert copy.stat().st_size < 1.1 * source.stat().st_size


@pytest.mark.parametrize("extension", ERRORS)
def test_a_cell_in_any_orientation_keeps_its_distances(tmp_path, extension):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    frame = series()[0]
    turned = frame.replace(positions=frame.positions @ turn, lattice=LATTICE @ turn)
    percolith.write(tmp_path / f"a.{extension}.gz", turned)
    again = percolith.open(tmp_path / f"a.{extension}.gz")[0]
    assert_allclose(np.abs(again.positions), np.abs(frame.positions), atol=ERRORS[extension])
    assert_allclose(np.abs(again.lattice), np.abs(LATTICE), atol=1e-5)


def test_units_are_converted(tmp_path):
    (tmp_path / "a.xyz").write_text(
        "1\nProperties=species:S:1:pos:R:3:vel:R:3:forces:R:3 time=500\nAr 1 2 3 0.004 0 0 1 0 0\n"
    )
    percolith.write(tmp_path / "a.trr", percolith.open(tmp_path / "a.xyz", units="real"))
    step = MDAnalysis.Universe(str(tmp_path / "a.trr"), to_guess=()).trajectory.ts
    assert_allclose([step.time, step.velocities[0, 0], step.forces[0, 0]], [0.5, 4, 4.184], 1e-6)


@pytest.mark.parametrize(
    ("steps", "times", "lost", "expected"),
    [
        ([None] * 3, [5, 7.5, 10], None, [5, 7.5, 10]),
        ([None] * 3, [1.5, 3.5, 5.5], None, [1.5, 3.5, 5.5]),
        ([0, 10, 20], [None] * 3, None, [None] * 3),
        ([0, 10, 20], [100, 101, 102], "step numbers", [100, 101, 102]),
        ([0, 10, 20], [0, 1, 5], "times", [None] * 3),
        ([0, 10, 50], [0, 1, 5], "times and step numbers", [None] * 3),
    ],
)
def test_dcd_has_true_times_or_none(tmp_path, recwarn, steps, times, lost, expected):
    percolith.write(tmp_path / "a.dcd", series(steps=steps, times=times))
    messages = [str(each.message) for each in recwarn if each.category is PercolithWarning]
    assert [message.split(",")[0] for message in messages] == [f"left out the {lost}"] * bool(lost)
    found = [frame.metadata.get("time") for frame in percolith.open(tmp_path / "a.dcd")]
    assert found == pytest.approx(expected)
    if steps[0] is not None:
        found = [frame.timestep for frame in percolith.open(tmp_path / "a.dcd")]
        assert found == ([None] * 3 if "step" in (lost or "") else steps)


@pytest.mark.parametrize("extension", ERRORS)
def test_what_does_not_fit_is_refused(tmp_path, extension):
    path, frame = tmp_path / f"a.{extension}", series()[0]
    with pytest.raises(SettingsError, match=r"one has 90 atoms .*another 2 atoms"):
        percolith.write(path, [frame, frame.take([0, 1])])
    with pytest.raises(SettingsError, match=r"too (far out|large)"):
        percolith.write(path, frame.replace(positions=frame.positions * 1e40))
    assert not path.exists()
