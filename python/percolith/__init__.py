"""Clusters and percolation in atomistic trajectories, exact in any periodic cell.

`__init__.pyi` lists the names. Each is imported when it is first used, so that a script pays only
for the parts that it needs.
"""

from ._aliases import install_aliases, lazy_names
from ._native import __version__ as __version__
from .main import main as main

_PACKAGES = ("actions", "config", "core", "data", "graph", "io", "nexus", "rules", "study", "utils")

__getattr__, __dir__, __all__ = lazy_names(__name__, __file__, _PACKAGES)
install_aliases()
