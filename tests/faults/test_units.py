"""Numbers keep their meaning from format to format, and to and from ASE."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants
from scipy.io import netcdf_file

import percolith
from percolith import Frame, PercolithWarning

pytestmark = [pytest.mark.usefixtures("inputs"), pytest.mark.filterwarnings("error")]

AMU, BOHR, HARTREE = map(constants.value, ("atomic mass constant", "Bohr radius", "Hartree energy"))
KCAL_PER_MOL = 1e3 * constants.calorie / constants.N_A

#: The units of length, time, energy, mass and charge in SI, from LAMMPS's manual.
STYLES = {
    "real": (1e-10, 1e-15, KCAL_PER_MOL, AMU, constants.e),
    "metal": (1e-10, 1e-12, constants.eV, AMU, constants.e),
    "si": (1, 1, 1, 1, 1),
    "cgs": (1e-2, 1, 1e-7, 1e-3, 0.1 / constants.c),
    "electron": (BOHR, 1e-15, HARTREE, AMU, constants.e),
    "micro": (1e-6, 1e-6, 1e-15, 1e-15, 1e-12),
    "nano": (1e-9, 1e-9, 1e-21, 1e-21, constants.e),
}
#: Which of time, velocities and forces each written format holds.
HOLDS = {
    **dict.fromkeys(["xyz", "lammpstrj", "con", "nc", "ncrst"], "tvf"),
    **dict.fromkeys(["gro", "rst7"], "tv"),
    "data": "v",
    **dict.fromkeys(["pdb", "mol2"], ""),
}


def first(name, **options):
    return percolith.open(name, **options)[0]


def converted(source, target, **options):
    """The last frame of the target. Only a warning of what its format cannot hold may come."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*cannot hold")
        percolith.convert(source, target, **options)
    return percolith.open(target)[-1]


def argon(style, stated=True):
    """A dump of an ion at x = 5 Å after 3 ps, at 4 Å/ps and under 2 kcal/mol/Å."""
    length, time, energy, mass, charge = STYLES[style]
    angstrom, picosecond = 1e-10 / length, 1e-12 / time
    vectors = (5 * angstrom, 4 * angstrom / picosecond, 2 * KCAL_PER_MOL / energy / angstrom)
    Path("argon.dump").write_text(
        f"ITEM: UNITS\n{style}\n" * stated
        + f"ITEM: TIME\n{3 * picosecond}\nITEM: TIMESTEP\n7\nITEM: NUMBER OF ATOMS\n1\n"
        + "ITEM: BOX BOUNDS pp pp pp\n"
        + f"0 {20 * angstrom}\n" * 3
        + "ITEM: ATOMS id element x y z vx vy vz fx fy fz mass q\n1 Ar "
        + "".join(f"{x} 0 0 " for x in vectors)
        + f"{39.948 * AMU / mass} {constants.e / charge}\n"
    )
    return "argon.dump"


def check_argon(name, held):
    """Sends the file to NetCDF, and reads that with SciPy."""
    converted(name, "check.nc")
    with netcdf_file("check.nc", mmap=False) as file:
        found = {
            key: variable[:].flat[0] * getattr(variable, "scale_factor", 1)
            for key, variable in file.variables.items()
            if key in ("coordinates", "cell_lengths", "time", "velocities", "forces")
        }
    kinds = {"t": ("time", 3), "v": ("velocities", 4), "f": ("forces", 2)}
    expected = {"coordinates": 5, "cell_lengths": 20} | dict(kinds[kind] for kind in held)
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("style", STYLES)
def test_every_style_of_lammps_to_every_format(style):
    assert first(argon(style)).positions[0, 0] == pytest.approx(5e-10 / STYLES[style][0])
    for extension, held in HOLDS.items():
        again = converted("argon.dump", f"out.{extension}")
        check_argon(f"out.{extension}", held)
        if extension in ("xyz", "con"):
            charges = again.attributes["charges" if extension == "con" else "q"]
            assert_allclose([*again.masses, *charges], [39.948, 1], rtol=1e-7)


