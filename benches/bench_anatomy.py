"""Rings, conductivity, dilution and lifetimes beside their peers, and how they grow."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import Row, race, silica, sustained, versus

import percolith
from percolith import Frame, graph


def run(folder: Path) -> Iterator[Row]:
    yield from rings(folder)
    yield from conductivity()
    yield from dilution()
    yield lifetimes()
    yield from growth()


def glass(tiles: int) -> Frame:
    return silica(tiles, "00")


def cubic(size: int) -> graph.Graph:
    positions = np.indices((size,) * 3).reshape(3, -1).T
    return percolith.connect(Frame.from_arrays("A", positions, [size] * 3), 1.1)


def rings(folder: Path) -> Iterator[Row]:
    from ovito.data import DataCollection
    from ovito.modifiers import CreateBondsModifier, FindRingsModifier

    frame = glass(3)
    data = DataCollection()
    data.create_cell(np.c_[frame.lattice.T, np.zeros(3)], pbc=(True, True, True))
    particles = data.create_particles(count=len(frame))
    particles.create_property("Position", data=frame.positions)
    types = particles.create_property("Particle Type", data=1 + (frame.symbols == "O"))
    for number, name in enumerate(("Si", "O"), 1):
        types.add_type_id(number, particles, name=name)
    bonds = CreateBondsModifier(mode=CreateBondsModifier.Mode.Pairwise)
    bonds.set_pairwise_cutoff("Si", "O", 2.3)

    def by_ovito() -> dict[int, int]:
        found = data.clone()
        found.apply(bonds)
        found.apply(FindRingsModifier(minimum_ring_size=3, maximum_ring_size=24))
        histogram = found.tables["ring-size-histogram"].xy()
        return {int(atoms) // 2: int(count) for atoms, count in histogram if count}

    def ours() -> dict[int, int]:
        return percolith.connect(frame, "Si-O-Si", cutoff=2.3).rings().counts

    times, answers = race({"Percolith": ours, "OVITO": by_ovito})
    assert answers["Percolith"] == answers["OVITO"], answers
    yield versus("Primitive rings of up to 12 Si, 41,472 atoms", times, 15)

    large = glass(9)
    np.savez(
        folder / "glass.npz", symbols=large.symbols, positions=large.positions, cell=large.lattice
    )
    command = [sys.executable, "-c", _PEAK, folder / "glass.npz"]
    peak = float(subprocess.run(command, check=True, capture_output=True).stdout)
    detail = f"{len(large):,} atoms, {peak / 1e6:.0f} MB"
    yield Row("Memory per atom for counting rings", detail, peak / len(large), 300, " bytes", True)


#: The peak of a new process over what it had after its imports, the frame included.
_PEAK = """
import re, sys, numpy, percolith
def memory(name):
    return 1024 * int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
