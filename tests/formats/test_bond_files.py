"""Bonds that form and break, against the fragments that LAMMPS finds."""

import gzip
import pickle
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from formats.layouts import BONDS
from formats.samples import bonds

import percolith
from percolith import FormatError, PercolithWarning, SettingsError

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")

GEL = """
atom_style bond
lattice sc 0.3
region box block 0 5 0 5 0 5
create_box 1 box bond/types 1 extra/bond/per/atom 4 extra/special/per/atom 40
create_atoms 1 box
delete_atoms random count 10 no all NULL 7 compress no
mass 1 1
pair_style lj/cut 2.5
pair_coeff * * 1 1
bond_style harmonic
bond_coeff 1 50 1.1
comm_modify cutoff 4
velocity all create 1 5 loop geom
fix move all nve
fix react all bond/create 10 1 1 1.15 1 iparam 3 1 jparam 3 1 prob 0.3 11
compute fragment all fragment/atom single yes
compute bond all property/local batom1 batom2 btype
dump atoms all custom 100 gel.dump id type x y z c_fragment
dump bonds all local 50 gel.local index c_bond[*]
dump typed all local 100 typed.*.local index c_bond[3] c_bond[1] c_bond[2]
dump_modify typed label BONDS time yes
run 400
"""

FIRE = """
units real
atom_style charge
lattice sc 2.0
region box block 0 4 0 4 0 4
create_box 3 box
create_atoms 2 box
set group all type/fraction 1 0.3 5
set group all type/fraction 3 0.25 9
mass 1 12.011
mass 2 1.008
mass 3 15.999
pair_style reaxff NULL
pair_coeff * * {potential} C H O
fix charges all qeq/reaxff 1 0 10 1e-6 reaxff
velocity all create 2000 5
timestep 0.25
fix bonds all reaxff/bonds 20 fire.reaxff
fix species all reaxff/species 1 1 20 fire.species
dump atoms all custom 20 fire.dump id type x y z f_species
"""

# The species are found before the forces of a step, so the atoms rest for the last few.
HEAT = "fix move all nvt temp 2000 2000 20\nrun 17\nunfix move\nrun 3\n"


