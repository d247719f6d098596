"""Crystals, random networks in small cells, and the endless network done the slow way."""

import itertools

import brute
import numpy as np

import percolith
from percolith import Frame

_FCC = np.array([[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]])
#: The places in a cubic cell, and a cutoff for the nearest neighbours in units of its edge.
CUBIC = {
    "simple cubic": (np.zeros((1, 3)), 1.1),
    "bcc": (np.array([[0, 0, 0], [0.5, 0.5, 0.5]]), 0.9),
    "fcc": (_FCC, 0.8),
    "diamond": (np.vstack([_FCC, _FCC + 0.25]), 0.5),
}
SKEW = np.array([[1, 0, 0], [3, 1, 0], [-2, 2, 1]])
HOME = (0, 0, 0)


def cubic(name, edge=2.0):
    """The frame of a cubic cell, and its cutoff."""
    places, cutoff = CUBIC[name]
    return Frame.from_arrays("A", places * edge, [edge] * 3), cutoff * edge


def honeycomb(pbc=(True, True, True)):
    lattice = np.array([[3**0.5, 0, 0], [3**0.5 / 2, 1.5, 0], [0, 0, 10]])
    return Frame.from_arrays("A", [[0, 0, 5], [0, 1, 5]], lattice, pbc), 1.1


def silicate(name):
    """α-quartz, or the framework of sodalite, from their space groups."""
    from ase.spacegroup import crystal

    places, group, cell = {
        "quartz": (
            [(0.4697, 0, 2 / 3), (0.4135, 0.2669, 0.1191 + 2 / 3)],
            154,
            [4.916, 4.916, 5.405, 90, 90, 120],
        ),
        "sodalite": ([(0.25, 0.5, 0), (0, 0.3536, 0.3536)], 229, [8.96] * 3 + [90] * 3),
    }[name]
    atoms = crystal(["Si", "O"], places, spacegroup=group, cellpar=cell)
    return Frame.from_arrays(atoms.get_chemical_symbols(), atoms.positions, atoms.cell[:])


def skewed(frame):
    """The same crystal in another choice of its cell."""
    return Frame.from_arrays(frame.symbols, frame.positions, SKEW @ frame.lattice)


def supercell(frame, tiles=(2, 1, 3)):
    cells = np.array(list(np.ndindex(*tiles))) @ frame.lattice
    positions = (cells[:, None] + frame.positions).reshape(-1, 3)
    lattice = frame.lattice * np.array(tiles)[:, None]
    return Frame.from_arrays(np.tile(frame.symbols, len(cells)), positions, lattice, frame.pbc)


def random_network(kind, seed, bridged, atoms=12, cutoff=1.4, **options):
    """A frame of `brute.system`, its network, and the neighbours in its endless network."""
    frame = brute.system(kind, seed, atoms, "AABX" if not bridged else "ABXX")
    if not bridged:
        network = percolith.connect(frame, cutoff, **options)
        return frame, network, Endless(frame, lambda a, b: cutoff)
    cutoff *= 1 if kind in ("thin", "tiny") else 1.25
    network = percolith.connect(frame, "A,B-X-A,B", cutoff=cutoff, **options)
    return frame, network, Endless(frame, lambda a, b: cutoff * ((a == "X") != (b == "X")), "X")


class Endless:
    """The endless network, whose sites are (atom, shift). It is found without Percolith."""

    def __init__(self, frame, cutoff_of, bridge=None):
        self.frame, self.links = frame, brute.neighbors(frame, cutoff_of)
        self.nodes = [atom for atom, symbol in enumerate(frame.symbols) if symbol != bridge]

    def around(self, site):
        """The length of the link to each neighbour."""
        atom, (x, y, z) = site
        return {
            (other, (x + a, y + b, z + c)): length
            for (other, (a, b, c)), length in self.links[atom].items()
        }

    def distances(self, start, most, avoided=()):
        """The number of links to each site that is at most so many away."""
        found, layer = {start: 0}, {start}
        for depth in range(1, most + 1):
            reached = itertools.chain.from_iterable(map(self.around, layer))
            layer = {site for site in reached if site not in found and site not in avoided}
            found |= dict.fromkeys(layer, depth)
        return found
