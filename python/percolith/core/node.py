"""One atom as an object."""

from __future__ import annotations

import itertools
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..utils.arrays import Floats
from ..utils.geometry import wrap_position


class Node:
    """An atom that takes part in clustering. `Frame.nodes` makes them when first asked.

    Attributes:
        node_id: Its place among the frame's nodes.
        parent: Its parent in the union-find of a user's strategy; at first itself.
        neighbors: The nodes within its cutoffs, once for each image.
        distances, indices, shifts: The distance, the id and the image of each of those.
        cluster_id: The `root_id` of its cluster; at first its own id.
        other: Anything that users want to keep with it.
    """

    _ids: ClassVar[itertools.count[int]] = itertools.count()

    def __init__(
        self,
        symbol: str,
        node_id: int | None = None,
        position: ArrayLike | None = None,
        parent: Node | None = None,
        neighbors: list[Node] | None = None,
        cluster_id: int | None = None,
        distances: list[float] | None = None,
        indices: list[int] | None = None,
        mass: float | None = None,
        coordination: int | None = None,
        other: list[str] | None = None,
    ) -> None:
        self.symbol = symbol
        self.node_id = next(self._ids) if node_id is None else node_id
        self.position: Floats = np.zeros(3) if position is None else np.asarray(position, float)
        self.parent = parent or self
        self.neighbors = neighbors or []
        self.cluster_id = self.node_id if cluster_id is None else cluster_id
        self.distances = distances or []
        self.indices = indices or []
        self.shifts: list[list[int]] = []
        self.mass = 1.0 if mass is None else mass
        self.coordination = coordination or 0
        self.other = other or []

    wrap_position = staticmethod(wrap_position)

    def add_neighbor(self, node: Node) -> None:
        self.neighbors.append(node)

    def reset_parent(self) -> None:
        self.parent = self

    def set_coordination(self, coordination: int) -> None:
        self.coordination = coordination

    def __repr__(self) -> str:
        return (
            f"Node {self.node_id} ({self.symbol}): coordination {self.coordination}, "
            f"{len(self.neighbors)} neighbours, at {self.position.tolist()}"
        )
