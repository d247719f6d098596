"""The attributes of a graph's nodes or edges."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping
from typing import Any, Protocol

from numpy.typing import ArrayLike, NDArray

from .._native import suggestion
from .._native.frame import Frame
from .._native.graph import Graph
from ..errors import SettingsError
from ..utils import checks
from ..utils.arrays import attribute_column


class _Owner(Protocol):
    """A graph, whose handle is replaced when an attribute changes."""

    handle: Graph
    _frame: Frame | None


class UnknownAttributeError(SettingsError, KeyError):
    """A graph lacks the attribute that was asked for."""

    __str__ = Exception.__str__


class Attributes(MutableMapping[str, NDArray[Any]]):
    """Read-only arrays by name, with one number, flag or text for each node or edge."""

    def __init__(self, graph: _Owner, *, of_edges: bool) -> None:
        self._graph, self._of_edges = graph, of_edges

    def __getitem__(self, name: str) -> NDArray[Any]:
        self._require(name)
        return self._graph.handle.attribute(self._of_edges, name)

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        self._replace(checks.text("the name of an attribute", name), attribute_column(name, values))

    def __delitem__(self, name: str) -> None:
        self._require(name)
        self._replace(name, None)

    def _replace(self, name: str, column: Any) -> None:
        self._graph.handle = self._graph.handle.with_attribute(self._of_edges, name, column)
        if not self._of_edges and name in ("x", "y", "z"):
            self._graph._frame = None

    def _require(self, name: str) -> None:
        if name not in self:
            owner, hint = "edges" if self._of_edges else "nodes", suggestion(str(name), list(self))
            raise UnknownAttributeError(
                f"the {owner} have no attribute {name!r}{hint}; they have {', '.join(self)}"
            )

    def __contains__(self, name: object) -> bool:
        return name in list(self)

    def __iter__(self) -> Iterator[str]:
        return iter(self._graph.handle.attribute_names(self._of_edges))

    def __len__(self) -> int:
        return len(self._graph.handle.attribute_names(self._of_edges))

    def __repr__(self) -> str:
        return f"<{'edge' if self._of_edges else 'node'} attributes: {', '.join(self)}>"