@pytest.mark.parametrize("source", HOLDS)
def test_every_pair_of_formats(source):
    converted(argon("real"), f"source.{source}")
    for target, held in HOLDS.items():
        converted(f"source.{source}", f"target.{target}")
        check_argon(f"target.{target}", set(held) & set(HOLDS[source]))


@pytest.mark.parametrize("style", STYLES)
def test_a_style_can_be_chosen_for_reading_and_writing(style):
    expected = first(argon(style, stated=False))
    converted("argon.dump", "stated.xyz", units=style)
    check_argon("stated.xyz", "tvf")
    again = converted("stated.xyz", "again.dump", lammps_units=style)
    assert again.metadata == pytest.approx(expected.metadata | {"lammps_units": style})
    for name in ("positions", "lattice", "velocities", "forces", "masses"):
        assert_allclose(getattr(again, name), getattr(expected, name), rtol=1e-7)
    converted("stated.xyz", "bare.gro")
    again = converted("bare.gro", "again.data", lammps_units=style)
    assert again.metadata["title"].endswith(f", units = {style}")
    assert_allclose(again.masses, expected.masses, rtol=1e-7)


@pytest.mark.parametrize("via", ["lammpstrj", "xyz", "con"])
@pytest.mark.parametrize("target", ["gro", "nc", "rst7"])
def test_numbers_of_unknown_units_are_kept_until_a_format_would_name_a_unit(via, target):
    source = first(argon("real", stated=False))
    kept = converted("argon.dump", f"via.{via}")
    assert (kept.time(), kept.velocities.tolist()) == (source.time(), source.velocities.tolist())
    assert kept.forces.tolist() == source.forces.tolist()
    with pytest.warns(PercolithWarning, match="left out (the time|velocities|forces).*units="):
        percolith.write(f"out.{target}", kept)
    check_argon(f"out.{target}", "")
    converted(f"via.{via}", "stated.nc", units="real")
    check_argon("stated.nc", "tvf")


def test_reduced_units_stay_reduced():
    Path("lj.dump").write_text(Path(argon("metal")).read_text().replace("metal", "lj"))
    assert converted("lj.dump", "out.dump").metadata["lammps_units"] == "lj"
    converted("lj.dump", "out.xyz")
    with pytest.warns(PercolithWarning, match="reduced units") as caught:
        again = converted("out.xyz", "out.gro")
    assert "lengths are taken as Å" in str(caught[0].message)
    assert (again.time(), again.velocities, again.positions[0, 0]) == (None, None, 5)


def test_units_above_the_first_frame_hold_for_all():
    assert percolith.open("lammps-units.lammpstrj")[1].time() == 200
    again = converted("lammps-units.lammpstrj", "out.gro")
    assert (again.time(), again.velocities[0, 0]) == (0.2, 1)


def test_the_femtoseconds_of_con():
    again = converted("con-time.con", "out.gro")
    assert (again.time(), again.velocities[0, 0]) == (0.5, 10)


def test_con_in_atomic_units_loses_its_label_with_its_units():
    units = {"length": "bohr", "energy": "hartree"}
    frame = Frame.from_arrays("H", [[1, 0, 0]], [9] * 3, forces=[[1, 0, 0]])
    percolith.write("a.con", frame.set_metadata("units", units).set_energy(-0.5))
    assert converted("a.con", "b.con").metadata["units"] == units
    again = converted("a.con", "b.xyz")
    assert "units" not in again.metadata
    assert_allclose([again.energy(), again.forces[0, 0]], [-13.605693, 27.211386])


def test_forces_of_gromacs():
    assert first("force.trr").forces[0, 0] == pytest.approx(4.184)
    converted("force.trr", "force.nc")
    with netcdf_file("force.nc", mmap=False) as file:
        assert file.variables["forces"][0, 0, 0] == pytest.approx(1)
    in_ev = converted("force.trr", "force.xyz").forces[0, 0]
    assert in_ev == pytest.approx(KCAL_PER_MOL / constants.eV)


def test_the_dcd_of_lammps_has_a_time_only_with_units():
    assert percolith.open("lammps-time.dcd")[1].time() is None
    assert converted("lammps-time.dcd", "out.gro", units="metal").time() == pytest.approx(0.2)
    assert converted("lammps-time.dcd", "out.gro", units="real").time() == pytest.approx(2e-4)


