"""The rings of a graph."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from ..utils import checks
from ..utils.tables import Table
from .data import GraphData


class Ring(NamedTuple):
    """A closed path that repeats no atom of the endless network.

    Attributes:
        size: The number of its nodes.
        atoms: Its nodes and bridges, in their order around it.
        shifts: (atoms, 3): the ring passes through `positions[atoms] + shifts @ lattice`.
    """

    size: int
    atoms: NDArray[np.int32]
    shifts: NDArray[np.int32]


class Rings(Sequence[Ring]):
    """The rings of one cell, smallest first. They are only listed when one is asked for.

    Attributes:
        counts: The number of rings of each size that occurs.
        r_c: That number for each node, R_C.
        p_n: The share of the nodes from which a ring of that size is found, P_N.
    """

    def __init__(self, graph: GraphData, kind: str, max_size: int) -> None:
        self._graph, self.kind, self.max_size = graph, kind, max_size
        counts, per_node, shares = graph._net().count_rings(kind, max_size)
        self.counts = {size: count for size, count in enumerate(counts) if count}
        self.r_c = {size: per_node[size] for size in self.counts}
        self.p_n = {size: shares[size] for size in self.counts}

    @cached_property
    def _listed(self) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.int32]]:
        sizes, lengths, images = self._graph._net().list_rings(self.kind, self.max_size)
        return sizes, np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)]), images

    def __len__(self) -> int:
        return sum(self.counts.values())

    @overload
    def __getitem__(self, index: int) -> Ring: ...
    @overload
    def __getitem__(self, index: slice) -> list[Ring]: ...
    def __getitem__(self, index: int | slice) -> Ring | list[Ring]:
        sizes, starts, images = self._listed
        if isinstance(index, slice):
            return [self[place] for place in range(len(sizes))[index]]
        place = range(len(sizes))[index]
        rows = images[starts[place] : starts[place + 1]]
        return Ring(int(sizes[place]), rows[:, 0], rows[:, 1:])

    def _table(self) -> Table:
        rows = [[size, self.counts[size], self.r_c[size], self.p_n[size]] for size in self.counts]
        return Table(["size", f"{self.kind} rings", "R_C", "P_N"], rows)

    def __repr__(self) -> str:
        return str(self._table())

    def _repr_html_(self) -> str:
        return self._table().html()


class RingMethods(GraphData):
    """The part of `Graph` that finds rings."""

    def rings(
        self, kind: Literal["primitive", "guttman", "king"] = "primitive", max_size: int = 12
    ) -> Rings:
        """The rings of the endless network, for each cell. The edges' directions do not matter.

        Args:
            kind: `"primitive"` rings have no shortcut. `"guttman"` takes the shortest through
                each link, and `"king"` those through each atom and two of its neighbours.
            max_size: The most nodes in a ring. Bridges are not counted.
        """
        return Rings(self, checks.text("kind", kind), checks.integer("max_size", max_size))
