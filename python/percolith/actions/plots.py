"""Data sets as pictures."""

from __future__ import annotations

import io
from collections.abc import Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .data import DataSet

_UNITS = {"distance": "Distance (Å)", "angle": "Angle (°)", "torsion": "Torsion (°)"}
_MOST_LEGENDS = 12


def draw(sets: Sequence[DataSet], svg: bool, ylabel: str | None) -> bytes:
    """A PNG or SVG with a panel for the series of each kind, and one for each matrix and grid."""
    panels: dict[tuple[str, ...], list[DataSet]] = {}
    for each in sets:
        if each.form == "series":
            panels.setdefault((each.kind, *each.axis_labels), []).append(each)
        elif each.form != "text":
            panels[each.key,] = [each]
    picture = io.BytesIO()
    with matplotlib.rc_context({"text.parse_math": False, "svg.hashsalt": "percolith"}):
        figure = Figure(figsize=(6.4, 1.2 + 3.0 * len(panels)), dpi=150, layout="constrained")
        for place, members in enumerate(panels.values(), 1):
            axes = figure.add_subplot(len(panels), 1, place)
            if members[0].form == "series":
                _curves(axes, members, ylabel)
            else:
                _map(figure, axes, members[0])
        figure.savefig(picture, format="svg" if svg else "png", metadata={"Date": None})
    return picture.getvalue()


def _curves(axes: Axes, sets: Sequence[DataSet], ylabel: str | None) -> None:
    # Lines would cross the whole panel wherever a torsion wraps around.
    style = "." if sets[0].kind == "torsion" or len(sets[0]) == 1 else "-"
    lines = [axes.plot(each.axes[0], each.values, style)[0] for each in sets]
    axes.set(xlabel=sets[0].axis_labels[0], ylabel=ylabel or _UNITS.get(sets[0].kind, ""))
    if len(sets) <= _MOST_LEGENDS:
        axes.legend(lines, [each.legend for each in sets], fontsize="small")


def _map(figure: Figure, axes: Axes, data: DataSet) -> None:
    if data.form == "grid":
        (x, y, _), (xlabel, ylabel, _) = data.axes, data.axis_labels
        values, title = data.values.sum(axis=2).T, f"{data.legend}, summed along Z"
    else:
        (y, x), (ylabel, xlabel) = data.axes, data.axis_labels
        values, title = data.values, data.legend
    mesh = axes.pcolormesh(x, y, values, shading="nearest", rasterized=True)
    figure.colorbar(mesh, label=_UNITS.get(data.kind, ""))
    axes.set(xlabel=xlabel, ylabel=ylabel or xlabel, title=title)
