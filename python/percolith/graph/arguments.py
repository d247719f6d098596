"""Users' arguments in the forms that the extension takes."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..config import checks
from ..core.frame import Frame

#: An Amber mask, or the wanted values of attributes.
Selector: TypeAlias = str | Mapping[str, Any]
#: Names of attributes; `"*"` means all.
Names: TypeAlias = str | Sequence[str]
Name: TypeAlias = str | os.PathLike[str]


def selector(name: str, value: Any) -> str | dict[str, Any]:
    """A mask or a table of attributes, as plain JSON values."""
    value = getattr(value, "text", value)
    if isinstance(value, str):
        return value
    try:
        if isinstance(value, Mapping):
            return dict(json.loads(json.dumps(dict(value), allow_nan=False, default=_plain)))
    except (TypeError, ValueError):
        pass
    raise checks.refuse(name, 'a mask, or attributes such as {"element": ["O"]}', value)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, set | frozenset | range):
        return sorted(value)
    raise TypeError


def names(name: str, value: Names) -> list[str] | None:
    """A list of attributes, or `None` for all."""
    items = (
        [value] if isinstance(value, str) else checks.items(name, value, 'a list of names, or "*"')
    )
    return None if "*" in items else [checks.text(name, item) for item in items]


def edge_rows(value: Any) -> tuple[int, int]:
    first, second = checks.items("edge", value, "two rows of the pattern, such as (0, 2)", 2)
    return checks.integer("edge", first, 0), checks.integer("edge", second, 0)


def cluster_size(value: Any) -> int:
    return min(checks.integer("min_cluster_size", value, 1), 2**31)


def timestep_of(frame: Frame) -> int:
    """The frame's step number, or else its place in the trajectory."""
    return frame.frame_id if frame.timestep is None else frame.timestep
