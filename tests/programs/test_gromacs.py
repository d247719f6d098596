"""Runs of GROMACS, against `gmx dump` and `gmx clustsize`."""

import functools

import numpy as np
import pytest
from ase.data import atomic_masses, atomic_numbers
from numpy.testing import assert_allclose
from programs.compare import aggregates, assert_formulas, assert_same_sites, cases, marks
from programs.gromacs_runs import RELAX, Gromacs, gro, peptide

import percolith

pytestmark = marks("gromacs")

CUTOFF = 3.5
BOXES = {
    "cubic": "-bt cubic -box 4.2",
    "triclinic": "-bt triclinic -box 4.4 4.6 4.8 -angles 70 80 105",
    "dodecahedron": "-bt dodecahedron -box 4.6",
    "octahedron": "-bt octahedron -box 4.6",
}


def add(gmx, name, structure, count):
    """Scatters copies of a structure in `start.gro`, and lists them in the topology."""
    options = f"-ci {structure} -nmol {count} -seed 1 -try 99 -scale 0.85"
    gmx(f"insert-molecules -f start.gro -o start.gro {options}")
    with open(gmx.folder / "topol.top", "a") as topology:
        topology.write(f"{name} {count}\n")


def protein(gmx, box, options, chains, copies=1, water=None, ions=()):
    gmx.write("chains.pdb", chains)
    gmx(f"pdb2gmx -f chains.pdb -o one.gro -ignh {options}")
    gmx(f"editconf -f one.gro -o start.gro {BOXES[box]} -noc")
    if copies > 1:
        add(gmx, "Protein_chain_A", "one.gro", copies - 1)
    if water:
        gmx.write("water.gro", gro("SOL", water))
        add(gmx, "SOL", "water.gro", 60)
    for ion in ions:
        gmx.write("ion.gro", gro(ion, [(ion, 0, 0, 0)]))
        add(gmx, ion, "ion.gro", 2)
    gmx.simulate("start.gro", "constraints = h-bonds")


WATER = [("OW", 0, 0, 0), ("HW1", 0.76, 0.59, 0), ("HW2", -0.76, 0.59, 0)]
TIP4P = [*WATER, ("MW", 0, 0.15, 0)]
TIP5P = [*WATER, ("LP1", 0, -0.4, 0.57), ("LP2", 0, -0.4, -0.57)]
SHORT, LONG = peptide("ALA SER GLY"), peptide("LYS CYS MET SER ALA")


def own_molecules(gmx, box, molecules):
    """Runs molecules with a soft force field. Each is a row of (name, element or mass, x, y),
    and one residue, except that each backbone bead has its own."""
    kinds = {atom[1] for atoms, _ in molecules.values() for atom in atoms}
    lines = ["[ defaults ]", "1 2", "[ atomtypes ]"]
    for kind in sorted(kinds, key=str):
        number = atomic_numbers.get(kind, 0)
        lines += [f"T{kind} {number} {atomic_masses[number] if number else kind} 0 A 0.3 0.1"]
    for residue, (atoms, _) in molecules.items():
        lines += ["[ moleculetype ]", f"{residue} 9", "[ atoms ]"]
        for k, (name, kind, *_) in enumerate(atoms, 1):
            place = f"{k} {residue}" if name == "BB" else f"1 {residue}"
            lines += [f"{k} T{kind} {place} {name} {k} 0"]
        lines += ["[ bonds ]"]
        for k, atom in enumerate(atoms[1:], 2):
            lengths = [np.hypot(atom[2] - x, atom[3] - y) for *_, x, y in atoms[: k - 1]]
            lines += [f"{np.argmin(lengths) + 1} {k} 1 {min(lengths) / 10} 50000"]
    gmx.write("topol.top", "\n".join([*lines, "[ system ]", "Mixture", "[ molecules ]", ""]))
    for number, (residue, (atoms, count)) in enumerate(molecules.items()):
        gmx.write("one.gro", gro(residue, [(name, x, y, 0) for name, _, x, y in atoms]))
        if number == 0:
            gmx(f"editconf -f one.gro -o start.gro {BOXES[box]}")
            with open(gmx.folder / "topol.top", "a") as topology:
                topology.write(f"{residue} 1\n")
        add(gmx, residue, "one.gro", count)
    gmx.simulate("start.gro")