connect, stored, before = percolith.connect, numpy.load(sys.argv[1]), memory("VmRSS")
frame = percolith.Frame.from_arrays(stored["symbols"], stored["positions"], stored["cell"])
assert connect(frame, "Si-O-Si", cutoff=2.3).rings().counts[6] == 240 * 9**3
print(memory("VmHWM") - before)
"""


def conductivity() -> Iterator[Row]:
    import pyamg
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    def by_lu(matrix: Any, sides: Any) -> Any:
        options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", **options).solve(sides)

    def by_multigrid(matrix: Any, sides: Any) -> Any:
        solver = pyamg.ruge_stuben_solver(matrix.tocsr())
        return np.transpose([solver.solve(side, tol=1e-6, accel="cg") for side in sides.T])

    def tensor(network: graph.Graph, solve: Any) -> Any:
        edges, count = network.edges, len(network.nodes)
        places = np.arange(len(edges), dtype=np.int32).repeat(2), edges.ravel()
        ends = coo_array((np.tile([-1.0, 1.0], len(edges)), places), (len(edges), count)).tocsr()
        laplacian = ends.T @ ends
        grounded = np.unique(connected_components(laplacian)[1], return_index=True)[1]
        free, vectors = np.delete(np.arange(count), grounded), network.shifts @ network.lattice
        potentials = np.zeros((count, 3))
        potentials[free] = solve(laplacian[free][:, free], (ends.T @ vectors)[free])
        voltages = vectors - ends @ potentials
        return voltages.T @ voltages / np.linalg.det(network.lattice)

    full = cubic(48)
    kept = full.edges[np.random.default_rng(0).random(len(full.edges)) < 0.26]
    sparse = graph.from_edges(full.to_frame(), kept)
    dense = percolith.connect(glass(3), "Si-O", cutoff=2.3)
    for work, network, peer, solve in (
        ("Conductivity of a 48³ lattice with 26% of its bonds", sparse, "SciPy's LU", by_lu),
        ("Conductivity of silica, 41,472 atoms", dense, "pyamg", by_multigrid),
    ):
        runners = {"Percolith": network.conductivity, peer: partial(tensor, network, solve)}
        times, answers = race(runners, rounds=10)
        np.testing.assert_allclose(*answers.values(), atol=1e-6 * answers[peer].max())
        yield versus(work, times, 2)


def dilution() -> Iterator[Row]:
    import cpyrcolate

    network = cubic(100)
    edges = np.ascontiguousarray(network.edges)
    runners = {
        "Percolith": lambda: network.dilution("bond", samples=1, sizes=[1]),
        "cpyrcolate": lambda: cpyrcolate.compute_percolation_single(edges)["max_cluster_size"],
    }
    times, answers = race(runners, rounds=10)
    strength = answers["cpyrcolate"][round(0.3 * len(edges))] / 100**3
    assert abs(answers["Percolith"].strength(0.3) - strength) < 0.01
    yield versus("One bond dilution of a 100³ lattice", times, 3)

    corners = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]])
    honeycomb = [[3**0.5, 0, 0], [3**0.5 / 2, 1.5, 0], [0, 0, 9]]
    misses, seconds = [], []
    for positions, cell, cutoff, published in (
        ([[0, 0, 0]], [4, 4, 4], 4.1, (0.3116077, 0.2488118)),
        ([[0, 0, 0], [2, 2, 2]], [4, 4, 4], 3.5, (0.2459615, 0.1802876)),
        (corners, [4, 4, 4], 2.9, (0.1992352, 0.1201638)),
        ([*corners, *(corners + 1)], [4, 4, 4], 1.8, (0.4299870, 0.3895892)),
        ([[0, 0, 0], [0, 1, 0]], honeycomb, 1.1, (0.6970402, 1 - 2 * np.sin(np.pi / 18))),
    ):
        crystal = percolith.connect(Frame.from_arrays("A", positions, cell), cutoff)
        for kind, threshold in zip(("site", "bond"), published, strict=True):
            start = time.perf_counter()
            misses.append(abs(crystal.dilution(kind).threshold - threshold))
            seconds.append(time.perf_counter() - start)
    yield Row(
        "The default dilution of five lattices", "the largest miss", max(misses), 1e-3, "", True
    )
    yield Row("The default dilution of five lattices", "the longest", max(seconds), 10, " s", True)


def lifetimes() -> Row:
    from MDAnalysis.lib.correlations import autocorrelation
    from MDAnalysis.lib.distances import self_capped_distance

    # Pairs of atoms on a grid. Each is in contact two thirds of the time.
    random, pairs, cell = np.random.default_rng(0), 15_000, np.array([125.0, 125.0, 120.0])
    positions = np.indices((25, 25, 24)).reshape(3, -1).T.repeat(2, axis=0) * 5.0 + 0.5
    present, frames = random.random(pairs) < 2 / 3, []
    for chances in random.random((100, pairs)):
        present = np.where(present, chances >= 0.1, chances < 0.2)
        positions[1::2, 0] = positions[::2, 0] + np.where(present, 1, 2.5)
        frames.append(Frame.from_arrays("A", positions.copy(), cell))

    def ours() -> Any:
        results = percolith.analyze(frames, 1.5, analyses={"lifetimes": {"max_lag": 20}})
        return results["link_survival"]["continuous"]

    def by_mdanalysis() -> Any:
        box = np.r_[cell, 90, 90, 90]
        found = (self_capped_distance(frame.positions, 1.5, box=box)[0] for frame in frames)
        contacts = [set(map(tuple, np.sort(each, axis=1).tolist())) for each in found]
        return autocorrelation(contacts, tau_max=20)[1]

    times, answers = race({"Percolith": ours, "MDAnalysis": by_mdanalysis})
    np.testing.assert_allclose(*answers.values(), atol=1e-3)
    return versus("Lifetimes of 10,000 contacts over 100 frames", times, 100)


def growth() -> Iterator[Row]:
    """The times for two glasses, scaled by a power law to ten times the atoms."""
    frames = {len(frame): frame for frame in (glass(3), glass(7))}
    for work, measure, target in (
        ("rings", graph.Graph.rings, 12),
        ("units", lambda network: network.units(), 12),
        ("the backbone", graph.Graph.backbone, 12),
        ("the conductivity", graph.Graph.conductivity, 20),
        ("a shortest wrap", lambda network: network.shortest_wrap(0), None),
    ):

        def job(frame: Frame, measure: Any = measure) -> None:
            measure(percolith.connect(frame, "Si-O-Si", cutoff=2.3))

        seconds = sustained({atoms: partial(job, frame) for atoms, frame in frames.items()}, 3)
        detail = ", ".join(f"{n:,} atoms {t:.3g} s" for n, t in zip(frames, seconds, strict=True))
        factor = (seconds[1] / seconds[0]) ** (1 / np.log10(max(frames) / min(frames)))
        yield Row(f"Time for ten times the atoms, {work}", detail, factor, target, at_most=True)
