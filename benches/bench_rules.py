"""How the time of each rule grows from 100,000 to 1,000,000 particles."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from bench_pattern import water
from harness import Row, sustained

import percolith
from percolith import Frame, rules

SIZES = (100_000, 1_000_000)


def gas(count: int, density: float, symbols: Any = "A", **columns: Any) -> Frame:
    """Random points in a periodic cube, so many to an Å³."""
    edge = (count / density) ** (1 / 3)
    positions = np.random.default_rng(0).random((count, 3)) * edge
    return Frame.from_arrays(symbols, positions, [edge] * 3, **columns)


def spheres(count: int, large: float = 0.0) -> Frame:
    """Spheres that fill 34% if overlaps count twice. The share `large` has ten times the radius."""
    radii = np.where(np.arange(count) < large * count, 5.0, 0.5)
    density = 0.34 / (4 / 3 * np.pi * np.mean(radii**3))
    return gas(count, density, attributes={"radius": radii})


def rods(count: int) -> Frame:
    """Rods of length 100 and diameter 1, with about two contacts each."""
    axes = np.random.default_rng(1).normal(size=(count, 3))
    axes *= 100 / np.linalg.norm(axes, axis=1, keepdims=True)
    return gas(count, 4 / (np.pi * 100**2), attributes={"axis": axes, "radius": [0.5] * count})


def chains(count: int) -> Frame:
    """Chains of ten beads, of which the last is bonded to a random bead."""
    partners = np.arange(1, count + 1)
    partners[9::10] = np.random.default_rng(2).integers(count, size=count // 10)
    return gas(count, 1.0, bonds=np.c_[np.arange(count), partners])


def mixture(count: int) -> Frame:
    return gas(
        count,
        1.0,
        np.resize(["Si", "O", "Al", "O"], count),
        attributes={"q": np.resize([0.1, 0.5, 0.9], count)},
    )


def ice(count: int) -> Frame:
    side = round((count / 24) ** (1 / 3))
    return water((side, side, side))


CASES: dict[str, tuple[Callable[[int], Frame], Any, dict[str, Any]]] = {
    "one distance, with a condition and walls": (mixture, 1.0, {"where": "q > 0.3", "walls": "z"}),
    "Si,Al-O-Si,Al": (mixture, "Si,Al-O-Si,Al", {"cutoff": 1.0}),
    "listed bonds": (chains, rules.BondRule("topology"), {}),
    "covalent bonds": (ice, rules.BondRule("covalent"), {}),
    "equal spheres": (spheres, rules.ContactRule(), {}),
    "spheres, 1% ten times as large": (partial(spheres, large=0.01), rules.ContactRule(), {}),
    "rods of aspect ratio 100": (rods, rules.RodRule(), {}),
    "hydrogen bonds between molecules": (ice, rules.HydrogenBondRule(), {"molecules": True}),
}


def run(folder: Path) -> Iterator[Row]:
    for name, (make, rule, keywords) in CASES.items():
        frames = [make(count) for count in SIZES]
        runners = {
            len(frame): partial(percolith.connect, frame, rule, **keywords) for frame in frames
        }
        assert len(next(iter(runners.values()))().clusters()) > 0
        times = dict(zip(runners, sustained(runners, rounds=3), strict=True))
        (few, short), (many, long) = times.items()
        detail = ", ".join(f"{count:,} particles {time:.3g} s" for count, time in times.items())
        growth = 10 * (long / many) / (short / few)
        yield Row(f"Ten times the particles: {name}", detail, growth, 12, at_most=True)
