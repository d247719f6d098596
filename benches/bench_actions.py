"""Whole runs of one script, by `percolith actions` and by cpptraj."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from harness import Row, race, versus

import percolith

#: What is measured, on how many frames, its commands, and the ratio to reach.
WORK = [
    (
        "`rms`, `distance` and `radgyr` on all atoms",
        5000,
        "rms first * out {out}\ndistance :1-941 :942-1882 out {out}\nradgyr * out {out}",
        1.5,
    ),
    ("g(r) of the water oxygens to 10 Å", 20, "radial out {out} 0.1 10 :WAT@O volume", 1.5),
    ("The 100 `closest` waters", 10, "closest 100 :1-13\nradgyr * out {out}", 1.5),
]


def run(folder: Path) -> Iterator[Row]:
    places = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    cpptraj = shutil.which("cpptraj", path=places)
    corpus = Path(os.environ.get("PERCOLITH_CORPUS", ""), "amber").resolve()
    if cpptraj is None or not corpus.is_dir():
        print("actions: skipped, since it needs cpptraj and PERCOLITH_CORPUS", file=sys.stderr)
        return
    (folder / "system.parm7").symlink_to(corpus / "tz2.truncoct.parm7")
    frames = list(percolith.open(corpus / "tz2.truncoct.nc", topology=folder / "system.parm7"))
    longest = max(count for _, count, _, _ in WORK)
    percolith.write(folder / "run.nc", (frames[n % len(frames)] for n in range(longest)))

    programs = {"Percolith": [sys.executable, "-m", "percolith", "actions"], "cpptraj": [cpptraj]}
    for work, count, commands, target in WORK:
        runners = {}
        for name, program in programs.items():
            script = f"parm system.parm7\ntrajin run.nc 1 {count}\n{commands}\n"
            (folder / f"{name}.in").write_text(script.format(out=f"{name}.dat"))
            arguments = [*program, "-i", f"{name}.in"]
            runners[name] = partial(
                subprocess.run, arguments, cwd=folder, check=True, capture_output=True
            )
        times, _ = race(runners, budget=3.0)
        ours, theirs = (np.loadtxt(folder / f"{name}.dat") for name in programs)
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1.1e-4)
        yield versus(f"{work}, {count:,} frames of 5,827 atoms", times, target)
