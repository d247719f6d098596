"""The definitions of docs/definitions.md, done the slow and obvious way, and systems to try."""

import functools
import itertools
from collections import defaultdict, deque
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import percolith

CELLS = ("cubic", "skewed", "thin", "slab", "wire", "left-handed", "tiny", "open", "sparse")


def system(kind, seed, atoms=30, types="AABX"):
    """A frame with about five neighbours within 1.5 Å, and atoms that lie cells away."""
    random = np.random.default_rng(seed)
    atoms = 3 if kind == "tiny" else atoms
    lattice = np.eye(3) * (atoms * 3.0) ** (1 / 3)
    if kind != "cubic":
        lattice += random.normal(size=(3, 3)) * 0.12 * lattice[0, 0]
    lattice *= {"thin": [[0.2], [2.2], [2.2]], "tiny": 0.6, "left-handed": [[1], [-1], [1]]}.get(
        kind, 1
    )
    positions = random.random((atoms, 3)) @ lattice
    if kind == "skewed":
        lattice = np.array([[1, 0, 0], [3, 1, 0], [-2, 2, 1]]) @ lattice
    if kind == "sparse":
        positions, lattice = positions - positions.mean(axis=0), lattice * [[1], [300], [300]]
    pbc = {"slab": [1, 1, 0], "wire": [0, 0, 1], "open": [0, 0, 0]}.get(kind, [1, 1, 1])
    pbc = random.permutation(pbc).astype(bool)
    positions += (random.integers(-3, 4, size=(atoms, 3)) * pbc) @ lattice
    symbols = [*"ABX"[: len(set(types))], *random.choice(list(types), atoms)][:atoms]
    return percolith.Frame.from_arrays(symbols, positions, None if kind == "open" else lattice, pbc)


def neighbors(frame, cutoff_of):
    """For each atom, {(j, shift): distance}. `cutoff_of(a, b)` is None for types without one."""
    positions, symbols, pbc = frame.positions, frame.symbols.tolist(), np.array(frame.pbc)
    lattice = np.zeros((3, 3)) if frame.lattice is None else frame.lattice * pbc[:, None]
    dual = np.linalg.pinv(lattice) * pbc
    found = [{} for _ in symbols]
    cutoff_of = functools.cache(cutoff_of)
    cutoffs = np.array([[cutoff_of(a, b) or np.nan for b in symbols] for a in symbols])
    # Along each axis, the shifts that could bring j within the cutoff of i.
    middles = (positions[:, None] - positions) @ dual
    reaches = (cutoffs[..., None] + 1e-6) * np.linalg.norm(dual, axis=0)
    lows, highs = np.ceil(middles - reaches), np.floor(middles + reaches)
    for i, j in np.argwhere((lows <= highs).all(axis=2)).tolist():
        axes = map(range, lows[i, j].astype(int), highs[i, j].astype(int) + 1)
        shifts, cutoff = np.array(list(itertools.product(*axes))), cutoffs[i, j]
        distances = np.linalg.norm(positions[j] - positions[i] + shifts @ lattice, axis=1)
        near = distances <= cutoff + 1e-9
        for shift, distance in zip(shifts[near].tolist(), distances[near], strict=True):
            if i != j or any(shift):
                found[i][j, tuple(shift)] = distance
    return found


def plus(a, b, sign=1):
    return tuple(x + sign * y for x, y in zip(a, b, strict=True))


def admits(mode, node, other):
    named = {"all_types": True, "same_type": node == other, "different_type": node != other}
    return named.get(mode, other == mode)


def rank(vectors):
    rows, count = [[Fraction(x) for x in vector] for vector in set(vectors)], 0
    for axis in range(3):
        if pivot := next((row for row in rows if row[axis]), None):
            rows = [
                [x - y * row[axis] / pivot[axis] for x, y in zip(row, pivot, strict=True)]
                for row in rows
            ]
            count += 1
    return count


@dataclass
class Cluster:
    atoms: list
    dimension: int
    directions: str
    unwrapped: np.ndarray
    links: set

    @property
    def radius(self):
        return np.sqrt(self.unwrapped.var(axis=0).sum())


