"""The built-in readers, which are `percolith.open` with the settings of a run."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import ClassVar

from ...config.settings import Settings
from ...core.frame import Frame
from ...utils.files import unpacked_name
from ..trajectory import Trajectory, open
from .base_reader import BaseReader, FrameIndex


class TrajectoryReader(BaseReader):
    """Reads every format that Percolith knows."""

    #: The extensions that `detect` accepts; any if there are none.
    extensions: ClassVar[tuple[str, ...]] = ()
    _trajectory: Trajectory | None = None

    @property
    def trajectory(self) -> Trajectory:
        """The open file."""
        if self._trajectory is None:
            self._trajectory = self._open(self._settings)
        return self._trajectory

    def detect(self, filepath: str) -> bool:
        name = unpacked_name(os.fspath(filepath)).lower()
        return not self.extensions or name.endswith(self.extensions)

    def scan(self) -> list[FrameIndex]:
        """Describe each frame. That reads them all, which neither `parse` nor a run needs."""
        self._trajectory = None
        offset = self.trajectory._native.info
        self.frame_indices = [
            FrameIndex(index, len(frame), frame.lattice, offset(index)[2])
            for index, frame in enumerate(self.trajectory)
        ]
        return self.frame_indices

    def parse(self, frame_id: int) -> Iterator[Frame]:
        frame = self.trajectory[frame_id]
        frame._native = self._settings._boundaries(periodic=False).impose(frame._native)
        frame._settings = self._settings
        yield frame

    def _open(self, settings: Settings) -> Trajectory:
        trajectory = open(
            self.filename,
            settings.topology,
            settings.format,
            settings.type_map,
            settings.strict,
            atom_style=settings.atom_style,
            skip_bad_frames=settings.skip_bad_frames,
            units=settings.units,
            con_angles=settings.con_angles,
        )
        self.num_frames, self.is_indexed = len(trajectory), True
        return trajectory

    def _index(self, settings: Settings) -> int:
        self._settings, self.filename = settings, settings.file_location
        self._trajectory = self._open(settings)
        return self.num_frames


class XYZReader(TrajectoryReader):
    """Reads XYZ and extended XYZ."""

    extensions = (".xyz", ".extxyz")


class LAMMPSReader(TrajectoryReader):
    """Reads LAMMPS dumps and data files."""

    extensions = (".lammpstrj", ".lammps", ".data", ".dump")

    @property
    def columns(self) -> dict[str, int]:
        """The place of each column in the rows of a dump's first frame."""
        head = self.trajectory._native.head(0, 1 << 16).decode(errors="replace")
        line = re.search(r"^\s*ITEM: (?:ATOMS|NODES)(.*)", head, re.MULTILINE)
        return {name: place for place, name in enumerate(line[1].split() if line else [])}
