"""LAMMPS, cpptraj and ASE write small systems, which must read as they were set up."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from formats import samples
from numpy.testing import assert_allclose

import percolith

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def lammps(tool):
    def run(*scripts):
        Path("in").write_text("\nclear\n".join(scripts) + "\n")
        done = subprocess.run([tool("lmp"), "-in", "in"], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-500:]

    return run


def first(name, **options):
    return percolith.open(name, **options)[0]


def test_every_atom_style(lammps):
    by_type = "amoeba angle atomic bond charge dielectric dipole dpd edpd electron full mdpd"
    by_type = [*by_type.split(), "molecular", "rheo", "rheo/thermal", "sph", "spin", "tdpd 2"]
    by_type += ["template one", "hybrid charge bond", "hybrid sphere dipole", "hybrid bond tdpd 2"]
    by_atom = ["body nparticle 2 6", "bpm/sphere", "ellipsoid", "peri", "smd", "sphere", "tri"]
    by_atom += ["hybrid ellipsoid sphere molecular"]
    styles = by_type + by_atom
    Path("one.mol").write_text("one\n\n1 atoms\n\nCoords\n\n1 0 0 0\n\nTypes\n\n1 1\n")
    lammps(
        *(
            f"""molecule one one.mol
            atom_style {style}
            atom_modify map array
            region box block 0 10 0 10 0 10
            create_box 2 box
            create_atoms 2 single 1.25 2.25 3.25
            set atom 1 image 1 0 -1
            {"mass * 3" * (style in by_type)}
            write_data {number}.data"""
            for number, style in enumerate(styles)
        )
    )
    for number, style in enumerate(styles):
        for frame in (first(f"{number}.data"), first(f"{number}.data", atom_style=style)):
            found = (frame.symbols.tolist(), frame.positions.tolist())
            assert found == (["2"], [[11.25, 2.25, -6.75]]), style


def test_the_masses_of_particles_with_a_size(lammps):
    shapes = {
        "sphere": "diameter 2",
        "ellipsoid": "shape 1 2 3",
        "tri": "tri 2",
        "line": "length 3",
    }
    lammps(
        *(
            f"""atom_style {style}
            dimension {2 if style == "line" else 3}
            region box block 0 10 0 10 -0.5 0.5
            create_box 1 box
            create_atoms 1 random 2 1 NULL
            set atom 2 {shape}
            set atom * density 2.5
            write_data {style}.data
            write_dump all custom {style}.dump id x y z mass"""
            for style, shape in shapes.items()
        )
    )
    for style in shapes:
        assert_allclose(first(f"{style}.data").masses, first(f"{style}.dump").masses, rtol=1e-5)


@pytest.mark.parametrize("name", ["1", "extra_2"])
def test_fix_property_atom(lammps, name):
    lammps(f"""region box block 0 10 0 10 0 10
        create_box 1 box
        fix {name} all property/atom mol d2_pair 2 i_flag q ghost yes
        create_atoms 1 random 3 1 NULL
        mass 1 1
        set atom 2*3 mol 4
        set atom 1 charge -0.5
        write_data a.data""")
    assert first("a.data").attributes["mol_id"].tolist() == [0, 4, 4]
    assert first("a.data").attributes["charge"].tolist() == [-0.5, 0, 0]


def test_two_dimensions(lammps):
    lammps("""dimension 2
        lattice hex 0.9
        region box block 0 4 0 3 -0.1 0.3
        create_box 1 box
        create_atoms 1 box
        mass 1 1
        write_data a.data
        dump 1 all atom 1 atom.dump
        dump 2 all custom 1 xy.dump id x y
        dump 3 all custom 1 xsys.dump id xs ys
        run 0""")
    for name in ("a.data", "atom.dump", "xy.dump", "xsys.dump"):
        assert len(percolith.neighbors(first(name), 1.3).i) == 3 * 24, name
        assert_allclose(first(name).positions[:, 2], 0, atol=1e-6)


def test_mixed_columns_in_a_tilted_box(lammps):
    mixtures = [
        "xu yu zu",
        "xu yu z",
        "x y zu",
        "xs y z",
        "x ys z",
        "xs ys z",
        "xsu ys zs",
        "x y zs",
    ]
    dumps = "".join(
        f"dump {k} all custom 1 {k}.dump id {columns} ix iy iz\n"
        f"dump_modify {k} format float %.15g\n"
        for k, columns in enumerate(mixtures)
    )
    lammps(
        "region box prism -3 7 1 12 2 11 2 -1 3\ncreate_box 1 box\nmass 1 1\n"
        f"create_atoms 1 random 5 1 NULL\nset atom 2*4 image 1 -2 3\n{dumps}run 0"
    )
    for number in range(1, len(mixtures)):
        assert_allclose(first(f"{number}.dump").positions, first("0.dump").positions, atol=1e-9)


def test_the_temperature_in_every_unit_style(lammps):
    pytest.importorskip("ase")
    masses = {"real": 40, "metal": 40, "electron": 40, "si": 6.6e-26, "cgs": 6.6e-23}
    masses |= {"micro": 6.6e-11, "nano": 6.6e-5}
    lammps(
        *(
            f"""units {style}
            region box block 0 10 0 10 0 10
            create_box 1 box
            create_atoms 1 random 4 1 NULL
            mass 1 {mass}
            velocity all create 400 1
            write_data {style}.data"""
            for style, mass in masses.items()
        )
    )
    for style in masses:
        atoms = first(f"{style}.data", type_map={1: "Ar"}).to_ase()
        # LAMMPS counts 9 degrees of freedom, and ASE 12.
        assert atoms.get_temperature() == pytest.approx(300, rel=1e-4), style


def test_lammps_reads_what_is_written_for_it(lammps):
    Path("a.gro").write_text(
        "argon\n1\n    1AR      Ar    1   0.100   0.100   0.100  0.4300  0.0000  0.0000\n2 2 2\n"
    )
    styles = ["real", "metal", "nano"]
    for style in styles:
        percolith.write(f"{style}.data", first("a.gro"), lammps_units=style)
    lammps(
        *(
            f"units {style}\natom_style full\nread_data {style}.data\n"
            "compute_modify thermo_temp extra/dof 0\nrun 0\n"
            f'print "$(temp)" file {style}.txt'
            for style in styles
        )
    )
    for style in styles:
        assert float(Path(f"{style}.txt").read_text()) == pytest.approx(296.1, abs=0.1)


def test_the_cells_and_cards_of_cpptraj(tool):
    frame = samples.frames(1)[0]
    percolith.write("a.pdb", frame)
    outputs = ["a.dcd", "b.dcd namdcell", "c.dcd charmmcell", "a.xyz", "a.cor", "b.cor ext"]
    script = "parm a.pdb\ntrajin a.pdb\n" + "".join(f"trajout {line}\n" for line in outputs)
    subprocess.run([tool("cpptraj")], input=script, text=True, capture_output=True, check=True)
    for name in (line.split()[0] for line in outputs):
        assert_allclose(first(name).positions, frame.positions, atol=1e-3)
        if not name.endswith("cor"):
            assert_allclose(first(name).lattice, frame.lattice, atol=3e-3)


@pytest.mark.parametrize("periodic", [1, 2, 3])
def test_the_vec_lines_of_ase(periodic):
    ase_io = pytest.importorskip("ase.io")
    pbc = tuple(axis < periodic for axis in range(3))
    frame = samples.frames(1)[0].replace(pbc=pbc, velocities=None)
    ase_io.write("a.xyz", [frame.to_ase()] * 2, format="extxyz", vec_cell=True)
    again = percolith.open("a.xyz")[1]
    assert (len(again), again.pbc) == (len(frame), pbc)
    assert_allclose(again.lattice, frame.lattice * np.array(pbc)[:, None])
