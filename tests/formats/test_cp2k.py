"""The positions and cells of a short run of CP2K 2024.2, whose input is `cp2k/argon.inp`.

The PDB file is of the same run with `FORMAT PDB`, and has the cells that belong to the frames.
"""

import gzip
import pickle
import shutil
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import percolith
from percolith import FormatError, PercolithWarning, SettingsError

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")

XYZ, CELL = Path("argon-pos-1.xyz"), Path("argon-1.cell")


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("cp2k"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def lengths(frames):
    return [round(float(frame.lattice[0, 0]), 2) for frame in frames]


def test_each_frame_gets_the_cell_of_its_step():
    trajectory = percolith.open(XYZ)
    for frame, theirs in zip(trajectory, percolith.open("argon-pos-1.pdb"), strict=True):
        assert_allclose(
            frame.lattice @ frame.lattice.T, theirs.lattice @ theirs.lattice.T, atol=0.02
        )
    assert (trajectory[1].timestep, trajectory[1].time()) == (10, 0.05)
    assert trajectory[1].metadata["energy"] == pytest.approx(-0.0093241403 * 27.211386)
    assert lengths(pickle.loads(pickle.dumps(trajectory[1:]))) == [5.95, 6.76]
    with pytest.raises(SettingsError, match="input"):
        percolith.convert(XYZ, CELL, "xyz")


def test_the_table_may_be_packed_or_named_and_is_missed():
    Path("argon-1.cell.gz").write_bytes(gzip.compress(CELL.read_bytes()))
    CELL.rename("boxes")
    assert lengths(percolith.open(XYZ)) == [5.3, 5.95, 6.76]
    Path("argon-1.cell.gz").unlink()
    assert lengths(percolith.open(XYZ, cell_file="boxes")) == [5.3, 5.95, 6.76]
    with pytest.warns(PercolithWarning, match=r"no argon-1\.cell.*cell_file="):
        assert percolith.open(XYZ)[0].lattice is None
    with pytest.warns(PercolithWarning, match="velocities or forces"):
        percolith.open(XYZ.rename("argon-vel-1.xyz"))


def test_a_step_without_a_cell_is_an_error_unless_the_cell_is_constant():
    text = CELL.read_text()
    CELL.write_text(text[:-40])
    trajectory = percolith.open(XYZ)
    assert lengths(trajectory[:2]) == [5.3, 5.95]
    with pytest.raises(FormatError, match=r"frame 2: argon-1.cell has no cell for the timestep 20"):
        trajectory[2]
    CELL.write_text("".join(f"{step} 0.0 7 0 0 0 7 0 0 0 7 343\n" for step in (1, 2)))
    assert lengths(percolith.open(XYZ)) == [7, 7, 7]
    CELL.write_text(text.replace("5.9673446519", "oops"))
    with pytest.raises(FormatError, match=r"argon-1.cell, line 3: expected a number"):
        percolith.open(XYZ)


def test_a_restart_that_repeats_steps_keeps_its_own_cells():
    XYZ.write_text(XYZ.read_text() * 2)
    CELL.write_text(CELL.read_text() + CELL.read_text().replace("5.947", "8.947"))
    with pytest.warns(PercolithWarning, match="goes back"):
        assert lengths(percolith.open(XYZ)) == [5.3, 5.95, 6.76, 5.3, 8.95, 6.76]
