"""Molecules and their aggregates, against LAMMPS's fragments, aggregates and chunks."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from programs import lammps_runs
from programs.compare import aggregates, assert_formulas, assert_same_sites, cases, marks, partition

import percolith

pytestmark = marks("lammps")

CUTOFF = 3.0
TYPES = {"OW": (8, 15.9994), "HW": (1, 1.008), "CT": (6, 12.011), "NA": (11, 22.99)}
ELEMENTS = "O H C Na"
WATER = [(1, 0, 0, 0), (2, 0.76, 0.59, 0), (2, -0.76, 0.59, 0)], [(1, 2), (1, 3)]
# It is longer than half the box.
CHAIN = [(3, 1.25 * k, 0.85 * (k % 2), 0) for k in range(12)], [(k, k + 1) for k in range(1, 12)]
# What is added to the script, and the atom style.
RUNS = {
    "numbers": ("", "full"),
    "labels": ("labelmap atom 1 OW 2 HW 3 CT 4 NA\nlabelmap bond 1 any", "full"),
    "molecular": ("", "molecular"),
}
# Each file, with its topology.
FILES = {
    "last.data": None,
    "numeric.data": None,
    "molecules.dump": None,
    "masses.dump": None,
    "atom.lammpstrj": "last.data",
    "molecules.*.dump": "last.data",
    "run.dcd": "last.data",
    "run.xyz": "last.data",
    "run.extxyz": "last.data",
}


def template(atoms, bonds):
    def section(name, rows):
        lines = (" ".join(map(str, [number, *row])) for number, row in enumerate(rows, 1))
        return "\n".join(["", name, "", *lines, ""])

    return (
        f"A molecule\n\n{len(atoms)} atoms\n{len(bonds)} bonds\n"
        + section("Coords", [atom[1:] for atom in atoms])
        + section("Types", [atom[:1] for atom in atoms])
        + section("Bonds", [(1, *bond) for bond in bonds])
    )


def script(labels, style):
    masses = "\n".join(f"mass {k} {mass}" for k, (_, mass) in enumerate(TYPES.values(), 1))
    return f"""
        units real
        atom_style {style}
        atom_modify sort 1 3.0
        region box prism -4 18 0 23 3 24 5 -3 4
        create_box 4 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6
        {labels}
        {masses}
        molecule water water.txt
        molecule chain chain.txt
        create_atoms 0 random 3 5 NULL mol chain 6 overlap 4.0
        create_atoms 4 random 4 7 NULL overlap 3.0
        create_atoms 0 random 40 8 NULL mol water 9 overlap 2.5
        pair_style zero 4.0
        pair_coeff * *
        bond_style zero
        bond_coeff *
        special_bonds lj/coul 1 1 1
        compute fragment all fragment/atom single yes
        compute aggregate all aggregate/atom {CUTOFF}
        compute chunk all chunk/atom c_fragment compress yes
        compute center all com/chunk chunk
        compute centers all chunk/spread/atom chunk c_center[*]
        {lammps_runs.record("type mol mass c_fragment c_aggregate c_centers[*]")}
        run 0
        write_data last.data {"types labels" if labels else ""}
        write_data numeric.data nocoeff
        write_dump all custom molecules.dump id mol element x y z modify element {ELEMENTS}
        write_dump all custom masses.dump id mol type mass xu yu zu
        write_dump all custom molecules.*.dump id mol type x y z
        write_dump all atom atom.lammpstrj
        write_dump all xyz run.xyz modify element {ELEMENTS}
        write_dump all extxyz run.extxyz modify element {ELEMENTS}
        write_dump all custom carbon.dump id type element x y z
        write_dump all custom shuffled.dump type x y z modify sort 2
        dump binary all dcd 1 run.dcd
        run 0
    """


@pytest.fixture(scope="module")
def runs(tool, tmp_path_factory):
    @functools.cache
    def run(name):
        folder = tmp_path_factory.mktemp(name)
        (folder / "water.txt").write_text(template(*WATER))
        (folder / "chain.txt").write_text(template(*CHAIN))
        program = lammps_runs.lammps_with(tool, "MOLECULE", "extxyz")
        lammps_runs.run(folder, script(*RUNS[name]), program)
        return folder, lammps_runs.states(folder)[0]

    return run


@pytest.mark.parametrize(("run", "name"), cases(RUNS, FILES))
def test_molecules_and_aggregates(runs, run, name):
    folder, state = runs(run)
    frame = percolith.open(folder / name, FILES[name] and folder / FILES[name])[0]
    if name == "run.xyz":
        frame = frame.replace(lattice=state.lattice, pbc=True)
    assert frame.topology.molecule_indices.tolist() == partition(state.c_fragment)

    clusters = aggregates(frame, CUTOFF)
    assert partition(clusters.labels) == partition(state.c_aggregate)
    assert_allclose(clusters.masses, np.bincount(clusters.labels, state.mass), rtol=1e-3)
    numbers = np.array([number for number, _ in TYPES.values()])
    assert_formulas(clusters, numbers[state.type.astype(int) - 1])

    singles = aggregates(frame, 1e-3)
    centers = np.column_stack([vars(state)[f"c_centers[{axis}]"] for axis in (1, 2, 3)])
    assert_same_sites(singles.centers[singles.labels], centers, state.lattice, 2e-3)


def test_a_dump_that_only_seems_to_change_its_atoms_warns(runs):
    folder, state = runs("numbers")
    with pytest.warns(percolith.PercolithWarning, match="no ids.*another order"):
        percolith.open(folder / "shuffled.dump", folder / "last.data")[0]
    with pytest.warns(percolith.PercolithWarning, match="dump_modify element.*type_map"):
        percolith.open(folder / "carbon.dump", folder / "last.data")[0]
    names = dict(enumerate(ELEMENTS.split(), 1))
    frame = percolith.open(folder / "carbon.dump", folder / "last.data", type_map=names)[0]
    assert frame.symbols.tolist() == [names[kind] for kind in state.type]


def test_a_melt_of_bead_chains_in_reduced_units(tool, tmp_path):
    beads = [(1 + k // 4, 0.97 * k, 0, 0) for k in range(8)], [(k, k + 1) for k in range(1, 8)]
    (tmp_path / "chain.txt").write_text(template(*beads))
    melt = f"""
        atom_style bond
        region box block 0 12 0 12 0 12
        create_box 2 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6
        mass * 1.0
        molecule chain chain.txt
        create_atoms 0 random 20 5 NULL mol chain 6
        pair_style zero 1.5
        pair_coeff * *
        bond_style zero
        bond_coeff *
        compute aggregate all aggregate/atom 1.0
        {lammps_runs.record("mol c_aggregate")}
        run 0
        write_data last.data
        write_dump all custom last.dump id mol type x y z
    """
    lammps_runs.run(tmp_path, melt, lammps_runs.lammps_with(tool, "MOLECULE"))
    (state,) = lammps_runs.states(tmp_path)
    for name in ("last.data", "last.dump"):
        frame = percolith.open(tmp_path / name)[0]
        assert frame.topology.molecule_indices.tolist() == partition(state.mol)
        assert partition(aggregates(frame, 1.0).labels) == partition(state.c_aggregate)
        assert aggregates(frame, 1e-3).formulas == ["(1)4(2)4"] * 20


def test_rigid_molecules_without_bonds_are_not_split_in_silence(tool, tmp_path):
    (tmp_path / "water.txt").write_text(template(WATER[0], []).split("\nBonds")[0])
    (tmp_path / "chain.txt").write_text(template(*CHAIN))
    lammps_runs.run(tmp_path, script("", "full"), lammps_runs.lammps_with(tool, "extxyz"))
    with pytest.warns(percolith.PercolithWarning, match="none in molecule 4.*column mol"):
        aggregates(percolith.open(tmp_path / "last.data")[0], CUTOFF)
    assert len(percolith.open(tmp_path / "molecules.dump")[0].topology.molecules) == 3 + 4 + 40
