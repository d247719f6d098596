"""A pattern as the link rule of a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from .._native.cluster import Rule
from ..config import checks
from ..core.frame import Frame
from ..errors import SettingsError
from . import arguments
from .pattern import ZMatrix


@dataclass(frozen=True, init=False)
class PatternRule:
    """Links two atoms of each match: `ClusteringSettings(link_rule=PatternRule(pattern))`.

    The networking nodes are all atoms that the two rows may use, matched or not.

    Attributes:
        pattern: The Z-matrix.
        edge: The two rows; by default the first and the last.
        label: The name of the connectivity in results and files.
    """

    pattern: ZMatrix
    edge: tuple[int, int]
    label: str

    def __init__(
        self, pattern: ZMatrix, edge: tuple[int, int] | None = None, label: str = "pattern"
    ) -> None:
        pattern = pattern if isinstance(pattern, ZMatrix) else ZMatrix(pattern)
        edge = arguments.edge_rows((0, len(pattern) - 1) if edge is None else edge)
        vars(self).update(pattern=pattern, edge=edge, label=checks.text("label", label))
        self._rule(1)

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        """The rule of a job file's `[pattern]`: `rows`, and perhaps `edge` and `label`."""
        checks.check_names(table, ("rows", "edge", "label"), "[pattern] has no key")
        if "rows" not in table:
            raise SettingsError("[pattern] needs rows")
        return cls(ZMatrix(table["rows"]), table.get("edge"), table.get("label", "pattern"))

    def _rule(self, min_cluster_size: int) -> Rule:
        size = arguments.cluster_size(min_cluster_size)
        return self.pattern._native.rule(self.edge, self.label, size)

    def _check(self, frame: Frame) -> None:
        """Warn if a row selects no atom of `frame`."""
        self.pattern._check(frame)