def row(spacing, *atoms):
    return [(name, kind, spacing * k, 0) for k, (name, kind) in enumerate(atoms)]


BEADS = {
    "DPPC": (row(4.7, *((name, 72) for name in ["NC3", "PO4", "GL1", "C1A", "C2A"])), 8),
    "HD": (row(4.7, *((f"C{k}", 72) for k in range(1, 5))), 8),
    "W": (row(0, ("W", 72)), 40),
}
SOLVENTS = {
    "DCM": (row(1.77, ("CL1", "Cl"), ("C", "C"), ("CL2", "Cl")), 15),
    "EBR": ([("C1", "C", 0, 0), ("C2", "C", 1.5, 0), ("BR1", "Br", 3.45, 0)], 15),
    "MOH": ([("C", "C", 0, 0), ("OH", "O", 1.43, 0), ("HO", "H", 2.38, 0)], 15),
    "SIL": (row(1.63, ("O1", "O"), ("SI1", "Si"), ("O2", "O")), 15),
    "CO2": (row(1.16, ("O", "O"), ("C", "C"), ("O", "O")), 15),
    "N2": (row(1.1, ("N", "N"), ("N", "N")), 15),
    "AR": (row(0, ("AR", "Ar")), 15),
}
SYSTEMS = {
    "twelve-peptides": lambda gmx: protein(
        gmx, "cubic", "-ff amber99sb-ildn -water tip3p", SHORT, copies=12
    ),
    "chains-and-ions": lambda gmx: protein(
        gmx,
        "triclinic",
        "-ff amber99sb-ildn -water tip5p",
        LONG + peptide("ALA SER GLY", "B", (0, 0, 7)) + peptide("ALA SER GLY", "C", (0, 0, 14)),
        water=TIP5P,
        ions=["NA", "CL", "CA", "MG", "ZN", "K", "CS"],
    ),
    "virtual-sites": lambda gmx: protein(
        gmx, "dodecahedron", "-ff oplsaa -water tip4p -vsite hydrogens", LONG, 3, TIP4P
    ),
    "heavy-hydrogens": lambda gmx: protein(
        gmx, "octahedron", "-ff charmm27 -water tip3p -heavyh", LONG, 3, WATER
    ),
    "united-atoms": lambda gmx: protein(gmx, "cubic", "-ff gromos54a7 -water spc", LONG, 3, WATER),
    "beads": lambda gmx: own_molecules(gmx, "triclinic", BEADS),
    "solvents": lambda gmx: own_molecules(gmx, "dodecahedron", SOLVENTS),
}
# What `trjconv` is told, for each file that it writes.
CONVERTED = {
    "frames.gro": "",
    "compact.gro": "-pbc mol -ur compact -ndec 5",
    "frames.pdb": "-pbc atom",
    "bonds.pdb": "-pbc whole -conect",
}


@pytest.fixture(scope="module")
def runs(tool, tmp_path_factory):
    @functools.cache
    def run(system):
        gmx = Gromacs(tool("gmx"), tmp_path_factory.mktemp(system))
        SYSTEMS[system](gmx)
        for name, options in CONVERTED.items():
            gmx(f"trjconv -f run.trr -s run.tpr -o {name} {options}", "0")
        gmx("editconf -f run.gro -o plain.pdb")
        return gmx, gmx.atoms(), gmx.frames("run.trr")

    return run


@pytest.mark.parametrize(("system", "name"), cases(SYSTEMS, ["run.trr", "run.xtc", *CONVERTED]))
def test_positions_boxes_and_times(runs, system, name):
    gmx, _, expected = runs(system)
    for frame, known in zip(percolith.open(gmx.folder / name), expected, strict=True):
        assert_allclose(frame.lattice, 10 * known.box, atol=5e-3)
        assert_same_sites(frame.positions, 10 * known.x, 10 * known.box, 6e-3)
        assert (frame.timestep, frame.time()) == (known.step, pytest.approx(known.time))
        if name == "run.trr":
            assert_allclose(frame.positions, 10 * known.x, rtol=1e-5)
            assert_allclose(frame.velocities, 10 * known.v, rtol=1e-5)
            assert_allclose(frame.forces, known.f / 10, rtol=1e-5)


