"""Atom styles, unit styles and atoms that come, go or change, against LAMMPS's own arrays."""

import ase.units
import numpy as np
import pytest
from numpy.testing import assert_allclose
from programs import lammps_runs
from programs.compare import atom_clusters, marks, partition

import percolith

pytestmark = marks("lammps")

SPHERES = "set type 1 diameter 1.5\nset type 2 diameter 0.8\nset type * density 3"
CHARGES = "set type 1 charge 2\nset type 2 charge -1"
MOLECULES = "variable pair atom floor(id/2)\nset group all mol v_pair"
DIPOLES = f"{CHARGES}\nset type 1 dipole/random 5 0.7"
ELLIPSOIDS = "set type 1 shape 1 2 3\nset type 1 quat/random 7\nset type * density 2"
MASSES = "mass 1 28.085\nmass 2 15.999"
# The package that a style needs, what sets its properties, and the columns that it has.
STYLES = {
    "atomic": ("atomic", MASSES, ""),
    "charge": ("charge", f"{MASSES}\n{CHARGES}", "q"),
    "bond": ("MOLECULE", f"{MASSES}\n{MOLECULES}", "mol"),
    "angle": ("MOLECULE", f"{MASSES}\n{MOLECULES}", "mol"),
    "molecular": ("MOLECULE", f"{MASSES}\n{MOLECULES}", "mol"),
    "full": ("MOLECULE", f"{MASSES}\n{MOLECULES}\n{CHARGES}", "mol q"),
    "sphere": ("sphere", SPHERES, ""),
    "dipole": ("DIPOLE", f"{MASSES}\n{DIPOLES}", "q"),
    "ellipsoid": ("ASPHERE", ELLIPSOIDS, ""),
    "tri": ("ASPHERE", f"set type 1 tri 1.0\nset type * density 2\n{MOLECULES}", "mol"),
    "line": ("ASPHERE", f"set type 1 length 1.5\nset type * density 2\n{MOLECULES}", "mol"),
    "peri": ("PERI", "set type * volume 2\nset type * density 3", ""),
    "spin": ("SPIN", f"{MASSES}\nset type * spin/atom/random 3 1.7", ""),
    "dpd": ("DPD-REACT", f"{MASSES}\nset type * dpd/theta 300", ""),
    "sph": ("SPH", f"{MASSES}\nset type * sph/rho 2", ""),
    "bpm/sphere": ("BPM", f"{SPHERES}\n{MOLECULES}", "mol"),
    "hybrid sphere bond": ("MOLECULE", f"{MASSES}\n{SPHERES}\n{MOLECULES}", "mol"),
    "hybrid sphere dipole": ("DIPOLE", f"{MASSES}\n{SPHERES}\n{DIPOLES}", "q"),
    "hybrid full ellipsoid": (
        "ASPHERE",
        f"{MASSES}\n{ELLIPSOIDS}\n{CHARGES}\n{MOLECULES}",
        "mol q",
    ),
    "hybrid charge molecular": ("MOLECULE", f"{MASSES}\n{CHARGES}\n{MOLECULES}", "mol q"),
}


def gas(setup, length=1.0):
    """The start of a script: 40 atoms of two types in a tilted box."""
    is_flat = "dimension 2" in setup
    box = (0, 19, 0, 20, -0.5, 0.5, 2, 0, 0) if is_flat else (0, 11, 0, 12, 0, 13, 2, -1, 3)
    bounds = " ".join(str(length * bound) for bound in box)
    return f"""
        {setup}
        atom_modify map array sort 1 {3 * length}
        region box prism {bounds}
        create_box 2 box
        create_atoms 1 random 15 11 NULL
        create_atoms 2 random 25 12 NULL
        neighbor {0.3 * length} bin
        pair_style zero {3 * length}
        pair_coeff * *
        compute cluster all cluster/atom {2.6 * length}
    """


def assert_molecules(frame, ids):
    alone = -1 - np.arange(len(ids))
    assert frame.topology.molecule_indices.tolist() == partition(np.where(ids == 0, alone, ids))


@pytest.mark.parametrize("style", STYLES)
def test_atom_styles(tool, tmp_path, style):
    package, properties, columns = STYLES[style]
    columns = f"type x y z vx vy vz mass {columns}"
    setup = f"dimension {2 if style == 'line' else 3}\natom_style {style}"
    script = f"""
        {gas(setup)}
        {properties}
        set type 2 image 1 -2 0
        velocity all create 1 3
        {lammps_runs.record(f"{columns} xu yu zu c_cluster")}
        run 0
        write_data last.data
        write_dump all custom last.dump id {columns} ix iy iz modify format float %.17g
    """
    lammps_runs.run(tmp_path, script, lammps_runs.lammps_with(tool, package))
    (state,) = lammps_runs.states(tmp_path)
    # `write_data` does not name the parts of a hybrid style.
    options = {"atom_style": style} if "hybrid" in style else {}
    for name in ("last.dump", "last.data"):
        frame = percolith.open(tmp_path / name, **options)[0]
        assert_allclose(frame.positions, state.vector("{}u"), atol=1e-9)
        assert_allclose(frame.velocities, state.vector("v{}"), atol=1e-9)
        assert atom_clusters(frame, 2.6) == partition(state.c_cluster)
        assert_allclose(frame.topology.masses, state.mass, err_msg=name)
        if "q" in columns:
            assert_allclose(frame.topology.charges, state.q)
        if "mol" in columns:
            assert_molecules(frame, state.mol)


