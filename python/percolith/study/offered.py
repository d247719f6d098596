"""The names of lower layers that `percolith.study` offers too."""

from ..rules.cutoffs import AutomaticCutoff, CriticalCutoffs, automatic_cutoff, critical_cutoff
from ..rules.kinds import MoleculeRule

__all__ = [
    "AutomaticCutoff",
    "CriticalCutoffs",
    "MoleculeRule",
    "automatic_cutoff",
    "critical_cutoff",
]