def test_trajout_converts(cli):
    done = cli("actions", input=f"trajin {argon('nano')}\ntrajout out.nc\n")
    assert done.returncode == 0
    check_argon("out.nc", "tvf")


def test_the_command_takes_units(cli):
    flags = ["--units", "real", "--lammps-units", "nano"]
    assert cli("convert", argon("real", stated=False), "out.dump", *flags).stderr.count("\n") == 1
    assert first("out.dump").positions[0, 0] == 0.5
    check_argon("out.dump", "tvf")


def test_wrong_names_are_refused():
    with pytest.raises(percolith.SettingsError, match='did you mean "metal"'):
        percolith.open(argon("real"), units="metl")
    with pytest.raises(percolith.SettingsError, match="lammps_units must be one of real"):
        percolith.convert("argon.dump", "out.dump", lammps_units="lj")


def test_ipi():
    frame = first("ipi-bohr.xyz")
    assert_allclose(frame.lattice, np.eye(3) * 18e10 * BOHR)
    assert_allclose(frame.positions[1], np.array([4.05, 1, 1]) * 1e10 * BOHR)
    assert_allclose(converted("ipi-bohr.xyz", "out.xyz").positions, frame.positions)
    text = Path("ipi-bohr.xyz").read_text()
    Path("mixed.xyz").write_text(text.replace("positions{atomic_unit}", "x_centroid{angstrom}"))
    assert first("mixed.xyz").positions[1, 0] == 4.05
    assert first("mixed.xyz").lattice.tolist() == frame.lattice.tolist()
    Path("bare.xyz").write_text(text.replace("{atomic_unit}", ""))
    with pytest.warns(PercolithWarning, match="bohr is assumed.*units="):
        assert_allclose(first("bare.xyz").lattice, frame.lattice)
    assert first("bare.xyz", units="metal").lattice[0, 0] == 18
    Path("forces.xyz").write_text(text.replace("positions", "forces"))
    with pytest.raises(percolith.FormatError, match="holds forces"):
        first("forces.xyz")


class TestAse:
    @pytest.fixture(autouse=True)
    def ase_io(self):
        return pytest.importorskip("ase.io")

    @pytest.mark.parametrize("name", ["ase-velocity.gro", "momenta.extxyz"])
    def test_the_temperature_is_the_sources(self, name):
        assert first(name).to_ase().get_temperature() == pytest.approx(296.1, abs=0.1)
        assert_allclose(converted(name, "out.rst7").velocities, [[4.3, 0, 0]], rtol=1e-5)

    @pytest.mark.parametrize("style", STYLES)
    def test_there_and_back(self, style):
        atoms = first(argon(style)).to_ase()
        assert atoms.get_kinetic_energy() == pytest.approx(39.948 * AMU * 400**2 / 2 / constants.eV)
        assert atoms.arrays["forces"][0, 0] == pytest.approx(2 * KCAL_PER_MOL / constants.eV)
        assert_allclose(Frame.from_ase(atoms).velocities, atoms.get_velocities())
        for extension, held in HOLDS.items():
            percolith.write(f"out.{extension}", atoms)
            check_argon(f"out.{extension}", held)

    def test_velocities_of_unknown_units_are_left_out(self):
        with pytest.warns(PercolithWarning, match="left out (velocities|forces).*units="):
            assert not first(argon("real", stated=False)).to_ase().has("momenta")

    def test_ase_reads_what_is_written_for_lammps(self, ase_io):
        converted("ase-velocity.gro", "out.data")
        atoms = ase_io.read("out.data", format="lammps-data", units="metal")
        assert atoms.get_temperature() == pytest.approx(296.1, abs=0.1)

    @pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::RuntimeWarning")
    def test_the_netcdf_of_ase(self, ase_io):
        pytest.importorskip("netCDF4")
        atoms = ase_io.read("momenta.extxyz")
        ase_io.write("ase.nc", atoms, format="netcdftrajectory")
        assert first("ase.nc").symbols.tolist() == ["Ar"]
        assert_allclose(first("ase.nc").positions, atoms.positions)
        assert_allclose(first("ase.nc").velocities, [[4.3, 0, 0]], rtol=1e-5)