def test_a_hybrid_style_that_hides_molecules_asks_for_its_parts(tool, tmp_path):
    style = "hybrid sphere bond"
    script = f"{gas(f'atom_style {style}')}\n{STYLES[style][1]}\nwrite_data last.data"
    lammps_runs.run(tmp_path, script, lammps_runs.lammps_with(tool, "MOLECULE"))
    with pytest.warns(percolith.PercolithWarning, match="atom_style"):
        percolith.open(tmp_path / "last.data")[0]


def test_properties_that_a_fix_adds(tool, tmp_path):
    script = f"""
        {gas("units metal")}
        fix extra all property/atom mol q ghost yes
        fix Isotopes all property/atom rmass ghost yes
        fix 7 all property/atom i_flag d_age
        fix 8 all property/atom d2_axis 2
        {MASSES}
        {MOLECULES}
        {CHARGES}
        set type 1 mass 29.97
        set type 2 mass 18.0
        set type 1 i_flag 4 d_age 0.25 d2_axis[2] 1.5
        {lammps_runs.record("mol q mass i_flag d_age")}
        run 0
        write_data last.data
        write_dump all custom last.dump id type x y z mol q mass i_flag d_age
    """
    lammps_runs.run(tmp_path, script, lammps_runs.lammps_with(tool))
    (state,) = lammps_runs.states(tmp_path)
    for name in ("last.dump", "last.data"):
        frame = percolith.open(tmp_path / name)[0]
        assert_molecules(frame, state.mol)
        assert_allclose(frame.topology.charges, state.q)
        assert_allclose(frame.masses, state.mass)
        assert_allclose(frame.attributes["i_flag"], state.i_flag)
        assert_allclose(frame.attributes["d_age"], state.d_age)


# The sizes of a style's length, mass and energy in Å, u and eV, as ASE knows them.
UNITS = {
    "real": (1, 1, ase.units.kcal / ase.units.mol),
    "metal": (1, 1, 1),
    "si": (ase.units.m, ase.units.kg, ase.units.J),
    "cgs": (ase.units.m / 100, ase.units.kg / 1e3, ase.units.J / 1e7),
    "micro": (1e4, ase.units.kg / 1e15, ase.units.J / 1e15),
    "nano": (10, ase.units.kg / 1e21, ase.units.J / 1e21),
}


@pytest.mark.parametrize("units", UNITS)
def test_unit_styles_reach_ase_in_its_units(tool, tmp_path, units):
    length, mass, energy = UNITS[units]
    script = f"""
        {gas(f"units {units}", 1 / length)}
        mass 1 {28.085 / mass}
        mass 2 {15.999 / mass}
        velocity all create 300 3
        {lammps_runs.record("x y z c_cluster")}
        run 0
        write_data last.data
        write_dump all custom last.dump id type mass x y z vx vy vz modify units yes
    """
    lammps_runs.run(tmp_path, script, lammps_runs.lammps_with(tool))
    (state,) = lammps_runs.states(tmp_path)
    for name in ("last.dump", "last.data"):
        frame = percolith.open(tmp_path / name, type_map={"1": "Si", "2": "O"})[0]
        assert atom_clusters(frame, 2.6 / length) == partition(state.c_cluster)
        atoms = frame.to_ase()
        assert_allclose(atoms.positions, state.vector("{}") * length, atol=1e-3)
        assert atoms.get_kinetic_energy() == pytest.approx(state.kinetic_energy * energy, rel=1e-4)


@pytest.mark.parametrize("names", ["", "labelmap atom 1 Si 2 O"])
def test_atoms_that_change_their_type(tool, tmp_path, names):
    script = f"""
        {gas("units metal")}
        {MASSES}
        {names}
        write_data first.data
        fix swap all atom/swap 1 5 17 300 ke no types 1 2
        {lammps_runs.record("type mass")}
        dump 1 all atom 10 run.lammpstrj
        dump 2 all xyz 10 run.xyz
        dump 3 all custom 10 run.dump id {"typelabel" if names else "type"} x y z
        run 20
    """
    lammps_runs.run(tmp_path, script, lammps_runs.lammps_with(tool, "MC"))
    states = lammps_runs.states(tmp_path)
    assert states[0].type.tolist() != states[-1].type.tolist()
    for name in ("run.lammpstrj", "run.xyz", "run.dump"):
        frames = percolith.open(tmp_path / name, topology=tmp_path / "first.data")
        for frame, state in zip(frames, states, strict=True):
            assert frame.topology.elements.tolist() == [["Si", "O"][int(k) - 1] for k in state.type]
            assert_allclose(frame.topology.masses, state.mass)


def test_atoms_that_are_deposited_and_evaporate(tool, tmp_path):
    script = f"""
        {gas("units metal")}
        {MASSES}
        region inside block 4 8 4 8 4 8
        fix rain all deposit 20 2 2 5 region inside
        fix dry all evaporate 7 2 box 9
        {lammps_runs.record("type x y z c_cluster")}
        dump 1 all atom 10 run.lammpstrj
        dump 2 all extxyz 10 run.extxyz
        dump_modify 2 element Si O
        run 30
    """
    lammps_runs.run(tmp_path, script, lammps_runs.lammps_with(tool, "extxyz"))
    states = lammps_runs.states(tmp_path)
    assert len({len(state.id) for state in states}) > 2
    for name in ("run.lammpstrj", "run.extxyz"):
        for frame, state in zip(percolith.open(tmp_path / name), states, strict=True):
            assert_allclose(frame.positions, state.vector("{}"), atol=1e-4)
            assert atom_clusters(frame, 2.6) == partition(state.c_cluster)
            assert name == "run.extxyz" or frame.atom_ids.tolist() == state.id.tolist()
