"""The small simulations that the questions are asked of. Each writes its files into a folder.

The manual's recipes show exact outputs, so they read a copy of these files that is kept in `files`.
`PYTHONPATH=tests python -m questions.simulations` writes that copy anew.
"""

import importlib.util
import itertools
import lzma
import shutil
import tempfile
from pathlib import Path

import numpy as np
from programs import lammps_runs
from programs.gromacs_runs import SETTINGS, Gromacs, peptide

SCRIPTS = Path(__file__).with_name("scripts")
FILES = Path(__file__).with_name("files")


def lammps(tool, folder, script):
    """Runs a script, which may include those of `scripts`."""
    shutil.copytree(SCRIPTS, folder, dirs_exist_ok=True)
    lammps_runs.run(folder, script, lammps_runs.lammps_with(tool, "GRANULAR", "DIPOLE", "REAXFF"))


def gel(tool, folder):
    lammps(tool, folder, "include gel.lmp\nrun 1500")


def fire(tool, folder):
    package = Path(importlib.util.find_spec("lammps").origin).parent
    potential = next(package.rglob("ffield.reax.cho"))
    lammps(tool, folder, f'variable potential string "{potential}"\n' + script_of("fire"))


def melt(tool, folder):
    lammps(tool, folder, script_of("melt"))


def packing(tool, folder):
    lammps(tool, folder, script_of("packing"))


def glass(tool, folder):
    lammps(tool, folder, script_of("glass"))


def script_of(name):
    return (SCRIPTS / f"{name}.lmp").read_text()


FORCE_FIELD = """
[ defaults ]
1 2
[ atomtypes ]
C 6 12.011 0 A 0.30 1.3
O 8 15.999 0 A 0.29 0.3
F 9 18.998 0 A 0.30 0.2
P 15 30.974 0 A 0.35 0.5
S 16 32.06 0 A 0.50 0.05
Li 3 6.94 0 A 0.16 0.3
Na 11 22.99 0 A 0.30 0.1
"""
AROUND = np.vstack([np.eye(3), -np.eye(3)])
#: Molecules of a toy force field, without hydrogens. An atom is (name, element, charge, position).
MOLECULES = {
    "SDS": [("S", "S", -0.2, (0, 0, 0))]
    + [(f"C{k}", "C", 0, (1.5 * k, 0, 0)) for k in range(1, 7)],
    "NA": [("NA", "Na", 0.2, (0, 0, 0))],
    "LI": [("LI", "Li", 0.8, (0, 0, 0))],
    "PF6": [("P", "P", 1.0, (0, 0, 0))]
    + [(f"F{k}", "F", -0.3, 1.6 * corner) for k, corner in enumerate(AROUND, 1)],
    "ACN": [
        ("C1", "C", 0.45, (0, 0, 0)),
        ("O", "O", -0.45, (1.2, 0, 0)),
        ("C2", "C", 0, (-0.8, 1.3, 0)),
        ("C3", "C", 0, (-0.8, -1.3, 0)),
    ],
}


def toy_topology(counts):
    """Bonds join neighbours, and further springs keep each molecule near its shape."""
    lines = [FORCE_FIELD]
    for residue in counts:
        atoms = MOLECULES[residue]
        lines += ["[ moleculetype ]", f"{residue} 9", "[ atoms ]"]
        for k, (name, element, charge, _) in enumerate(atoms, 1):
            lines.append(f"{k} {element} 1 {residue} {name} {k} {charge}")
        lines.append("[ bonds ]")
        for (i, first), (j, second) in itertools.combinations(enumerate(atoms, 1), 2):
            if (length := np.linalg.norm(np.subtract(first[3], second[3]))) < 3.3:
                lines.append(f"{i} {j} {1 if length < 1.7 else 6} {length / 10} 20000")
    lines += ["[ system ]", "Mixture", "[ molecules ]"]
    return "\n".join([*lines, *(f"{name} {count}" for name, count in counts.items()), ""])


def toy_start(counts, grid, spacing):
    """A GRO file with the molecules on random points of a grid."""
    points = np.random.default_rng(1).permutation(list(np.ndindex(grid))) * spacing
    residues = [name for name, count in counts.items() for _ in range(count)]
    rows = [
        f"{number + 1:5}{residue:5}{name:>5}{1:5}"
        + "".join(f"{x / 10:8.3f}" for x in points[number] + position)
        for number, residue in enumerate(residues)
        for name, _, _, position in MOLECULES[residue]
    ]
    box = " ".join(map(str, np.multiply(grid, spacing) / 10))
    return "\n".join(["Mixture", str(len(rows)), *rows, box, ""])


def dynamics(steps, every, step, temperature=300):
    return SETTINGS.format(steps=steps) + (
        f"integrator = sd\ndt = {step}\nnstxout-compressed = {every}\n"
        f"tc-grps = System\ntau-t = 1\nref-t = {temperature}\nld-seed = 1\n"
        f"gen-vel = yes\ngen-temp = {temperature}\ngen-seed = 1\n"
    )


def toy_run(tool, folder, name, counts, grid, spacing, settings):
    gmx = Gromacs(tool("gmx"), folder)
    gmx.write("topol.top", toy_topology(counts))
    gmx.write("start.gro", toy_start(counts, grid, spacing))
    gmx.prepare(settings, "start.gro", name)
    gmx(f"mdrun -deffnm {name} -nt 1 -pin off")
    return gmx


def micelles(tool, folder):
    """Short surfactants gather in an implicit solvent."""
    counts, settings = {"SDS": 60, "NA": 60}, dynamics(6000, 600, 0.005)
    return toy_run(tool, folder, "micelles", counts, (3, 8, 8), (14, 5.5, 5.5), settings)


def electrolyte(tool, folder):
    """LiPF6 in acetone."""
    counts, settings = {"LI": 20, "PF6": 20, "ACN": 85}, dynamics(2000, 200, 0.003)
    return toy_run(tool, folder, "electrolyte", counts, (5, 5, 5), 4.8, settings)


def protein(tool, folder):
    """A peptide of five residues in water."""
    gmx = Gromacs(tool("gmx"), folder)
    gmx.write("chain.pdb", peptide("SER ALA SER GLY SER"))
    gmx("pdb2gmx -f chain.pdb -o one.gro -ignh -ff amber99sb-ildn -water tip3p")
    gmx("editconf -f one.gro -o one.gro -box 2.6 2.2 2.1")
    gmx("solvate -cp one.gro -p topol.top -o start.gro")
    gmx.prepare(dynamics(300, 60, 0.001) + "constraints = h-bonds", "start.gro", "protein")
    gmx("mdrun -deffnm protein -nt 1 -pin off")


#: The files that the manual reads, by the simulation that writes them.
KEPT = {
    gel: ["gel.dump", "bonds.local"],
    micelles: ["micelles.xtc", "micelles.tpr"],
    fire: ["fire.dump", "bonds.reaxff"],
    electrolyte: ["electrolyte.xtc", "electrolyte.tpr"],
    protein: ["protein.xtc", "protein.tpr"],
    melt: ["melt.dump"],
    packing: ["packing.dump"],
    glass: ["glass.dump"],
}


def keep(simulation):
    with tempfile.TemporaryDirectory() as folder:
        simulation(shutil.which, Path(folder))
        for name in KEPT[simulation]:
            (FILES / f"{name}.xz").write_bytes(lzma.compress(Path(folder, name).read_bytes()))


if __name__ == "__main__":
    for simulation in KEPT:
        keep(simulation)
