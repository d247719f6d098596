"""A hash of all that decides a job's results, so that only the same job resumes its pieces."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from .._native.run import Plan
from ..config.clustering import cutoff_rows
from ..config.settings import Settings


def fingerprint(
    settings: Settings, plan: Plan, frames: range, inputs: list[list[int]], key: str
) -> str:
    """That of version 2. What is at its default stays out, so that later versions may add more."""
    reading = {name: value for name, value in settings.reading().items() if value}
    # The files count by their sizes and times, so that a folder may be moved.
    for name in ("strict", *settings.side_files()):
        reading.pop(name, None)
    facts = [json.loads(plan.essentials()), reading, [frames.start, len(frames), frames.step]]
    return _hash([*facts, inputs, key])


# Version 1 hashed the settings as they were then. These lists are frozen: they must not follow the
# classes.
_READING = ("format", "type_map", "atom_style", "skip_bad_frames")
_DEFAULTS: Mapping[str, Any] = {
    "criterion": "distance",
    "node_types": [],
    "connectivity": [],
    "cutoffs": [],
    "with_coordination_number": False,
    "coordination_mode": "all_types",
    "coordination_range": [],
    "with_pairwise": False,
    "with_mixing": False,
    "with_alternating": False,
    "with_connectivity_name": "",
    "with_number_of_shared": False,
    "shared_mode": "all_types",
    "shared_threshold": 1,
    "shared_threshold_mode": "exact",
    "shared_rule": "link",
    "min_cluster_size": 2,
    "selection": None,
    "link_rule": None,
}
_RULE_FIELDS = {
    "MoleculeRule": ("cutoff", "by", "sites", "label"),
    "PatternRule": ("pattern", "edge", "label"),
}


def first_fingerprint(settings: Settings, frames: range, inputs: list[list[int]]) -> str | None:
    """That of version 1; `None` for a job that it could not have run."""
    clustering, analysis, lattice = (
        settings.clustering,
        settings.analysis,
        settings.lattice.matrix(),
    )
    rule, kind = clustering.link_rule, type(clustering.link_rule).__name__
    newer = settings.reading().keys() - {*_READING, "topology", "strict"}
    if (
        any((clustering.molecules, clustering.where, clustering.walls, analysis.nexus_cat))
        or list(analysis.chosen()) != ["clusters"]
        or any(getattr(settings, name) for name in newer)
        or (rule is not None and kind not in _RULE_FIELDS)
    ):
        return None
    values = {name: getattr(clustering, name) for name in _DEFAULTS}
    values["cutoffs"] = cutoff_rows(clustering.cutoffs)
    if rule is not None:
        fields = ", ".join(f"{name}={getattr(rule, name)!r}" for name in _RULE_FIELDS[kind])
        values["link_rule"] = f"{kind}({fields})"
    facts = {
        "clustering": {
            name: value for name, value in values.items() if _text(value) != _text(_DEFAULTS[name])
        },
        "reading": {name: value for name in _READING if (value := getattr(settings, name))},
        "percolation": [analysis.percolation_dimension, analysis.order_parameter_norm],
        "axes": settings.periodic_axes(),
        "lattice": lattice is not None and [lattice, settings.lattice.apply_lattice_to_all_frames],
        "frames": [frames.start, len(frames), frames.step],
        "inputs": inputs,
    }
    return _hash(facts)


def _hash(facts: object) -> str:
    return hashlib.sha256(_text(facts).encode()).hexdigest()


def _text(value: object) -> str:
    return json.dumps(value, default=lambda x: x.tolist() if hasattr(x, "tolist") else repr(x))
