"""From clusters to conclusions: sweeps, thresholds, scaling, tracking and the report.

`__init__.pyi` lists the names. Each is imported when first used, since some need SciPy.
"""

from .._aliases import lazy_names

__getattr__, __dir__, __all__ = lazy_names(__name__, __file__)
