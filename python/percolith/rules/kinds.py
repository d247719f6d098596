"""A class for each kind of rule in the core's registry. Each checks and passes on its options."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from ..config.clustering import ClusteringSettings, Cutoff, cutoff_rows
from ..errors import SettingsError
from ..utils import checks
from . import arguments
from .pattern import ZMatrix

#: One distance in Å, one for each pair as in `{"Si-O": 2.3}`, or a list of `Cutoff`. A distance may
#: be `"auto"`.
Cutoffs: TypeAlias = float | str | Mapping[str, float | str] | Sequence[Any]


class _Rule(checks.Group):
    """What the rules share. A wrong option is an error as soon as the rule is made."""

    def __post_init__(self) -> None:
        ClusteringSettings(link_rule=self).compiled()

    def as_plan(self) -> dict[str, Any]:
        """The rule as it stands in a plan."""
        raise NotImplementedError


def plain_cutoffs(cutoffs: Cutoffs | Cutoff | None) -> Any:
    """Cutoffs as checked JSON values: one distance, or rows of two types and a distance."""
    if isinstance(cutoffs, Mapping):
        pairs = {key: checks.text("cutoff", key).split("-") for key in cutoffs}
        if wrong := next((key for key, pair in pairs.items() if len(pair) != 2), None):
            raise checks.refuse("a cutoff (--cutoff)", "for two types, like Si-O", wrong)
        cutoffs = [(*pairs[key], distance) for key, distance in cutoffs.items()]
    if isinstance(cutoffs, Cutoff | list | tuple):
        return cutoff_rows([cutoffs] if isinstance(cutoffs, Cutoff) else cutoffs, auto="auto")
    return cutoffs if cutoffs in (None, "auto") else checks.distance("cutoff", cutoffs)


@dataclass(frozen=True)
class DistanceRule(_Rule):
    """Links any two atoms within a distance. A plain number stands for this rule.

    Attributes:
        cutoffs: One distance in Å, or one for each pair of types that can be linked.
        label: The name of the connectivity in results and files.
    """

    cutoffs: Cutoffs
    label: str = "all"

    def as_plan(self) -> dict[str, Any]:
        if self.cutoffs in (None, "auto"):
            raise checks.refuse("the cutoff of any two atoms", "a distance in Å", self.cutoffs)
        label = checks.text("label", self.label)
        return {"kind": "distance", "cutoffs": plain_cutoffs(self.cutoffs), "label": label}


@dataclass(frozen=True)
class Links(_Rule):
    """Links two atoms where any of some links holds. A link's text stands for this rule.

    Attributes:
        links: `"Si-Si"`, `"Si-O-Si"` with a bridge, or a list of such. A comma lists types that
            count as one, as in `"Si,Al-O-Si,Al"`.
        cutoffs: A pair of types that has none gets the first minimum of its g(r).
    """

    links: str | Sequence[str]
    cutoffs: Cutoffs | None = None

    def as_plan(self) -> dict[str, Any]:
        given = [self.links] if isinstance(self.links, str) else self.links
        links = [checks.text("a link", link) for link in checks.items("links", given, "a list")]
        return {"kind": "link", "links": links, "cutoffs": plain_cutoffs(self.cutoffs)}


@dataclass(frozen=True)
class BondRule(_Rule):
    """Links bonded atoms: those of the file, and where it lacks them, by covalent radii.

    Attributes:
        label: The name of the connectivity in results and files.
    """

    label: str = dataclasses.field(default="bonds", kw_only=True)

    def as_plan(self) -> dict[str, Any]:
        return {"kind": "bonds", "label": checks.text("label", self.label)}


@dataclass(frozen=True)
class MoleculeRule(_Rule):
    """Links molecules that touch.

    Molecules come from the file's bonds, else from its molecule ids, else from its residues and
    covalent radii. Sizes count molecules, radii are over their centres of mass, and every atom of
    a molecule has the label of its cluster.

    Attributes:
        cutoff: The largest distance in Å at which two molecules are linked.
        by: What that distance is between: their nearest `"atoms"`, or their `"centers"` of mass.
        sites: An Amber mask. Only these atoms make contacts or centres, and only their molecules
            are nodes.
        label: The name of the connectivity in results and files.
    """

    cutoff: float
    by: str = "atoms"
    sites: str | None = None
    label: str = "molecules"

    def as_plan(self) -> dict[str, Any]:
        return {
            "kind": "molecules",
            "cutoff": checks.distance("cutoff", self.cutoff),
            "by": checks.text("by", self.by),
            "sites": None if self.sites is None else checks.text("sites", self.sites),
            "label": checks.text("label", self.label),
        }


@dataclass(frozen=True, init=False)
class PatternRule(_Rule):
    """Links two atoms of each match of a pattern.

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
        self.__post_init__()

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        """The rule of a job file's `[pattern]`: `rows`, and perhaps `edge` and `label`."""
        checks.check_names(table, ("rows", "edge", "label"), "[pattern] has no key")
        if "rows" not in table:
            raise SettingsError("[pattern] needs rows")
        return cls(ZMatrix(table["rows"]), table.get("edge"), table.get("label", "pattern"))

    def as_plan(self) -> dict[str, Any]:
        rows = self.pattern.as_plan()
        return {"kind": "pattern", "rows": rows, "edge": self.edge, "label": self.label}
