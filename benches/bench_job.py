"""The whole job, from an XYZ file to the result files."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import nexus
import numpy as np
from harness import Row, race, repeat, silica, versus
from workloads import line_scan, units, write_xyz

import percolith


def run(folder: Path) -> Iterator[Row]:
    path = write_xyz(folder / "silica.xyz", silica(3))
    runners = {
        "Percolith": lambda: percolith.main(units(percolith, path)),
        "Nexus-CAT": lambda: nexus.main(units(nexus, path)),
    }
    times, _ = race(runners, rounds=10)
    for stem in ("concentrations", "largest_cluster_size", "percolation_probability"):
        ours, theirs = (
            np.loadtxt(folder / name / f"{stem}.dat", delimiter=",", usecols=(1, 2))
            for name in ("percolith", "nexus")
        )
        np.testing.assert_allclose(ours, theirs, atol=1e-9)
    yield versus("The whole job, 41,472 atoms", times, 500)

    path = repeat(write_xyz(folder / "long.xyz", silica(4)), 20)
    seconds = race({"job": lambda: percolith.main(units(percolith, path))})[0]["job"]
    limit = line_scan(path)
    detail = f"line ends {limit:.3g} s, job {seconds:.3g} s"
    yield Row(
        "The whole job on 20 × 98,304 atoms, share of the limit",
        detail,
        100 * limit / seconds,
        unit="%",
    )
