"""The ways to link atoms. Each works in `connect`, in `analyze` and as a `link_rule`."""

from .kinds import (
    BondRule,
    ContactRule,
    DistanceRule,
    HydrogenBondRule,
    Links,
    MoleculeRule,
    PatternRule,
    Patterns,
    RodRule,
    VoronoiRule,
)
from .pattern import Matches, Row, ZMatrix

__all__ = [
    "BondRule",
    "ContactRule",
    "DistanceRule",
    "HydrogenBondRule",
    "Links",
    "Matches",
    "MoleculeRule",
    "PatternRule",
    "Patterns",
    "RodRule",
    "Row",
    "VoronoiRule",
    "ZMatrix",
]
