"""The ways to link atoms. Each works in `connect`, in `analyze` and as a `link_rule`."""

from .kinds import BondRule, DistanceRule, Links, MoleculeRule, PatternRule
from .pattern import Matches, Row, ZMatrix

__all__ = [
    "BondRule",
    "DistanceRule",
    "Links",
    "Matches",
    "MoleculeRule",
    "PatternRule",
    "Row",
    "ZMatrix",
]
