"""The likely causes of a run in which nothing is ever linked."""

from __future__ import annotations

from collections.abc import Sequence

from ..config.clustering import ClusteringSettings, cutoff_rows
from ..results import Results

#: No two atoms are this close, in Å, while most cutoffs in nm are below it.
_TOO_SHORT = 0.9


def links_nothing(results: Results) -> bool:
    """Whether no frame has a cluster that needs a link."""
    # Where lone nodes are left out, a cluster of one node is linked to its own image.
    lone = int(results.settings.clustering.min_cluster_size == 1)
    return not any(
        (results.series("largest_cluster_size", label).per_frame > lone).any()
        or results.series("percolation_probability", label).mean > 0
        for label in results.labels
    )


def for_rule(clustering: ClusteringSettings) -> str:
    """The hint for a run with these settings."""
    distances = [distance for *_, distance in cutoff_rows(clustering.cutoffs, auto=0.0) if distance]
    if (cutoff := getattr(clustering.link_rule, "cutoff", None)) is not None:
        distances.append(cutoff)
    causes = []
    if clustering.link_rule is None and len(chain := clustering._chain()) == 2:
        causes.append(
            f"if {chain[0]} and {chain[1]} are joined through another atom X, name that bridge, "
            f"as in {chain[0]}-X-{chain[1]}"
        )
    conditions = {
        "the coordination": clustering.with_coordination_number,
        "the number of shared neighbours": clustering.with_number_of_shared,
        "the selection": clustering.selection is not None,
    }
    if names := [name for name, applies in conditions.items() if applies]:
        causes.append(f"no pair may fit {' and '.join(names)}")
    if (size := clustering.min_cluster_size) > 2:
        return hint(distances, causes, f"no cluster has {size} nodes (min_cluster_size)")
    return hint(distances, causes)


def hint(
    distances: Sequence[float], causes: Sequence[str] = (), finding: str = "nothing is linked"
) -> str:
    """The hint for a rule that has these cutoffs, with further possible causes."""
    units = "distances are in Å, not nm"
    if short := [distance for distance in distances if distance < _TOO_SHORT]:
        units = f"cutoffs are in Å, so if {short[0]:g} is in nm, give {10 * short[0]:g}"
    return f"{finding} in any frame: {'; '.join([units, *causes])}"
