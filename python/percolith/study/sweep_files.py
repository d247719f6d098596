"""`sweep.csv`, and the projects that earlier sweeps have left in its folder."""

from __future__ import annotations

import contextlib
import csv
import io
import os
from collections.abc import Iterator
from typing import Any

from ..errors import FormatError, silenced
from ..io.parser.info_table import NAME
from ..utils.files import csv_cell, file_name, read_text, write_text

TABLE = "sweep.csv"

#: Lists the folders of projects that `sweep.csv` has lost, for as long as they have results.
_DROPPED = ".earlier-projects"


def table_lines(rows: list[dict[str, Any]]) -> Iterator[str]:
    """The lines of `sweep.csv`."""
    for line in [list(rows[0]), *(row.values() for row in rows)]:
        cells = (csv_cell(value) if isinstance(value, str) else repr(value) for value in line)
        yield ",".join(cells) + "\n"


def earlier_projects(folder: str) -> list[str]:
    """The folders of the projects that earlier sweeps have put into `folder`.

    Other runs may have their results there too, so only a sweep's own records can tell.
    """
    names = set(_text(os.path.join(folder, _DROPPED)).splitlines())
    with contextlib.suppress(csv.Error):
        cells = {
            row.get(NAME) or ""
            for row in csv.DictReader(io.StringIO(_text(os.path.join(folder, TABLE))))
        }
        names |= {file_name(name) for cell in cells for name in (cell, cell.removeprefix("'"))}
    present = os.listdir(folder) if os.path.isdir(folder) else []
    return [os.path.join(folder, name) for name in sorted(names.intersection(present))]


def remember(folder: str, projects: list[str]) -> None:
    """Record the folders that hold a sweep's results and are not in `sweep.csv`."""
    path = os.path.join(folder, _DROPPED)
    if projects:
        write_text(path, (f"{os.path.basename(project)}\n" for project in projects))
    elif os.path.isfile(path):
        os.remove(path)


def _text(path: str) -> str:
    with contextlib.suppress(OSError, FormatError), silenced():
        if os.path.isfile(path):
            return read_text(path)
    return ""
