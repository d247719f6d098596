"""A million random points at the threshold, from arrays to labels, sizes and radii."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import freud
import numpy as np
from harness import Row, race, versus
from ovito.data import DataCollection
from ovito.modifiers import ClusterAnalysisModifier
from workloads import cluster_points, random_points


def by_ovito(positions: Any, lattice: Any) -> tuple[Any, ...]:
    data = DataCollection()
    data.create_cell(np.c_[lattice.T, np.zeros(3)])
    data.create_particles().create_property("Position", data=positions)
    data.apply(ClusterAnalysisModifier(cutoff=1.0, compute_gyration=True))
    table = next(own for own in data.objects if own.identifier == "clusters")
    return (
        data.particles["Cluster"][...],
        table["Cluster Size"][...],
        table["Radius of Gyration"][...],
    )


def by_freud(positions: Any, lattice: Any) -> tuple[Any, ...]:
    system = freud.Box.from_matrix(lattice.T), positions - lattice.sum(axis=0) / 2
    labels = freud.cluster.Cluster().compute(system, neighbors={"r_max": 1.0}).cluster_idx
    shapes = freud.cluster.ClusterProperties().compute(system, labels)
    return labels, shapes.sizes, shapes.radii_of_gyration


def run(folder: Path) -> Iterator[Row]:
    cubic, edge = random_points(1_000_000)
    shear = np.array([[1, 0, 0], [0.45, 1, 0], [-0.3, 0.4, 1]])
    for name, positions, lattice in (
        ("cubic", cubic, np.eye(3) * edge),
        ("triclinic", cubic @ shear, shear * edge),
    ):
        finders = {"Percolith": cluster_points, "OVITO": by_ovito, "freud": by_freud}
        times, answers = race(
            {key: lambda f=f, p=positions, m=lattice: f(p, m) for key, f in finders.items()}
        )
        _, sizes, radii, dimensions = answers["Percolith"]
        order = np.argsort(-answers["OVITO"][1], kind="stable")
        assert np.array_equal(answers["OVITO"][1][order], sizes)
        small = sizes < sizes[dimensions > 0].min(initial=len(positions))
        np.testing.assert_allclose(
            np.sort(answers["OVITO"][2][order][small]), np.sort(radii[small]), atol=1e-6
        )
        # freud works in single precision, and so decides a few links differently.
        assert abs(len(answers["freud"][1]) - len(sizes)) < 100
        yield versus(f"1,000,000 random points, {name}", times, 8)
