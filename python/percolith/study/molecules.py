"""Whole molecules as the nodes of a run."""

from __future__ import annotations

import json
from dataclasses import dataclass

from .._native.cluster import Rule
from .._native.study import molecule_rule
from ..config import checks


@dataclass(frozen=True)
class MoleculeRule(checks.Group):
    """Links molecules: `ClusteringSettings(link_rule=MoleculeRule(3.5))`.

    Molecules come from the file's bonds, else from its molecule ids, else from its residues and
    covalent radii.
    Sizes count molecules, radii are over their centres of mass, and every atom of a molecule has
    the label of its cluster.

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

    def __post_init__(self) -> None:
        self._rule(1)

    def _rule(self, min_cluster_size: int) -> Rule:
        settings = {
            "cutoff": checks.distance("cutoff", self.cutoff),
            "by": checks.text("by", self.by),
            "sites": None if self.sites is None else checks.text("sites", self.sites),
            "label": checks.text("label", self.label),
            "min_cluster_size": min_cluster_size,
        }
        return molecule_rule(json.dumps(settings))
