"""From clusters to conclusions: sweeps, thresholds, scaling, tracking and the report."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ..cutoffs import AutomaticCutoff, CriticalCutoffs, automatic_cutoff, critical_cutoff

if TYPE_CHECKING:
    from . import plots
    from .known import known_answers
    from .molecules import MoleculeRule
    from .reports import report
    from .scaling import Estimate, Sample, Scaling, finite_size_scaling
    from .sweeps import Project, Sweep, sweep
    from .thresholds import Crossing, Threshold, threshold
    from .tracking import Event, Tracks, formula_counts, track

# Each is imported when first used, since some need SciPy or Matplotlib.
_MODULES = {
    "known": ("known_answers",),
    "molecules": ("MoleculeRule",),
    "plots": ("plots",),
    "reports": ("report",),
    "scaling": ("Estimate", "Sample", "Scaling", "finite_size_scaling"),
    "sweeps": ("Project", "Sweep", "sweep"),
    "thresholds": ("Crossing", "Threshold", "threshold"),
    "tracking": ("Event", "Tracks", "formula_counts", "track"),
}

__all__ = [
    "AutomaticCutoff",
    "CriticalCutoffs",
    "Crossing",
    "Estimate",
    "Event",
    "MoleculeRule",
    "Project",
    "Sample",
    "Scaling",
    "Sweep",
    "Threshold",
    "Tracks",
    "automatic_cutoff",
    "critical_cutoff",
    "finite_size_scaling",
    "formula_counts",
    "known_answers",
    "plots",
    "report",
    "sweep",
    "threshold",
    "track",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            loaded = importlib.import_module(f"{__name__}.{module}")
            return loaded if name == module else getattr(loaded, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
