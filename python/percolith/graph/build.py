"""The ways to make a graph."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import graph as native
from ..config.clustering import ClusteringSettings, Cutoff, cutoff_rows
from ..core.frame import Frame, as_frame
from ..errors import SettingsError, warn
from ..rules import arguments
from ..rules.find import find_clusters
from ..rules.pattern import Matches
from ..utils import checks
from .network import Graph

#: The two rows of a pattern that an edge joins, or a list of such pairs.
Joins: TypeAlias = tuple[int, int] | Sequence[tuple[int, int]]


class Layout(TypedDict, total=False):
    """The keywords that every `from_` function takes.

    Attributes:
        nodes: The atoms to keep, with the edges among them: a mask, a table of attributes as in
            `Row`, indices, or a flag for each atom. All by default.
        molecules: Whether the nodes are the molecules of those atoms.
        attributes: The node attributes beside `x`, `y` and `z`; `"*"`, the default, means all.
        parallel_edges: Whether to keep every edge where several have the same ends and shift.
            By default only the shortest stays.
    """

    nodes: arguments.Selector | ArrayLike | None
    molecules: bool
    attributes: arguments.Names
    parallel_edges: bool


def from_matches(
    frame: Frame,
    matches: Matches | Mapping[str, Matches],
    edge: Joins | Mapping[str, Joins] | None = None,
    directed: bool = False,
    **layout: Unpack[Layout],
) -> Graph:
    """The graph with an edge for each match, which carries the match's measured values.

    Args:
        frame: The frame that was searched.
        matches: What `ZMatrix.search` found; or that of several patterns by their labels, which
            the edges then carry as `pattern`.
        edge: The two rows to join, or a list of such pairs; by default the first and the last.
            Patterns that differ in this take a table by their labels.
        directed: Whether edges lead from the first of the two rows to the second.
        layout: See `Layout`.
    """
    frame = as_frame(frame)
    if not isinstance(matches, Mapping):
        return _graph(frame, _joined(frame, matches, edge), layout, directed)
    edges = edge if isinstance(edge, Mapping) else dict.fromkeys(matches, edge)
    checks.check_names(edges, matches, "edge: there is no pattern")
    patterns = [
        (checks.text("the label of a pattern", label), *_joined(frame, found, edges.get(label)))
        for label, found in matches.items()
    ]
    return _graph(frame, patterns, layout, directed)


def _joined(frame: Frame, matches: Any, edge: Any) -> tuple[native.Matches, list[tuple[int, int]]]:
    """The matches of one pattern, and the pairs of their rows that are edges."""
    if not isinstance(matches, Matches):
        raise checks.refuse("matches", "the result of ZMatrix.search", matches)
    if matches.atom_count != len(frame.handle):
        raise SettingsError(
            f"the matches are from a frame of {matches.atom_count} atoms, "
            f"but this one has {len(frame.handle)}"
        )
    given = (0, matches.atoms.shape[1] - 1) if edge is None else edge
    pairs = checks.items("edge", given, "two rows of the pattern, such as (0, 2)")
    several = bool(pairs) and np.iterable(pairs[0])
    return matches.handle, [arguments.edge_rows(pair) for pair in (pairs if several else [given])]


def from_cutoffs(
    frame: Frame, cutoffs: float | Cutoff | Sequence[Cutoff], **layout: Unpack[Layout]
) -> Graph:
    """The graph of neighbours: within one distance in Å, or a `Cutoff` for each pair of types."""
    if isinstance(cutoffs, Cutoff):
        cutoffs = [cutoffs]
    if not isinstance(cutoffs, list | tuple):
        return _graph(frame, checks.distance("cutoff", cutoffs), layout)
    rows, frame = cutoff_rows(cutoffs), as_frame(frame)
    try:
        types = (name for row in rows for name in row[:2])
        checks.check_names(types, frame.composition, "cutoffs: the frame has no type")
    except SettingsError as absent:
        warn(str(absent))
    return _graph(frame, rows, layout)


def from_bonds(frame: Frame, **layout: Unpack[Layout]) -> Graph:
    """The graph of the topology's bonds, or else of those that covalent radii suggest."""
    return _graph(frame, None, layout)


