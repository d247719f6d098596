"""Files that are not read say what they are, and the table of those that are read is true."""

import re
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from formats.layouts import BONDS
from formats.samples import read

import percolith
from percolith import FormatError
from percolith._native import io as native

OUTCAR = " vasp.6.4.2 20Jul23 (build Nov 1 2023) complex\n\n executed on LinuxIFC date 2024.01.01\n"
VASP_4 = (
    "   2   2  10\n 0.2E+02 0.4E-09 0.4E-09 0.4E-09 0.5E-15\n 1.0E-004\n  CAR \n Si\n\n 0 0 0\n"
)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("topol.top", '#include "oplsaa.ff"\n[ molecules ] ; count\nSOL 5\n', "GROMACS top.*tpr"),
        ("spc.itp", "[moleculetype]\nSOL 2\n", "GROMACS topology"),
        ("state.cpt", struct.pack(">2i", 171817, 13) + b"VERSION 2025", "checkpoint.*trjconv"),
        ("run.edr", struct.pack(">3i", -55555, 5, 40), "energy file.*xtc"),
        ("md.log", "   :-) GROMACS - gmx mdrun, 2026.3 (-:\n\nCopyright\n", "log of GROMACS.*xtc"),
        ("a.yaml", "---\ncreator: LAMMPS\ntimestep: 0\n", "YAML.*dump custom"),
        ("index.ndx", "[ System ]\n 1 2 3\n", "index file"),
        ("XDATCAR", VASP_4, "VASP 4.*POSCAR"),
        ("a.local", BONDS["local"], "list of bonds.*bonds="),
        ("a.reaxff", BONDS["reaxff"], "list of bonds.*bonds="),
        ("a.cif", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ],
)
def test_the_content_shows_what_a_file_is(tmp_path, name, content, message):
    for given in (name, "wrong.xyz"):
        with pytest.raises(FormatError, match=f"{given}: this is .*{message}"):
            read(tmp_path, given, content)


@pytest.mark.parametrize(
    ("content", "message"),
    [(OUTCAR, "OUTCAR.*XDATCAR"), ("!BIOSYM archive 3\n", "Materials Studio")],
)
def test_what_ase_reads_names_it_where_it_is_missing(tmp_path, content, message):
    (tmp_path / "file").write_text(content)
    script = "import sys; sys.modules['ase'] = None; import percolith; percolith.open('file')"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert re.search(f"this is .*{message}.*install ASE", done.stderr)


def test_the_extension_is_the_last_resort(tmp_path):
    with pytest.raises(FormatError, match=r"seems to be a binary dump.*binary2txt"):
        read(tmp_path, "old.bin", bytes(range(1, 100)))
    assert len(read(tmp_path, "atoms.bin", "1\n\nO 0 0 0\n")) == 1


def test_the_other_files_of_lammps(tool, tmp_path):
    script = """lattice sc 1\nregion box block 0 2 0 2 0 2\ncreate_box 1 box\ncreate_atoms 1 box
    mass 1 1\nwrite_dump all atom a.bin\nwrite_dump all custom b.bin x y z\nwrite_restart c.rst\n"""
    subprocess.run(
        [tool("lmp")], input=script.encode(), cwd=tmp_path, capture_output=True, check=True
    )
    names = {
        "a.bin": "binary dump",
        "b.bin": "binary dump",
        "c.rst": "restart",
        "log.lammps": "log",
    }
    for name, what in names.items():
        with pytest.raises(FormatError, match=f"this is a {what}"):
            percolith.open(tmp_path / name)


def test_the_manual_lists_every_format_as_it_is():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text()
    rows = re.findall(r"^\| [^|]+ \| `([a-z0-9-]+)` \| (.*) \| (yes|no) \|$", manual, re.MULTILINE)
    listed = {
        name: (set(re.findall(r"`\.?(\w+)`", extensions.lower())), written == "yes")
        for name, extensions, written in rows
    }
    assert listed == {
        name: (set(extensions), written) for name, _, extensions, written in native.formats()
    }
