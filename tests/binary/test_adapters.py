"""Systems of MDAnalysis, pymatgen and LAMMPS as frames, and back."""

import importlib.util
import pickle
import subprocess
import sys
from pathlib import Path

import MDAnalysis
import numpy as np
import pytest
from formats.samples import LATTICE, columns
from numpy.testing import assert_allclose, assert_array_equal
from pymatgen.core import Lattice, Molecule, Structure

import percolith
from percolith import Frame, PercolithWarning, SettingsError
from percolith.core.frames import frames_of

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")

MIXTURE = Path(__file__).parents[1] / "formats" / "mixture.tpr"


@pytest.fixture
def universe(tmp_path):
    frame = percolith.open(MIXTURE)[0]
    frames = [
        frame.replace(
            positions=frame.positions + time, metadata={"time": time}, forces=np.eye(15, 3)
        )
        for time in range(4)
    ]
    percolith.write(tmp_path / "run.trr", frames)
    return MDAnalysis.Universe(MIXTURE, tmp_path / "run.trr")


def test_a_universe_gives_what_its_files_give(universe):
    universe.trajectory[2]
    frame = Frame.from_mdanalysis(universe)
    expected = percolith.open(universe.trajectory.filename, topology=MIXTURE)[2]
    assert (frame.frame_id, frame.time(), frame.timestep) == (2, 2, 2)
    for name in ("positions", "velocities", "forces", "masses", "lattice"):
        assert_allclose(getattr(frame, name), getattr(expected, name), atol=1e-4)
    assert_array_equal(frame.symbols, expected.symbols)
    for name in ("names", "elements", "bonds", "residue_indices", "molecule_indices"):
        assert_array_equal(getattr(frame.topology, name), getattr(expected.topology, name))


def test_a_group_keeps_its_order_its_bonds_and_its_molecules(universe):
    frame = Frame.from_mdanalysis(universe.atoms[[9, 7, 6, 0, 2]])
    assert frame.topology.names.tolist() == ["MW", "HW1", "OW", "C1", "C3"]
    assert [sorted(bond) for bond in frame.topology.bonds.tolist()] == [[1, 2]]
    assert frame.topology.molecule_indices.tolist() == [0, 0, 0, 1, 1]


def test_all_frames_are_taken_where_frames_are_wanted(universe, tmp_path):
    universe.trajectory[1]
    oxygens = universe.select_atoms("name OW")
    percolith.write(tmp_path / "oxygens.xyz", oxygens)
    assert universe.trajectory.ts.frame == 1
    written = percolith.open(tmp_path / "oxygens.xyz")
    assert_allclose(
        [x.positions for x in written], [oxygens.positions for _ in universe.trajectory]
    )
    frames = frames_of(oxygens)
    assert [frame.frame_id for frame in frames[::-2]] == [3, 1]
    assert frames[0].topology is frames[-1].topology
    moving = universe.select_atoms("prop x < 15", updating=True)
    counts = [len(moving) for _ in universe.trajectory]
    assert len(set(counts)) > 1
    assert [len(frame) for frame in frames_of(moving)] == counts


def test_units_survive_the_way_through_mdanalysis(universe, tmp_path):
    raw = MDAnalysis.Universe(MIXTURE, universe.trajectory.filename, convert_units=False)
    for system in (universe, raw):
        atoms = Frame.from_mdanalysis(system).take(range(6)).to_ase()
        assert_allclose(atoms.positions, universe.atoms.positions[:6], rtol=1e-6)
        assert_allclose(atoms.get_velocities() * 98.22695, universe.atoms.velocities[:6], rtol=1e-5)
        assert_allclose(atoms.arrays["forces"][0, 0], 1 / 96.48533, rtol=1e-5)
    back = Frame.from_ase(atoms).to_mdanalysis().atoms
    assert_allclose(back.velocities, universe.atoms.velocities[:6], rtol=1e-5)
    assert_allclose(back.forces, np.eye(6, 3), rtol=1e-5)


def test_a_frame_as_a_universe(universe):
    atoms = percolith.open(MIXTURE)[0].to_mdanalysis().atoms
    for name in ("names", "types", "elements", "resnames", "resindices", "molnums"):
        assert_array_equal(getattr(atoms, name), getattr(universe.atoms, name))
    for name in ("positions", "velocities", "masses", "charges", "dimensions"):
        assert_allclose(getattr(atoms, name), getattr(universe.atoms, name), rtol=1e-5)
    assert_array_equal(atoms.bonds.indices, universe.bonds.indices)


@pytest.mark.parametrize(
    "name", ["4E43.pdb", "mini.xyz", "two_water_gro.gro", "lammps/ifabp_apo_100mM.data.bz2"]
)
def test_molecules_are_those_of_the_file(mdanalysis_data, name):
    options = {"format": "DATA"} if "data" in name else {}
    frame = Frame.from_mdanalysis(MDAnalysis.Universe(mdanalysis_data / name, **options))
    expected = percolith.open(mdanalysis_data / name)[0]
    assert_array_equal(frame.topology.molecule_indices, expected.topology.molecule_indices)


