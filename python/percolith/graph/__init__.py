"""Patterns of atoms, the graphs that they make, and the files of those graphs."""

from .._aliases import moved
from ..rules.kinds import PatternRule, Patterns
from ..rules.pattern import Matches, Row, ZMatrix
from .build import from_bonds, from_cutoffs, from_edges, from_matches, from_rule, read
from .dilution import Dilution
from .histogram import Histogram
from .network import Graph
from .rings import Ring, Rings
from .transport import Wrap
from .units import Units

__all__ = [
    "Dilution",
    "Graph",
    "Histogram",
    "JobResults",
    "Matches",
    "PatternRule",
    "Patterns",
    "Ring",
    "Rings",
    "Row",
    "Units",
    "Wrap",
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
