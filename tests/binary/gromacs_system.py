"""A small system for GROMACS: two chains, four-point water and an ion, in a skewed box.

`tests/formats/mixture.tpr` is what `grompp` of GROMACS 2026 makes of it.
"""

import subprocess

import numpy as np

TOPOLOGY = """
[ defaults ]
1 2 no 1 1
[ atomtypes ]
CT 6 12.011 0 A 0.34 0.4
OW 8 15.9994 0 A 0.315 0.6
HW 1 1.008 0 A 0 0
MW 0 0 0 V 0 0
NA 11 22.99 0 A 0.25 0.1
[ moleculetype ]
chain 1
[ atoms ]
1 CT 7 HEAD C1 1 -0.25
2 CT 7 HEAD C2 2 0
3 CT 8 TAIL C3 3 -0.25
[ bonds ]
1 2 1 0.15 1000
[ constraints ]
2 3 1 0.15
[ moleculetype ]
SOL 2
[ atoms ]
1 OW 1 SOL OW 1 0
2 HW 1 SOL HW1 1 0.52
3 HW 1 SOL HW2 1 0.52
4 MW 1 SOL MW 1 -1.04
[ settles ]
1 1 0.09572 0.15139
[ virtual_sites3 ]
4 1 2 3 1 0.128 0.128
[ exclusions ]
1 2 3 4
2 1 3 4
3 1 2 4
4 1 2 3
[ moleculetype ]
NA 1
[ atoms ]
1 NA 1 NA NA 1 1
[ system ]
A mixture
[ molecules ]
chain 2
SOL {waters}
NA 1
"""
LATTICE = np.array([[30.0, 0, 0], [5, 28, 0], [-4, 6, 32]])
CHAIN = [[0, 0, 0], [1.5, 0, 0], [1.5, 1.5, 0]]
WATER = [[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0], [0.09, 0.12, 0]]


def gmx(program, folder, *arguments, answers=""):
    done = subprocess.run(
        [program, "-quiet", "-nobackup", *arguments],
        cwd=folder,
        input=answers,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def grompp(program, folder, waters=2, settings="", ending=""):
    """Makes `run.tpr`, and gives its path."""
    random = np.random.default_rng(1)
    molecules = [(CHAIN, "C1 C2 C3")] * 2 + [(WATER, "OW HW1 HW2 MW")] * waters
    rows = []
    for shape, names in [*molecules, ([[0, 0, 0]], "NA")]:
        place = (0.1 + 0.8 * random.random(3)) @ LATTICE
        for name, position in zip(names.split(), (place + shape) / 10, strict=True):
            numbers = "".join(f"{x:8.3f}" for x in position)
            numbers += "".join(f"{x:8.4f}" for x in random.normal(size=3))
            rows.append(f"{1:5}{'X':5}{name:>5}{len(rows) + 1:5}{numbers}\n")
    box = " ".join(str(x / 10) for x in LATTICE.ravel()[[0, 4, 8, 1, 2, 3, 5, 6, 7]])
    (folder / "conf.gro").write_text(f"start\n{len(rows)}\n{''.join(rows)}{box}\n")
    (folder / "topol.top").write_text(TOPOLOGY.format(waters=waters) + ending)
    (folder / "grompp.mdp").write_text(f"verlet-buffer-tolerance = -1\nld-seed = 1\n{settings}\n")
    gmx(program, folder, "grompp", "-o", "run.tpr", "-maxwarn", "9")
    return folder / "run.tpr"
