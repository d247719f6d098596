"""Pairs the trajectories in a folder with the rows of its `info.csv`."""

from __future__ import annotations

import errno
import os

from ..._native import suggestion
from ..._native.io import formats
from ...config import checks
from ...config.general import Path
from ...errors import FormatError, MissingFileError
from ...utils.files import unpacked_name
from .info_table import FILE, NAME, Columns, read_info


class Parser:
    """The trajectories of a folder, and what its `info.csv` says about each.

    A row belongs to the file that its `file` column or its project name names, else to the file at
    its place in alphabetical order.

    Args:
        file_location: The folder, or a file in it.
        format: The extension or format of the trajectories; by default those of all known formats.
        exclude: A file that is no trajectory, such as a topology.

    Attributes:
        files: The paths, sorted.
        infos: The columns of `info.csv`, in the order of `files`.
    """

    def __init__(
        self, file_location: Path, format: str | None = None, *, exclude: Path | None = None
    ) -> None:
        self.file_location = checks.path("file_location", file_location)
        self.format = format
        if not os.path.exists(self.file_location):
            raise MissingFileError(errno.ENOENT, os.strerror(errno.ENOENT), self.file_location)
        is_folder = os.path.isdir(self.file_location)
        self._folder = self.file_location if is_folder else os.path.dirname(self.file_location)
        self._excluded = exclude and os.path.abspath(os.path.expanduser(exclude))
        self.files: list[str] = []
        self.infos = Columns()
        self.parse()
        self.parse_infos()

    def parse(self) -> list[str]:
        """Find the trajectories."""
        known = [e for name, _, own, *_ in formats() for e in own if self.format in (None, name)]
        known += [self.format] if self.format else []
        extensions = tuple(f".{extension.lstrip('.').lower()}" for extension in known)
        self.files = [
            path
            for name in sorted(os.listdir(self._folder or "."))
            if unpacked_name(name).lower().endswith(extensions) and not name.startswith(".")
            if os.path.isfile(path := os.path.join(self._folder, name))
            and os.path.abspath(path) != self._excluded
        ]
        return self.files

    def parse_infos(self) -> None:
        """Read `info.csv`, and check that it has one row for each trajectory."""
        names = [name for name in os.listdir(self._folder or ".") if name.lower() == "info.csv"]
        path = os.path.join(self._folder, max(names, default="info.csv"))
        if not names:
            raise MissingFileError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        columns = read_info(path)
        owners = self._owners(path, columns)
        if FILE in columns:
            self.files = sorted(owners)
        order = sorted(range(len(owners)), key=owners.__getitem__)
        self.infos = Columns(
            {name: [cells[row] for row in order] for name, cells in columns.items()}
        )

    def get_files(self) -> list[str]:
        return self.files or self.parse()

    def get_infos(self) -> Columns:
        if not self.infos:
            self.parse_infos()
        return self.infos

    def _owners(self, path: str, columns: Columns) -> list[str]:
        """The file of each row."""
        projects, files = columns[NAME], self.files
        if FILE in columns:
            owners = [os.path.join(self._folder, name) for name in columns[FILE]]
            if missing := next((owner for owner in owners if not os.path.isfile(owner)), None):
                hint = suggestion(os.path.basename(missing), list(map(os.path.basename, files)))
                raise MissingFileError(
                    errno.ENOENT, f"no such file, but {path} names it{hint}", missing
                )
            return owners
        spellings = [(file, os.path.basename(file)) for file in files]
        by_name = {os.path.splitext(unpacked_name(name))[0]: file for file, name in spellings}
        by_name |= {name: file for file, name in spellings}
        if len(projects) != len(files):
            named = {by_name.get(project) for project in projects}
            odd = [f"no file for {p!r}" for p in projects if p not in by_name]
            odd += [f"no row for {name!r}" for file, name in spellings if file not in named]
            detail = f": {'; '.join(odd[:4])}" if any(named) and odd else ""
            raise FormatError(
                f"{path} has {len(projects)} rows, "
                f"but its folder has {len(files)} trajectories{detail}"
            )
        owners = [by_name.get(project, file) for project, file in zip(projects, files, strict=True)]
        for row, owner in enumerate(owners):
            if (first := owners.index(owner)) != row:
                raise FormatError(
                    f"{path}: both {projects[first]!r} and {projects[row]!r} belong to {owner}; "
                    f"a column named {FILE} can say which file each has"
                )
        return owners
