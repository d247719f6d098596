"""The units of a network with bridges, such as the SiO₄ tetrahedra of a glass."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..errors import SettingsError
from ..utils.arrays import Floats
from ..utils.tables import Table
from .data import GraphData

_ROLES = ("free", "non_bridging", "bridging", "tricluster")
_SHARINGS = ("corner", "edge", "face")


class Units:
    """Each node with the atoms of the bridging type around it, and how such units are joined.

    Attributes:
        coordination: For each of the graph's nodes, its neighbours of the bridging type.
        qn: For each node, those among them that another node, or another image of it, also has.
        bridging_atoms: The atoms of the bridging type, whether or not they bridge anything.
        bridge_coordination: For each of those, how many nodes it has.
        roles: Their shares that are `free`, `non_bridging`, `bridging` and a `tricluster`: with
            no node, one, two, and more.
        sharing: The shares of the joined pairs of units that have a `corner`, an `edge` and a
            `face` in common: one atom, two, and more. A share of nothing is NaN.
        node_angles: Each angle at a node, such as O–Si–O, in degrees.
        bridge_angles: Each angle at a bridge, such as Si–O–Si.
    """

    def __init__(
        self,
        coordination: NDArray[np.int32],
        qn: NDArray[np.int32],
        bridging_atoms: NDArray[np.int32],
        bridge_coordination: NDArray[np.int32],
        roles: Sequence[float],
        sharing: Sequence[float],
        node_angles: Floats,
        bridge_angles: Floats,
    ) -> None:
        self.coordination, self.qn = coordination, qn
        self.bridging_atoms, self.bridge_coordination = bridging_atoms, bridge_coordination
        self.roles = dict(zip(_ROLES, roles, strict=True))
        self.sharing = dict(zip(_SHARINGS, sharing, strict=True))
        self.node_angles, self.bridge_angles = node_angles, bridge_angles

    def angle_histograms(self, bins: int | Sequence[float] = 180) -> tuple[Floats, ...]:
        """The borders of bins from 0° to 180°, and the angles in each at nodes and at bridges."""
        at_nodes, borders = np.histogram(self.node_angles, bins, (0, 180))
        return borders, at_nodes, np.histogram(self.bridge_angles, borders)[0]

    def _table(self) -> Table:
        kinds, counts = np.unique(np.c_[self.coordination, self.qn], axis=0, return_counts=True)
        rows = np.c_[kinds, counts].tolist()
        return Table(["coordination", "n of Qn", "nodes"], rows)

    def __repr__(self) -> str:
        return str(self._table())

    def _repr_html_(self) -> str:
        return self._table().html()


class UnitMethods(GraphData):
    """The part of `Graph` that counts units, for which it needs its rule."""

    def units(self) -> Units:
        """Each node with the atoms of the bridging type around it; see `Units`."""
        raise SettingsError('units need a link with a bridge, as in connect(frame, "Si-O-Si")')
