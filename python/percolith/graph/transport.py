"""What a graph can carry: its backbone, its shortest paths through the cell, and current."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import SettingsError
from ..utils import checks
from ..utils.arrays import Floats, numbers
from .data import GraphData


class Wrap(NamedTuple):
    """A shortest path from a node to one of its images, or from wall to wall.

    Attributes:
        length: In Å. Between walls, it includes the straight ways from them to its ends.
        nodes: Its nodes from end to end. Around the cell, the last is the first again.
        shift: The cell in which it ends, as seen from that in which it begins.
        tortuosity: Its length over the straight distance between its ends, or between the walls.
        atoms: Its nodes and its bridges.
        shifts: (atoms, 3): it passes through `positions[atoms] + shifts @ lattice`.
    """

    length: float
    nodes: NDArray[np.int32]
    shift: NDArray[np.int32]
    tortuosity: float
    atoms: NDArray[np.int32]
    shifts: NDArray[np.int32]


class TransportMethods(GraphData):
    """The part of `Graph` that measures transport. The edges' directions do not matter."""

    def backbone(self) -> NDArray[np.bool_]:
        """For each of `nodes`, whether it is on a path that is endless and repeats no node.

        That is what is left when each finite part that hangs by one node is cut off. With walls,
        the path runs from wall to wall.
        """
        return self._net().backbone()[0]

    def dangling_share(self) -> float:
        """The share of all nodes that are in a cluster with a backbone, but not in that."""
        return self._net().backbone()[1]

    def cycle_rank(self) -> int:
        """The independent loops of one cell: links − nodes + clusters of dimension 0."""
        return self._net().backbone()[2]

    def shortest_wrap(self, axis: int) -> Wrap | None:
        """The shortest path from any node to its image in another cell along axis 0, 1 or 2.

        If the axis has walls, it runs from one to the other. Of equally short paths, it is the one
        with the shortest straight distance. `None` if there is no such path.
        """
        found = self._net().shortest_wrap(checks.integer("axis", axis))
        if found is None:
            return None
        length, tortuosity, images = found
        atoms, shifts = images[:, 0], images[:, 1:]
        return Wrap(
            length, atoms[np.isin(atoms, self.nodes)], shifts[-1], tortuosity, atoms, shifts
        )

    def conductivity(
        self, conductance: ArrayLike | str | Callable[[Floats], ArrayLike] | None = None
    ) -> Floats:
        """The 3 × 3 tensor σ of the network whose links are resistors, in conductance per Å.

        Walls are electrodes. Under a rule with a bridge, each leg is a resistor.

        Args:
            conductance: That of each link; by default 1. It is a number, an array in the order of
                `edges`, the name of an edge attribute, or a function that takes the array of the
                links' gaps in Å, as in `lambda gap: np.exp(-2 * gap / 1.5)`. A gap is the edge
                attribute `gap`, or else the link's length.
        """
        net = self._net()
        if conductance is None:
            return np.array(net.conductivity(None))
        given = self._weights(conductance) if isinstance(conductance, str) else conductance
        values = numbers("conductance", given(net.gaps()) if callable(given) else given, np.float64)
        if values.ndim == 0:
            values = np.full(net.link_count, values)
        elif values.ndim > 1:
            raise checks.refuse("conductance", "one number for each link", values)
        elif not callable(given) and len(self.bridges):
            raise SettingsError(
                "with a bridge the resistors are the legs, and not the edges: give conductance as "
                'a function of their lengths, or connect by the legs alone, as in "Si-O"'
            )
        return np.array(net.conductivity(values))