def components(frame, nodes, links, min_size):
    """The clusters of a set of (i, j, shift)."""
    steps = defaultdict(set)
    for i, j, shift in links:
        steps[i].add((j, shift))
        steps[j].add((i, plus((0, 0, 0), shift, -1)))
    lattice = np.zeros((3, 3)) if frame.lattice is None else frame.lattice
    seen, clusters = set(), []
    for first in sorted(nodes):
        if first in seen:
            continue
        images, periods, queue = {first: (0, 0, 0)}, [], deque([first])
        while queue:
            node = queue.popleft()
            for other, shift in sorted(steps[node]):
                if other not in images:
                    images[other] = plus(images[node], shift)
                    queue.append(other)
                periods.append(plus(plus(images[node], shift), images[other], -1))
        seen |= images.keys()
        atoms = sorted(images)
        axes = "".join(axis for k, axis in enumerate("xyz") if any(period[k] for period in periods))
        unwrapped = frame.positions[atoms] + np.array([images[atom] for atom in atoms]) @ lattice
        own = {
            (i, j, *shift)
            for i in atoms
            for j, shift in steps[i]
            if (i, (0, 0, 0)) < (j, shift) or i < j
        }
        clusters.append(Cluster(atoms, rank(periods), axes, unwrapped, own))
    counted = (c for c in clusters if len(c.atoms) >= min_size or c.dimension)
    return sorted(counted, key=lambda c: (-len(c.atoms), c.atoms[0]))


def coordination_pairs(rule):
    if not rule.with_coordination_number:
        return [(range(10**6), range(10**6))]
    numbers = range(rule.coordination_range[0], rule.coordination_range[1] + 1)
    pairs = [(a, b) for a in numbers for b in numbers if a <= b]
    if rule.with_pairwise or rule.with_alternating:
        pairs = [(a, b) for a, b in pairs if b - a <= rule.with_alternating]
    elif not rule.with_mixing:
        return [(numbers, numbers)]
    return [([a], [b]) for a, b in pairs]


def clusters(frame, rule):
    """The clusters of each connectivity, and N."""
    symbols = frame.symbols.tolist()
    counted = set(rule.node_types or symbols)
    near = neighbors(frame, lambda a, b: rule.get_cutoff(a, b) if {a, b} <= counted else None)
    first, last = rule.connectivity[0], rule.connectivity[-1]
    nodes = [atom for atom, symbol in enumerate(symbols) if symbol in (first, last)]
    numbers = [
        sum(admits(rule.coordination_mode, symbols[i], symbols[j]) for j, _ in near[i])
        for i in range(len(symbols))
    ]

    def through(i, accepted):
        """(j, shift) once for each accepted neighbour of i that j's image has too."""
        for middle, step in near[i]:
            for j, second in near[middle] if accepted(symbols[middle]) else ():
                if (j, plus(step, second)) != (i, (0, 0, 0)):
                    yield j, plus(step, second)

    def shared(i):
        counts = defaultdict(int)
        for image in through(i, lambda symbol: admits(rule.shared_mode, first, symbol)):
            counts[image] += 1
        return counts

    def fits(count):
        wanted = rule.shared_threshold
        return {"exact": count == wanted, "minimum": count >= wanted, "maximum": count <= wanted}[
            rule.shared_threshold_mode
        ]

    links = {
        (i, j, shift)
        for i in nodes
        for j, shift in (
            through(i, rule.connectivity[1].__eq__) if rule.criterion == "bond" else near[i]
        )
        if (symbols[i], symbols[j]) == (first, last)
    }
    if rule.with_number_of_shared:
        shares = {i: shared(i) for i in nodes}
        if rule.shared_rule == "link":
            links = {(i, j, shift) for i, j, shift in links if fits(shares[i][j, shift])}
        else:
            partners = {
                i: sum(j in shares and fits(n) for (j, _), n in shares[i].items()) for i in nodes
            }
            links = {link for link in links if partners[link[0]] >= 2 and partners[link[1]] >= 2}
    found = []
    for z1, z2 in coordination_pairs(rule):
        own = {link for link in links if numbers[link[0]] in z1 and numbers[link[1]] in z2}
        lone = [
            i
            for i in nodes
            if (symbols[i] == first and numbers[i] in z1)
            or (symbols[i] == last and numbers[i] in z2)
        ]
        found.append(components(frame, lone, own, rule.min_cluster_size))
    return found, len(nodes)


def observables(found, nodes, threshold):
    finite = [c for c in found if c.dimension < threshold]
    endless = [len(c.atoms) for c in found if c.dimension >= threshold]
    sizes = np.array([len(c.atoms) for c in finite])
    radii = np.array([c.radius for c in finite])
    return {
        "concentrations": (sizes.sum() + sum(endless)) / nodes,
        "average_cluster_size": (sizes**2).sum() / sizes.sum() if finite else 0,
        "largest_cluster_size": max([*sizes, *endless], default=0),
        "spanning_cluster_size": max(sizes, default=0),
        "correlation_length": np.sqrt((2 * radii**2 * sizes**2).sum() / (sizes**2).sum())
        if finite
        else 0,
        "order_parameter": max(endless, default=0) / nodes,
        "percolation_probability": float(bool(endless)),
    }
