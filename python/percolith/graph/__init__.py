"""Patterns of atoms, the graphs that they make, and the files of those graphs."""

from .build import from_bonds, from_cutoffs, from_edges, from_matches, from_rule, read
from .histogram import Histogram
from .job import JobResults, run_job
from .network import Graph
from .pattern import Matches, Row, ZMatrix
from .rule import PatternRule

__all__ = [
    "Graph",
    "Histogram",
    "JobResults",
    "Matches",
    "PatternRule",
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
