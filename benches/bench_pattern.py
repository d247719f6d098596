"""The search for hydrogen bonds, against MDAnalysis and against ten times the water."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import MDAnalysis
import numpy as np
from harness import Row, race, sustained, versus
from MDAnalysis.analysis.hydrogenbonds import HydrogenBondAnalysis

import percolith
from percolith import graph

HYDROGEN_BOND = graph.ZMatrix(
    [
        graph.Row({"atom_type": ["OW"]}),
        graph.Row({"atom_type": ["HW1", "HW2"]}, distance=(0, 0.0, 1.2)),
        graph.Row({"atom_type": ["OW"]}, distance=(1, 1.2, 2.5), angle=(0, 130.0, 180.0)),
    ]
)

#: MDAnalysis limits O···O, and this is the most that the pattern allows with water's O–H, in Å.
LONGEST = 3.46


def water(cells: tuple[int, int, int]) -> percolith.Frame:
    """Eight molecules a cell: cubic ice at 1 g/cm³, shaken until a tenth of its bonds are broken.

    The molecules come in random order, as they do once a liquid has mixed.
    """
    rng, edge = np.random.default_rng(0), 6.21
    sites = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]])
    corners = np.indices(cells).reshape(3, -1).T
    oxygens = (corners[:, None] + np.vstack([sites, sites + 1]) / 4).reshape(-1, 1, 3) * edge
    oxygens += rng.normal(0, 0.25, oxygens.shape)
    arms = np.repeat([[[1, 1, 1], [-1, -1, 1]], [[-1, 1, 1], [1, -1, 1]]], 4, axis=0)
    arms = np.tile(arms, (len(corners), 1, 1)) + rng.normal(0, 0.35, (len(oxygens), 2, 3))
    hydrogens = oxygens + 0.9572 * arms / np.linalg.norm(arms, axis=2, keepdims=True)
    molecules = np.concatenate([oxygens, hydrogens], axis=1)[rng.permutation(len(oxygens))]
    # MDAnalysis keeps single precision; both get the same numbers.
    positions = molecules.reshape(-1, 3).astype(np.float32)
    lengths = (np.array(cells) * edge).astype(np.float32)
    return percolith.Frame.from_arrays(
        np.tile(["OW", "HW1", "HW2"], len(oxygens)), positions, lengths
    )


def universe(frame: percolith.Frame) -> MDAnalysis.Universe:
    system = MDAnalysis.Universe.empty(len(frame), trajectory=True)
    system.add_TopologyAttr("names", frame.symbols)
    system.atoms.positions = frame.positions
    system.dimensions = [*np.diag(frame.lattice), 90, 90, 90]
    return system


def check(frame: percolith.Frame, ours: np.ndarray, theirs: np.ndarray) -> None:
    """Both find the same bonds among those that meet both programs' limits."""
    lengths = np.diag(frame.lattice)

    def distances(triples: np.ndarray, row: int) -> np.ndarray:
        apart = frame.positions[triples[:, 2]] - frame.positions[triples[:, row]]
        return np.linalg.norm(apart - np.round(apart / lengths) * lengths, axis=1)

    triples = theirs[:, 1:4].astype(int)
    expected = triples[(distances(triples, 1) >= 1.2) & (distances(triples, 1) <= 2.5)]
    found = ours[distances(ours, 0) <= LONGEST]
    different = set(map(tuple, expected.tolist())) ^ set(map(tuple, found.tolist()))
    # Single precision may put a bond at the very limit on the other side.
    at_limit = np.sum((theirs[:, 5] < 130.002) | (theirs[:, 4] > LONGEST - 1e-4))
    assert len(expected) > len(frame) / 2
    assert len(different) <= at_limit, f"{len(different)} bonds differ"


def run(folder: Path) -> Iterator[Row]:
    frame = water((25, 25, 20))
    system = universe(frame)

    def peer() -> np.ndarray:
        search = HydrogenBondAnalysis(
            system, "name OW", "name HW1 HW2", "name OW", d_a_cutoff=LONGEST, d_h_a_angle_cutoff=130
        )
        return search.run().results.hbonds

    times, answers = race(
        {"Percolith": lambda: HYDROGEN_BOND.search(frame).atoms, "MDAnalysis": peer}
    )
    check(frame, answers["Percolith"], answers["MDAnalysis"])
    yield versus("Hydrogen bonds of 100,000 molecules", times, 10)

    frames = frame, water((50, 50, 50))
    small, large = sustained({len(own): partial(HYDROGEN_BOND.search, own) for own in frames}, 5)
    detail = f"100,000 molecules {small:.3g} s, 1,000,000 molecules {large:.3g} s"
    yield Row("Hydrogen bonds of ten times the water", detail, large / small, 12, at_most=True)