def lammps(tool, folder, script):
    command = [tool("lmp"), "-log", "none"]
    done = subprocess.run(command, input=script, cwd=folder, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout


def partition(labels):
    return sorted(np.flatnonzero(labels == label).tolist() for label in np.unique(labels))


def molecules(frame):
    return partition(frame.topology.molecule_indices)


def test_dump_local_gives_the_fragments_of_lammps(tool, tmp_path):
    lammps(tool, tmp_path, GEL)
    dump, typed = tmp_path / "gel.dump", tmp_path / "typed.*.local"
    gel = percolith.open(dump, bonds=tmp_path / "gel.local")
    assert len(molecules(gel[0])) == 115 > 4 * len(molecules(gel[-1]))
    for frame in gel:
        assert molecules(frame) == partition(frame.attributes["c_fragment"])
    expected = list(map(bonds, gel))
    assert list(map(bonds, pickle.loads(pickle.dumps(gel[::-2])))) == expected[::-2]
    for names in [("c_bond[1]", "c_bond[2]"), (3, 4)]:
        assert list(map(bonds, percolith.open(dump, bonds=typed, bond_columns=names))) == expected
    for frame in range(1, 5):
        with pytest.raises(FormatError, match="bond_columns="):
            percolith.open(dump, bonds=typed)[frame]


def test_reaxff_bonds_give_the_species_of_lammps(tool, tmp_path):
    package = Path(pytest.importorskip("lammps").__file__).parent
    lammps(tool, tmp_path, FIRE.format(potential=next(package.rglob("ffield.reax.cho"))) + HEAT * 3)
    fire = percolith.open(tmp_path / "fire.dump", bonds=tmp_path / "fire.reaxff")
    assert bonds(fire[1]) != bonds(fire[-1])
    for frame in fire[1:]:
        assert molecules(frame) == partition(frame.attributes["f_species"])


@pytest.fixture
def opened(tmp_path):
    """Opens a dump of five atoms in a row with these timesteps, and with files of bonds."""

    def open_with(*contents, steps=(0, 10), ids=(1, 2, 3, 4, 5), **options):
        rows = "".join(f"{id} 1 {x} 0 0\n" for x, id in enumerate(ids))
        head = "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n5\nITEM: ATOMS id type x y z\n"
        (tmp_path / "a.dump").write_text("".join(head.format(step) + rows for step in steps))
        for rank, content in enumerate(contents):
            data = content.encode() if isinstance(content, str) else content
            (tmp_path / f"bonds.{rank}").write_bytes(data)
        return percolith.open(tmp_path / "a.dump", bonds=tmp_path / "bonds.*", **options)

    return open_with


EXPECTED = [[[0, 1], [3, 4]], [[0, 1], [2, 3]]]


@pytest.mark.parametrize("kind", BONDS)
def test_untidy_files_of_bonds(opened, kind):
    text = BONDS[kind]
    for content in [
        text.rstrip("\n"),
        text.encode("utf-16"),
        gzip.compress(text.replace("\n", "\r\n").replace(" ", "\t").encode() + b"\n\n"),
    ]:
        assert list(map(bonds, opened(content, strict=True))) == EXPECTED


@pytest.mark.parametrize("kind", BONDS)
def test_a_cut_at_any_byte_gives_whole_lists_or_an_error(opened, kind):
    counts = set()
    for length in range(len(BONDS[kind])):
        found = []
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                found.extend(map(bonds, opened(BONDS[kind][:length])))
            except FormatError as error:
                assert "bonds." in str(error)  # noqa: PT017
        assert found == EXPECTED[: len(found)]
        counts.add(len(found))
    assert counts == {0, 1, 2}


@pytest.mark.parametrize("kind", BONDS)
def test_timesteps_and_ids_must_match(opened, kind):
    text = BONDS[kind]
    with pytest.raises(FormatError, match=r"no list of bonds for the timestep 1; its 2 .* 0 to 10"):
        opened(text, steps=(1, 2))
    trajectory = opened(text, steps=(0, 5, 10))
    assert list(map(bonds, trajectory[::2])) == EXPECTED
    with pytest.raises(FormatError, match=r"a\.dump, frame 1: .* timestep 5"):
        trajectory[1]
    with pytest.raises(FormatError, match=r"bonds\.0, frame 0, line \d+: a bond to atom 5,"):
        opened(text, ids=(1, 2, 3, 4, 6))[0]
    with pytest.warns(PercolithWarning, match="timestep"):
        assert list(map(bonds, opened(text, steps=(0, 10, 10)))) == [*EXPECTED, EXPECTED[1]]
    with pytest.warns(PercolithWarning, match="timestep"):
        twice = opened(text, steps=(0, 10, 0))
    with pytest.raises(FormatError, match="comes 2 times here and 1 times"):
        twice[2]


def test_the_files_of_ranks_are_joined_and_those_of_other_runs_are_not(opened):
    text = BONDS["local"]
    halves = text.replace("ENTRIES\n2", "ENTRIES\n1").splitlines(keepends=True)
    ranks = ["".join(line for line in halves if not line.startswith(row)) for row in ("1 1", "2 4")]
    assert list(map(bonds, opened(*ranks))) == EXPECTED
    with pytest.raises(FormatError, match="another run"):
        opened(text, text.replace("4 5", "3 4"))[0]


def test_orders_and_columns(opened):
    assert bonds(opened(BONDS["reaxff"], min_bond_order=0.5)[0]) == [[0, 1]]
    text = BONDS["local"]
    named = text.replace("c_1[1] c_1[2] c_1[3]", "batom2 batom1 btype")
    assert list(map(bonds, opened(named))) == EXPECTED
    with pytest.raises(SettingsError, match="no orders"):
        opened(text, min_bond_order=0.5)[0]
    with pytest.raises(SettingsError, match="two of index, c_1"):
        opened(text, bond_columns=(2, 9))[0]
    with pytest.raises(FormatError, match=r"line 11: .* 4 and 1.5, which cannot be"):
        opened(text.replace("4 5", "4 1.5"))[0]
    with pytest.raises(FormatError, match=r"line 11: .* is rounded"):
        opened(text.replace("4 5", "4 1.23457e+06"), ids=(1, 2, 3, 4, 1234570))[0]
