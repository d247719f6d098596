"""The counts of formulas, with a column for each."""

from __future__ import annotations

import numpy as np

from ..utils.arrays import Integers
from ..utils.tables import Table
from .results import Results

#: The most formulas that are printed for one connectivity.
_SHOWN = 30


def counts_by_formula(results: Results, label: str) -> dict[str, Integers]:
    """For each formula, the number of such clusters in each frame. The commonest comes first."""
    places, formulas, counts = results.columns("species", label, "formula", "count")
    names, first, kinds = np.unique(formulas, return_index=True, return_inverse=True)
    table = np.zeros((len(names), len(results.frames)), dtype=int)
    table[kinds, places] = counts
    return {str(names[kind]): table[kind] for kind in np.lexsort((first, -table.sum(axis=1)))}


def overview(results: Results) -> Table:
    """The commonest formulas, for people to read."""
    found = {label: list(counts_by_formula(results, label).items()) for label in results.labels}
    rows = [
        [label, formula, float(counts.mean()), counts[0], counts[-1], counts.max()]
        for label, formulas in found.items()
        for formula, counts in formulas[:_SHOWN]
    ]
    rest = sum(map(len, found.values())) - len(rows)
    headings = ["connectivity", "formula", "per frame", "first frame", "last frame", "most"]
    note = f"Rarer formulas that are left out: {rest}. The table of frames (--per-frame) has all."
    return Table(headings, rows, note if rest else "")
