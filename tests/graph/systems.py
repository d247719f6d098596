"""Small systems whose networks are known, and the search by its definition."""

import itertools

import numpy as np

import percolith
from percolith import graph

HYDROGEN_BOND = graph.ZMatrix(
    [
        graph.Row({"element": ["O"]}),
        graph.Row({"element": ["H"]}, distance=(0, 0.0, 1.2)),
        graph.Row({"element": ["O"]}, distance=(1, 1.2, 2.5), angle=(0, 130.0, 180.0)),
    ]
)
ICE_CELL = 6.36
ICE_BOND = ICE_CELL * 3**0.5 / 4


def ice(cells=2, noise=0.0, **columns):
    """Proton-ordered cubic ice, wrapped atom by atom: each molecule gives and takes two bonds."""
    lattice = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]])
    directions = {0: [(1, 1, 1), (-1, -1, 1)], 1: [(-1, 1, 1), (1, -1, 1)]}
    positions = []
    for cell, site, half in itertools.product(np.ndindex(cells, cells, cells), lattice, (0, 1)):
        oxygen = (np.array(cell) + (site + half) / 4) * ICE_CELL
        positions += [oxygen, *(oxygen + np.array(directions[half]) / 3**0.5)]
    positions += np.random.default_rng(1).normal(0, noise, (len(positions), 3))
    edge = cells * ICE_CELL
    symbols = ["O", "H", "H"] * (len(positions) // 3)
    return percolith.Frame.from_arrays(symbols, positions % edge, [edge] * 3, **columns)


def hydrogen_bonds(frame, **options):
    return graph.from_matches(frame, HYDROGEN_BOND.search(frame), edge=(0, 2), **options)


def angle(a, b, c):
    u, v = a - b, c - b
    return np.degrees(np.arccos(np.clip(u @ v / np.linalg.norm(u) / np.linalg.norm(v), -1, 1)))


def dihedral(a, b, c, d):
    """Positive if, looking from b to c, the near bond turns clockwise to cover the far one."""
    axis = (c - b) / np.linalg.norm(c - b)
    near, far = (v - (v @ axis) * axis for v in (a - b, d - c))
    if min(np.linalg.norm(near), np.linalg.norm(far)) < 1e-8:
        return np.nan
    value = np.degrees(np.arctan2(np.cross(near, far) @ axis, near @ far))
    return 180.0 if value < -180 + 1e-9 else value


def images_near(frame, point, reach):
    """The atom, shift and position of every image that may be within `reach` of `point`."""
    lattice, periodic = frame.lattice, np.array(frame.pbc)
    inverse = np.linalg.inv(lattice)
    cells = np.ceil(reach * np.linalg.norm(inverse, axis=0) + 0.5).astype(int) * periodic
    around = np.array(list(itertools.product(*(range(-n, n + 1) for n in cells))))
    nearest = np.round((point - frame.positions) @ inverse).astype(int) * periodic
    shifts = (nearest[:, None] + around).reshape(-1, 3)
    atoms = np.repeat(np.arange(len(frame.positions)), len(around))
    return atoms, shifts, frame.positions[atoms] + shifts @ lattice


def brute_force(frame, rows, molecules=None):
    """Each match as (atoms, shifts, values), sorted. Rows choose by `symbol`."""

    def fits(row, atom):
        return frame.symbols[atom] in row.atoms["symbol"]

    def extend(path, values):
        if len(path) == len(rows):
            yield tuple(p[0] for p in path), tuple(p[1] for p in path), values
            return
        row = rows[len(path)]
        anchor, low, high = path[row.distance[0]][2], *row.distance[1:]
        atoms, shifts, points = images_near(frame, anchor, high)
        distances = np.linalg.norm(points - anchor, axis=1)
        for k in np.flatnonzero((low <= distances) & (distances <= high)):
            new = int(atoms[k]), tuple(shifts[k].tolist()), points[k]
            if not fits(row, new[0]) or any(old[:2] == new[:2] for old in path):
                continue
            if any(molecules[path[r][0]] != molecules[new[0]] for r in row.same_molecule or ()):
                continue
            if any(molecules[path[r][0]] == molecules[new[0]] for r in row.other_molecule or ()):
                continue
            measured = [distances[k]]
            if row.angle:
                measured.append(angle(new[2], anchor, path[row.angle[0]][2]))
                if not row.angle[1] <= measured[-1] <= row.angle[2]:
                    continue
            if row.dihedral:
                other, start, end = row.dihedral
                value = dihedral(new[2], anchor, path[row.angle[0]][2], path[other][2])
                if not (start <= value <= end if start <= end else value >= start or value <= end):
                    continue
                measured.append(value)
            yield from extend([*path, new], values + measured)

    first = [atom for atom in range(len(frame.positions)) if fits(rows[0], atom)]
    return sorted(m for a in first for m in extend([(a, (0, 0, 0), frame.positions[a])], []))
