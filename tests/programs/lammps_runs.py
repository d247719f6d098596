"""Runs LAMMPS, and gives the state that it held at each step."""

import functools
import os
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np

CELL = [f"{edge}vec{axis}" for edge in "abc" for axis in "xyz"]


@functools.cache
def features(program):
    """The words of a build's help, which lists its packages, and `MPI` if it runs in parallel."""
    words = set(subprocess.run([program, "-h"], capture_output=True, text=True).stdout.split())
    return words - {"MPI"} if "STUBS" in words else words


def lammps_with(tool, *needed):
    """The first `lmp` on the path that has these packages. No common build has them all."""
    tool("lmp")
    found = filter(None, (shutil.which("lmp", path=folder) for folder in os.get_exec_path()))
    fitting = (program for program in found if features(program) >= set(needed))
    return next(fitting, None) or tool(f"lmp with {' and '.join(needed)}")


def run(folder, script, *command):
    """Runs a script in a folder."""
    (folder / "in.script").write_text(script)
    command = [*command, "-log", "none", "-in", "in.script"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr


def record(columns, every=10):
    """The commands that save the box and these columns in full precision, for `states`."""
    box = " ".join(f"$({keyword})" for keyword in ["step", "time", "ke", *CELL])
    return f"""
        dump state all custom {every} state.txt id {columns}
        dump_modify state sort id format float %.17g
        thermo_style custom step ke
        fix box all print {every} "{box}" file box.txt screen no
    """


def states(folder):
    """For each step that `record` saved, its columns by name; `vector("v{}")` stacks three."""
    boxes = {int(row[0]): row[1:] for row in np.loadtxt(folder / "box.txt", ndmin=2)}
    found = []
    for block in (folder / "state.txt").read_text().split("ITEM: TIMESTEP\n")[1:]:
        head, table = block.split("ITEM: ATOMS ")
        names, *rows = (line.split() for line in table.splitlines())
        columns = dict(zip(names, np.array(rows, float).reshape(-1, len(names)).T, strict=True))
        step = int(head.split()[0])
        time, energy, *cell = boxes[step]
        state = State(step=step, time=time, kinetic_energy=energy, **columns)
        state.lattice = np.reshape(cell, (3, 3))
        found.append(state)
    return found


class State(SimpleNamespace):
    def vector(self, pattern):
        return np.column_stack([getattr(self, pattern.format(axis)) for axis in "xyz"])