def from_rule(
    frame: Frame,
    clustering: ClusteringSettings,
    connectivity: str | None = None,
    **layout: Unpack[Layout],
) -> Graph:
    """The graph of the links in a rule's clusters. Name the `connectivity` if it has several."""
    found = find_clusters(frame, clustering)
    if connectivity is None and len(found) == 1:
        (connectivity,) = found
    links = found[checks.choice("connectivity", connectivity, found)].links
    return _graph(frame, links, layout)


def from_edges(
    frame: Frame,
    edges: ArrayLike,
    shifts: ArrayLike | None = None,
    directed: bool = False,
    **layout: Unpack[Layout],
) -> Graph:
    """The graph of any (E, 2) pairs of atoms. Without (E, 3) `shifts`, the nearest images."""
    links = _whole_numbers("edges", edges, 2)
    if links.min(initial=0) < 0:
        raise SettingsError(f"an edge ends at atom {links.min()}, which does not exist")
    if shifts is not None:
        cells = _whole_numbers("shifts", shifts, 3)
        if len(cells) != len(links):
            raise SettingsError(f"there are {len(links)} edges, but {len(cells)} shifts")
        links = np.hstack([links, cells])
    return _graph(frame, links, layout, directed)


def read(
    nodes: arguments.Name,
    edges: arguments.Name | None = None,
    timestep: int | None = None,
    *,
    delimiter: str | None = None,
) -> Graph:
    """The graph in a `.nds` and a `.edg` file.

    Args:
        nodes: The name that `write_nodes` was given, or the path of the file.
        edges: The same for `write_edges`; without it the graph has no edges.
        timestep: Which frame's files to read; by default 0, or that of the file named.
        delimiter: By default, each file's own.
    """
    handle = native.Graph.read(
        checks.path("nodes", nodes),
        None if edges is None else checks.path("edges", edges),
        None if timestep is None else checks.integer("timestep", timestep),
        None if delimiter is None else checks.text("delimiter", delimiter),
    )
    return Graph(handle)


def _graph(frame: Frame, source: Any, layout: Layout, directed: bool = False) -> Graph:
    frame = as_frame(frame)
    checks.check_names(layout, Layout.__annotations__, "a graph has no setting")
    options = {
        "selection": _flags(frame, layout.get("nodes")),
        "molecules": checks.flag("molecules", layout.get("molecules", False)),
        "attributes": arguments.names("attributes", layout.get("attributes", "*")),
        "directed": checks.flag("directed", directed),
        "parallel_edges": checks.flag("parallel_edges", layout.get("parallel_edges", False)),
        "timestep": arguments.timestep_of(frame),
    }
    handle = native.Graph(frame.handle, source, options)
    return Graph(handle, None if options["molecules"] else frame)


def _flags(frame: Frame, nodes: Any) -> NDArray[np.bool_] | None:
    """Whether each atom is among `nodes`."""
    if nodes is None:
        return None
    if isinstance(getattr(nodes, "text", nodes), str | Mapping):
        selector = json.dumps(arguments.selector("nodes", nodes))
        try:
            flags = native.flags(frame.handle, selector)
        except SettingsError as error:
            raise SettingsError(f"nodes: {error}") from None
        if not flags.any():
            warn(f"nodes: {selector} selects no atom")
        return flags
    chosen, count = np.asarray(nodes), len(frame.handle)
    if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "biu"):
        raise checks.refuse("nodes", "a mask, a table of attributes, indices or flags", nodes)
    if chosen.dtype == bool:
        return chosen
    if (outside := chosen[(chosen < 0) | (chosen >= count)]).size:
        raise SettingsError(f"nodes: atom {outside[0]} does not exist: the frame has {count} atoms")
    return np.bincount(chosen.astype(np.intp), minlength=count) > 0


def _whole_numbers(name: str, value: Any, width: int) -> NDArray[np.int32]:
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.array(None)
    if not array.size:
        return np.zeros((0, width), dtype=np.int32)
    if array.dtype.kind not in "iu" or array.shape[1:] != (width,) or np.abs(array).max() >= 2**31:
        raise checks.refuse(name, f"rows of {width} whole numbers below 2^31", value)
    return array.astype(np.int32)