@pytest.mark.parametrize(
    ("system", "name"), cases(SYSTEMS, ["run.tpr", "run.gro", "plain.pdb", *CONVERTED])
)
def test_molecules_and_elements(runs, system, name):
    gmx, atoms, _ = runs(system)
    frame = percolith.open(gmx.folder / name)[-1]
    assert frame.topology.names.tolist() == atoms.names.tolist()
    wrong = frame.topology.molecule_indices != atoms.molecules
    assert not wrong.any(), frame.topology.label(wrong.argmax())
    wrong = frame.topology.atomic_numbers != atoms.numbers
    assert not wrong.any(), set(
        zip(atoms.names[wrong], frame.topology.elements[wrong], strict=True)
    )
    if system != "beads":
        assert_formulas(aggregates(frame, CUTOFF), atoms.numbers)


@pytest.mark.parametrize("system", SYSTEMS)
def test_aggregates_are_those_of_clustsize(runs, system):
    gmx, *_ = runs(system)
    expected = gmx.cluster_sizes(CUTOFF)
    assert all(count > 1 and largest > 1 for count, largest in expected)
    for topology in ("run.tpr", "run.gro", "plain.pdb", "bonds.pdb"):
        frames = percolith.open(gmx.folder / "run.xtc", topology=gmx.folder / topology)
        sizes = [aggregates(frame, CUTOFF).sizes for frame in frames]
        assert [(len(each), each.max()) for each in sizes] == expected, topology


def test_chains_of_beads_need_their_bonds(tool, tmp_path):
    gmx = Gromacs(tool("gmx"), tmp_path)
    own_molecules(gmx, "cubic", {"GLY": (row(3.5, *[("BB", 72)] * 4), 11), "W": BEADS["W"]})
    gmx("trjconv -f run.trr -s run.tpr -o bonds.pdb -conect", "0")
    frames = percolith.open(tmp_path / "run.xtc", topology=tmp_path / "bonds.pdb")
    assert frames[0].topology.molecule_indices.tolist() == gmx.atoms().molecules.tolist()
    sizes = [aggregates(frame, 6.0).sizes for frame in frames]
    assert [(len(each), each.max()) for each in sizes] == gmx.cluster_sizes(6.0)
    with pytest.warns(percolith.PercolithWarning, match="GLY and GLY may be links of a chain"):
        aggregates(percolith.open(tmp_path / "run.gro")[0], 6.0)


def test_a_box_from_solvate_and_genion(tool, tmp_path):
    gmx = Gromacs(tool("gmx"), tmp_path)
    gmx.write("chain.pdb", LONG)
    gmx("pdb2gmx -f chain.pdb -o one.gro -ff amber99sb-ildn -water tip4p")
    gmx("editconf -f one.gro -o box.gro -bt dodecahedron -box 3")
    gmx("solvate -cp box.gro -cs tip4p.gro -p topol.top -o wet.gro")
    gmx.prepare(RELAX, "wet.gro", "wet")
    gmx("genion -s wet.tpr -p topol.top -o salty.gro -conc 0.5 -neutral -seed 1", "SOL")
    gmx.prepare(RELAX, "salty.gro", "run")
    gmx("genconf -f salty.gro -o double.pdb -nbox 2 1 1 -norenumber")
    atoms = gmx.atoms()
    topology = percolith.open(tmp_path / "salty.gro")[0].topology
    assert topology.molecule_indices.tolist() == atoms.molecules.tolist()
    assert topology.atomic_numbers.tolist() == atoms.numbers.tolist()
    double = percolith.open(tmp_path / "double.pdb")[0].topology
    assert len(double.molecules) == 2 * len(topology.molecules)
