"""Patterns of atoms, the graphs that they make, and the files of those graphs."""

from .._aliases import moved
from ..rules.kinds import PatternRule, Patterns
from ..rules.pattern import Matches, Row, ZMatrix
from .build import from_bonds, from_cutoffs, from_edges, from_matches, from_rule, read
from .histogram import Histogram
from .network import Graph

__all__ = [
    "Graph",
    "Histogram",
    "JobResults",
    "Matches",
    "PatternRule",
    "Patterns",
    "Row",
    "ZMatrix",
    "from_bonds",
    "from_cutoffs",
    "from_edges",
    "from_matches",
    "from_rule",
    "read",
    "run_job",
]
__getattr__ = moved(__name__)
