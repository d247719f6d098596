"""A trajectory in which each atom says which cluster it is in."""

from __future__ import annotations

import os

from .._native.io import Writer
from ..config.settings import Settings
from ..core.frame import Frame
from ..errors import SettingsError, warn
from ..utils import checks
from ..utils.checks import Path
from ..utils.files import unpacked_name
from .staging import Staging

#: The formats that have columns of any name, and PDB, whose B-factor takes the cluster.
_FORMATS = {
    **dict.fromkeys((".dump", ".lammpstrj"), "lammps-dump"),
    **dict.fromkeys((".xyz", ".extxyz"), "xyz"),
    ".pdb": "pdb",
}


class LabelledTrajectory:
    """Takes the frames of a run in order. Its file, which the job has checked, appears last."""

    def __init__(self, path: Path, staging: Staging, *, whole: bool) -> None:
        path = checks.path("label", path)
        extension = os.path.splitext(unpacked_name(path))[1].lower()
        if extension not in _FORMATS:
            raise SettingsError(
                f"label (--label) needs a format that can hold the clusters, "
                f"{', '.join(_FORMATS)}, and not {path}"
            )
        self._format, self._whole = _FORMATS[extension], checks.flag("whole", whole)
        self._writer = Writer(path, f'{{"format": "{self._format}"}}')
        staging.then(self._finish)
        staging.always(self._writer.discard)

    def add(self, frame: Frame, settings: Settings) -> None:
        """Write a frame that has its clusters."""
        found = [clusters.handle for clusters in frame.networks.values()]
        labelled = Frame.from_handle(settings.clustering.compiled().labelled(found, self._whole))
        self._writer.write(self._for_viewers(labelled).handle)

    def _for_viewers(self, frame: Frame) -> Frame:
        """The frame as viewers take it in this format."""
        columns = frame.handle.attributes
        if self._format == "pdb":
            return frame.replace(attributes=columns | {"b_factor": columns["cluster"] * 1.0})
        if self._format == "lammps-dump":
            # OVITO refuses a dump with further columns of text. The types are written as numbers.
            columns = {
                name: column
                for name, column in columns.items()
                if column.dtype.kind != "U" or name == "atom_type"
            }
        # These formats have no bonds, which are no loss to warn of in a file for viewing.
        return frame.replace(attributes=columns, bonds=None)

    def _finish(self) -> None:
        for message in self._writer.finish():
            if self._format != "pdb":
                warn(message)
