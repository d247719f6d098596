"""The commands about solvent and shape, through Percolith and through the real cpptraj."""

import re
from pathlib import Path

import numpy as np
import pytest
from actions.comparison import run
from actions.solvent_and_shape import IN_A_CELL, IONS, WITHOUT_A_CELL

#: The waters are wrapped into the cell, so that they jump between frames.
CELLS = {"octahedron": "", "rectangle": "box x 33 y 35 z 38 alpha 90 beta 90 gamma 90\n"}

NUMBER = re.compile(r" *-?\d+(?:\.\d+(?:e[-+]\d+)?|e[-+]\d+)")


def assert_same_files(folders):
    """The same characters, but for the last digit of a decimal number.

    cpptraj keeps distances in single precision, which is good for six digits.
    """
    theirs, ours = ({file.name: file for file in (folder / "o").iterdir()} for folder in folders)
    assert sorted(ours) == sorted(theirs) != []
    for name in theirs:
        title = 1 if re.search(r"\.crd|\.c\d$", name) else 0
        lines = (files[name].read_text().splitlines()[title:] for files in (ours, theirs))
        for number, (own, other) in enumerate(zip(*lines, strict=True), 1):
            where = f"{name}, line {number}:\n{own}\n{other}"
            # The deviation of a single distance is not quite 0 in cpptraj.
            own, other = (re.sub(r"\d(\.\d+)?e-0[6-9]$| {7}0$", "0.0", x) for x in (own, other))
            assert NUMBER.sub("#", own) == NUMBER.sub("#", other), where
            assert len(own) == len(other) or ".frame." in name, where
            for a, b in zip(NUMBER.findall(own), NUMBER.findall(other), strict=True):
                digit = 10.0 ** -len(b.partition(".")[2])
                assert float(a) == pytest.approx(float(b), rel=2e-6, abs=1.01 * digit + 1e-6), where


@pytest.fixture(scope="module", params=CELLS)
def wrapped(request, cpptraj, corpus, tmp_path_factory):
    """The start of a script that reads four frames of a peptide in water."""
    folder, system = tmp_path_factory.mktemp("cell"), corpus / "amber" / "tz2.truncoct"
    start = f"parm {system}.parm7\n"
    cpptraj(f"{start}trajin {system}.nc 1 4\n{CELLS[request.param]}image\ntrajout run.nc", folder)
    return f"{start}trajin {folder}/run.nc\n"


@pytest.mark.parametrize("name", IN_A_CELL)
def test_a_script_in_a_cell_writes_what_cpptraj_writes(name, wrapped, cpptraj, folders):
    cpptraj(wrapped + IN_A_CELL[name], folders[0])
    run(wrapped + IN_A_CELL[name])
    assert_same_files(folders)


@pytest.mark.parametrize("name", WITHOUT_A_CELL)
def test_a_script_without_a_cell_writes_what_cpptraj_writes(name, cpptraj, folders):
    cpptraj(WITHOUT_A_CELL[name], folders[0])
    run(WITHOUT_A_CELL[name])
    assert_same_files(folders)


def test_ions_are_bonded_at_any_angle(cpptraj, folders):
    lines = [line for line in Path("tz2.pdb").read_text().splitlines() if line.startswith("ATOM")]
    oxygens = [np.array(line[30:54].split(), float) for line in lines if line[12:16] == " O  "]
    for number, oxygen in enumerate(oxygens, 14):
        x, y, z = oxygen + 2.4 * oxygen / np.linalg.norm(oxygen)
        name, element = ("Na+", "NA") if number % 3 else ("Cl-", "CL")
        lines += [
            "TER",
            f"ATOM  {number + 300:5} {name:4} {name} {number:5}    {x:8.3f}{y:8.3f}{z:8.3f}"
            f"  1.00  0.00          {element}",
        ]
    for folder in folders:
        (folder / "ions.pdb").write_text("\n".join([*lines, "END\n"]))
    cpptraj(IONS, folders[0])
    run(IONS)
    assert_same_files(folders)
    assert np.loadtxt("o/n.dat", usecols=2) > 5