def test_a_structure_of_pymatgen_and_back():
    properties = {
        "velocities": [[0.01, 0, 0]] * 2,
        "selective_dynamics": [[True, False, True]] * 2,
        "magmom": [1.5, -1.5],
    }
    lattice = Lattice(LATTICE, pbc=(True, True, False))
    structure = Structure(
        lattice, ["Li+", "O2-"], [[0, 0, 0], [0.1, 0.2, 0.3]], site_properties=properties
    )
    frame = Frame.from_pymatgen(structure)
    assert (frame.symbols.tolist(), frame.pbc) == (["Li", "O"], (True, True, False))
    assert_allclose(frame.positions[1], np.array([0.1, 0.2, 0.3]) @ LATTICE)
    assert frame.fixed.tolist() == [[False, True, False]] * 2
    assert frame.attributes["oxidation_state"].tolist() == [1, -2]
    assert_allclose(frame.to_ase().get_velocities()[0, 0] * 98.22695, 10, rtol=1e-6)
    back = frame.to_pymatgen()
    assert back.lattice == lattice
    assert_allclose(back.frac_coords, structure.frac_coords, atol=1e-12)
    assert back.site_properties.items() >= properties.items()
    assert len(percolith.neighbors(structure, 6).i) == len(structure.get_neighbor_list(6)[0]) / 2


def test_an_occupancy_that_pymatgen_cannot_take_warns():
    frame = Frame.from_arrays(
        ["Cu", "Au"], np.eye(2, 3), LATTICE, attributes={"occupancy": [0.5, 0]}
    )
    with pytest.warns(PercolithWarning, match="every site is full"):
        assert frame.to_pymatgen().site_properties["occupancy"] == [0.5, 0]


def test_a_molecule_a_sheet_and_partly_occupied_sites():
    molecule = Molecule(["C", "O"], [[0, 0, 0], [0, 0, 1.1]])
    frame = Frame.from_pymatgen(molecule)
    assert frame.lattice is None
    assert frame.to_pymatgen() == molecule
    sheet = frame.replace(lattice=LATTICE * [[1], [1], [0]], pbc=[True, True, False])
    assert_allclose(sheet.to_pymatgen().cart_coords, frame.positions, atol=1e-12)
    with pytest.warns(PercolithWarning, match="partly occupied"):
        alloy = Frame.from_pymatgen(Structure(LATTICE, [{"Cu": 0.75, "Au": 0.25}], [[0, 0, 0]]))
    assert dict(zip(alloy.symbols, alloy.attributes["occupancy"], strict=True)) == {
        "Cu": 0.75,
        "Au": 0.25,
    }
    assert alloy.to_pymatgen().composition.as_dict() == {"Cu": 0.75, "Au": 0.25}
    with pytest.raises(SettingsError, match="'OW' is none"):
        frame.replace(symbols="OW").to_pymatgen()


#: In a process of its own, since LAMMPS starts MPI. mpi4py finds the library for it.
LAMMPS = """
import pickle
import mpi4py.MPI
from lammps import lammps
from percolith.core.frame import Frame, as_frame

def run(commands):
    instance = lammps(cmdargs=["-log", "none", "-screen", "none"])
    instance.commands_string(commands)
    return instance

chains = '''
units {}
atom_style full
boundary p f p
region box prism -1 9 0 11 2 14 1 2 3
create_box 2 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 4
create_atoms 1 random 6 1 box
create_atoms 2 random 3 2 box
mass 1 28
mass 2 16
set type 1 mol 4
set type 2 charge -1.5
set atom 3 image 1 0 -2
pair_style zero 2
pair_coeff * *
bond_style zero
bond_coeff *
comm_modify cutoff 20
group gone id 2
delete_atoms group gone compress no
create_bonds single/bond 1 3 9
velocity all create 300 1 loop geom
reset_timestep 40
run 0
write_data {}.data nocoeff
'''
flat = "dimension 2\\natom_style sphere\\nlattice sq 1\\nregion box block 0 3 0 3 -0.5 0.5\\n"
flat += "create_box 1 box\\ncreate_atoms 1 box\\nset atom 1 diameter 2"
frames = [Frame.from_lammps(run(chains.format(x, x)), {1: "Si", 2: "O"}) for x in ("real", "nano")]
pickle.dump([*frames, as_frame(run(flat))], open("frames.pickle", "wb"))
"""


def test_a_running_lammps_gives_what_it_writes(tmp_path):
    if importlib.util.find_spec("lammps") is None:
        pytest.skip("the Python module of LAMMPS is not installed")
    subprocess.run([sys.executable, "-c", LAMMPS], cwd=tmp_path, check=True)
    real, nano, flat = pickle.loads((tmp_path / "frames.pickle").read_bytes())
    expected = percolith.open(tmp_path / "real.data", type_map={1: "Si", 2: "O"})[0]
    assert (real.pbc, real.timestep) == ((True, False, True), 40)
    assert_allclose(real.positions + real.attributes["image"] @ real.lattice, expected.positions)
    for name in ("symbols", "lattice", "velocities", "masses", "atom_ids"):
        assert columns(real)[name] == columns(expected)[name]
    assert_array_equal(real.origin, expected.origin)
    for name in ("charges", "bonds", "molecule_indices"):
        assert_array_equal(getattr(real.topology, name), getattr(expected.topology, name))
    assert_allclose(real.to_ase().get_velocities() * 98.22695, 1000 * real.velocities, rtol=1e-6)
    assert_allclose(nano.positions, 10 * real.positions)
    assert_allclose(nano.lattice, 10 * real.lattice)
    assert_allclose(nano.masses, real.masses * 602214.076)
    assert flat.pbc == (True, True, False)
    assert flat.attributes["diameter"].tolist() == [2] + [1] * 8


def test_no_other_package_is_imported_unasked():
    code = "import sys, percolith.io.packages, percolith.core.frames; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"ase", "MDAnalysis", "pymatgen", "lammps", "h5py", "netCDF4"} & set(modules)
