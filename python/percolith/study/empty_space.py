"""The space between the atoms, and whether it percolates."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import voids as native
from ..core.frame import Frame, as_frame
from ..core.topology import Mask
from ..errors import SettingsError, silenced
from ..execution.sources import open_input
from ..results import Results
from ..rules.kinds import Radii, plain_radii
from ..utils import checks

_COLUMNS = ("radius", "region", "dimension")


@dataclass(frozen=True, eq=False)
class Voids:
    """What `voids` finds. Lengths are in Å.

    Attributes:
        largest_diameter: That of the largest sphere that fits between the atoms.
        limiting_diameters: Those of the largest spheres that can travel endlessly in one, two and
            three dimensions; 0 where not even a point can.
        probe: The radius of the probe, if one was given.
    """

    largest_diameter: float
    limiting_diameters: tuple[float, ...]
    probe: float | None
    _dimensions: NDArray[np.int64] = field(repr=False)
    _spheres: Frame = field(repr=False)

    def _need_probe(self) -> None:
        if self.probe is None:
            raise SettingsError("channels and pockets are those of a probe: give probe, its radius")

    @property
    def dimensions(self) -> NDArray[np.int64]:
        """The dimension of each connected region in which the probe fits, from the highest down."""
        self._need_probe()
        return self._dimensions

    @property
    def channels(self) -> int:
        """The number of regions in a cell through which the probe can travel endlessly."""
        return int(np.count_nonzero(self.dimensions))

    @property
    def pockets(self) -> int:
        """The number of closed regions in a cell."""
        return len(self.dimensions) - self.channels

    @property
    def spheres(self) -> Frame:
        """Empty spheres at the widest and narrowest places of the regions, to write for a viewer.

        Their type is `channel` or `pocket`, and their attributes are `radius`, `region` (a place
        in `dimensions`) and `dimension`.
        """
        self._need_probe()
        return self._spheres


def voids(
    frame: Frame,
    radii: Radii,
    probe: float | None = None,
    *,
    select: str | Mask | None = None,
    threads: int | None = None,
) -> Voids:
    """The empty space of a frame, periodic as `frame.pbc` says: `voids(frame, 1.35)`.

    Args:
        frame: A `Frame`, or what another package has in its place, such as ASE's `Atoms`.
        radii: One radius in Å, a table by type, a column, an array, or `"vdw"`.
        probe: The radius of a sphere whose channels and pockets are wanted.
        select: An Amber mask. Atoms outside it, such as guests in the pores, take no room.
        threads: The number of threads; by default one per core.
    """
    frame, probe = as_frame(frame), checks.optional(checks.size, "probe", probe)
    flags = None
    if select is not None:
        flags = (select if isinstance(select, Mask) else Mask(select)).flags(frame)
        if not flags.any():
            raise SettingsError(f"select: the mask {select} selects no atom")
    largest, limiting, dimensions, (centers, sizes, regions) = native.find(
        frame.handle, json.dumps(plain_radii(radii)), flags, probe, checks.thread_count(threads)
    )
    spheres = _frame_of(frame, centers, sizes, regions, dimensions[regions])
    return Voids(largest, tuple(limiting), probe, dimensions, spheres)


def spheres_of(results: Results) -> Iterator[Frame]:
    """The table `void_spheres` of a run on files, as a frame for each of the run's."""
    table, settings = results.table("void_spheres"), results.settings
    with silenced():
        source = open_input(settings)
    for index in results.frames.tolist():
        with silenced():
            frame = Frame.from_handle(settings.impose(source[index].handle))
        rows = slice(*np.searchsorted(table["frame"], [index, index + 1]))
        centers = np.stack([table[axis][rows] for axis in "xyz"], axis=1)
        yield _frame_of(frame, centers, *(table[name][rows] for name in _COLUMNS))


def _frame_of(frame: Frame, centers: NDArray[np.float64], *columns: NDArray[Any]) -> Frame:
    """A frame of spheres, with the cell and the timestep of `frame`."""
    return Frame.from_arrays(
        np.where(columns[-1] > 0, "channel", "pocket"),
        centers,
        frame.lattice,
        frame.pbc,
        origin=frame.origin,
        timestep=frame.timestep,
        attributes=dict(zip(_COLUMNS, columns, strict=True)),
    )
