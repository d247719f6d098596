"""The files that ASE writes, against its own objects and neighbour lists."""

import ase.build
import ase.io
import numpy as np
import pytest
from ase.constraints import FixAtoms
from ase.geometry.dimensionality import analyze_dimensionality
from ase.neighborlist import neighbor_list
from numpy.testing import assert_allclose
from programs.compare import aggregates, assert_formulas, atom_clusters, cases, marks, partition
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import percolith

pytestmark = marks("ase")


def liquid():
    """Molecules in a tilted cell, some across its faces."""
    atoms = ase.Atoms(cell=[[11, 0, 0], [3, 11, 0], [-2, 3, 11]], pbc=True)
    names = ["H2O", "CH3OH", "CO2", "H2O", "NH3", "CH3Cl", "N2", "SH2"]
    for name, corner in zip(names, np.ndindex(2, 2, 2), strict=True):
        molecule = ase.build.molecule(name)
        molecule.rotate(40 * len(atoms), [1, 2, 3])
        molecule.translate(np.array(corner) / 2 @ atoms.cell)
        atoms += molecule
    atoms.wrap()
    return atoms


def turned():
    atoms = liquid()
    atoms.rotate(50, [1, -2, 3], rotate_cell=True)
    return atoms


def surface():
    atoms = ase.build.fcc111("Pt", (3, 3, 2), vacuum=8)
    ase.build.add_adsorbate(atoms, ase.build.molecule("CO"), 4.5, "ontop", mol_index=1)
    del atoms.info["adsorbate_info"]
    atoms.set_constraint(FixAtoms(range(9)))
    return atoms


# Each structure, with a cutoff that bonds it.
STRUCTURES = {
    "liquid": (liquid, 1.9),
    "turned": (turned, 1.9),
    "salt": (lambda: ase.build.bulk("NaCl", "rocksalt", 5.64).repeat(2), 3.0),
    "silicon": (lambda: ase.build.bulk("Si").repeat((2, 1, 3)), 2.5),
    "tungsten": (lambda: ase.build.bulk("W", cubic=True).repeat(2), 2.9),
    "one-tungsten": (lambda: ase.build.bulk("W"), 2.9),
    "hafnia": (lambda: ase.build.bulk("HfO2", "fluorite", 5.1).repeat(2), 2.4),
    "holmium": (lambda: ase.build.bulk("HoOs", "cesiumchloride", 3.4).repeat(2), 3.1),
    "surface": (surface, 2.9),
    "graphene": (lambda: ase.build.graphene(size=(2, 3, 1), vacuum=6), 1.6),
    "bare-graphene": (lambda: ase.build.graphene(size=(2, 3, 1)), 1.6),
    "nanotube": (lambda: ase.build.nanotube(4, 4, 2, vacuum=4), 1.6),
    "no-cell": (lambda: ase.build.molecule("CH3CH2OH"), 1.6),
}
# The options of each writer, and the precision of its positions.
WRITERS = {
    "plain.xyz": ({"format": "xyz"}, 1e-7),
    "extended.xyz": ({}, 1e-7),
    "atoms.pdb": ({}, 3e-3),
    "atoms.gro": ({}, 2e-2),
    "atomic.data": ({"format": "lammps-data", "masses": True}, 1e-7),
    "full.data": ({"format": "lammps-data", "masses": True, "atom_style": "full"}, 1e-7),
    "atoms.con": ({"format": "eon"}, 1e-5),
    "atoms.nc": ({"format": "netcdftrajectory"}, 1e-5),
}


def is_impossible(structure, name):
    """Without three vectors, only XYZ is sure to hold a structure."""
    return structure in ("bare-graphene", "no-cell") and name.endswith(("data", "con", "gro"))


def components(atoms, cutoff):
    first, second = neighbor_list("ij", atoms, cutoff)
    links = coo_array((np.ones(len(first)), (first, second)), shape=(len(atoms),) * 2)
    return partition(connected_components(links)[1])


@pytest.mark.filterwarnings("ignore::UserWarning:ase", "ignore::DeprecationWarning")
@pytest.mark.parametrize(("structure", "name"), cases(STRUCTURES, WRITERS, without=is_impossible))
def test_a_written_structure_keeps_its_atoms_and_neighbours(tmp_path, structure, name):
    (build, cutoff), (options, precision) = STRUCTURES[structure], WRITERS[name]
    atoms = build()
    if name in ("atoms.con", "atoms.nc") and atoms.cell.rank == 3:
        # These two writers keep only the angles of a cell, and do not turn the atoms with it.
        atoms.set_cell(atoms.cell.standard_form()[0], scale_atoms=True)
    ase.io.write(tmp_path / name, atoms, **options)
    frame = percolith.open(tmp_path / name)[0]
    if name == "atoms.con":
        # The format lists the atoms of one element after those of another.
        order = list(dict.fromkeys(frame.symbols.tolist()))
        atoms = atoms[np.argsort([order.index(symbol) for symbol in atoms.symbols], stable=True)]
    if name == "plain.xyz":
        atoms.pbc = False
    if name in ("extended.xyz", "atoms.nc"):
        assert frame.pbc == tuple(atoms.pbc)

    assert frame.topology.atomic_numbers.tolist() == atoms.numbers.tolist()
    assert_allclose(frame.topology.masses, atoms.get_masses(), rtol=1e-3)
    distances = np.sort(neighbor_list("d", atoms, cutoff))[::2]
    found = np.sort(percolith.neighbors(frame, cutoff).distances)
    assert_allclose(found, distances, atol=precision)
    assert atom_clusters(frame, cutoff) == components(atoms, cutoff)
    if structure not in ("liquid", "turned", "surface", "no-cell") or name == "plain.xyz":
        return
    if name == "full.data":
        with pytest.warns(percolith.PercolithWarning, match="every atom has the molecule id 0"):
            assert len(frame.topology.molecules) == len(atoms)
    else:
        assert frame.topology.molecule_indices.tolist() == components(atoms, cutoff)
        assert_formulas(aggregates(frame, 0.1), atoms.numbers)


@pytest.mark.parametrize(
    ("structure", "name"),
    cases(["silicon", "graphene", "nanotube"], ["extended.xyz", "atoms.pdb", "atoms.con"]),
)
def test_an_endless_molecule_has_the_dimension_that_ase_finds(tmp_path, structure, name):
    atoms = STRUCTURES[structure][0]()
    atoms.set_cell(atoms.cell.standard_form()[0], scale_atoms=True)
    ase.io.write(tmp_path / name, atoms, **WRITERS[name][0])
    (dimension,) = aggregates(percolith.open(tmp_path / name)[0], 0.1).dimensions
    assert f"{dimension}D" == analyze_dimensionality(atoms)[0].dimtype


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["extended.xyz", "atoms.gro", "atomic.data", "atoms.nc"])
def test_velocities_come_back_in_the_units_of_ase(tmp_path, name):
    atoms = liquid()
    atoms.set_velocities(np.random.default_rng(1).normal(0, 0.05, (len(atoms), 3)))
    is_data = name == "atomic.data"
    ase.io.write(
        tmp_path / name, atoms, **WRITERS[name][0], **({"velocities": True} if is_data else {})
    )
    frame = percolith.open(tmp_path / name, units="metal" if is_data else None)[0]
    assert_allclose(frame.to_ase().get_velocities(), atoms.get_velocities(), atol=1e-4)
