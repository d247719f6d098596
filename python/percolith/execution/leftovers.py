"""Files of an earlier run that a new one would leave beside its own."""

from __future__ import annotations

import contextlib
import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from .._native.cluster import OBSERVABLES
from .._native.run import analyses
from ..config.settings import Settings
from ..errors import warn
from ..results.series import DISTRIBUTIONS
from ..utils.files import file_name
from .staging import PREFIX

logger = logging.getLogger("percolith")

REPORT = "report.html"

_DISTRIBUTION = re.compile(rf"(?:{'|'.join(DISTRIBUTIONS)})-(.*)\.dat")
_PRINTED = re.compile(
    r"(.*_unwrapped_clusters-frame_-?\d+|cluster-frame_-?\d+-id_-?\d+)\.(xyz|bonds)"
)
#: How the tables of analyses begin.
_HEADER = re.compile(r"connectivity,(name,mean|value,count),|frame,(timestep,time,)?connectivity\b")
#: The most files that a warning names.
_NAMED = 12


class Leftovers:
    """Files as they are before a run. Those that it has not written again are left over.

    Args:
        folder: Where the results go.
        paths: The files of the run's own kinds.
        is_input: Tells the files that the run reads, which are never left over.
    """

    def __init__(self, folder: str, paths: Iterable[str], is_input: Callable[[str], bool]) -> None:
        self._folder = folder
        unfinished = map(str, Path(folder).glob(f"{PREFIX}*/**/*"))
        self._before = {
            path: _state(path)
            for path in (*paths, *unfinished)
            if os.path.isfile(path) and not is_input(path)
        }

    def forget(self, folder: str) -> None:
        """Leave alone what is in a folder."""
        inside = os.path.join(folder, "")
        self._before = {k: state for k, state in self._before.items() if not k.startswith(inside)}

    def settle(self, *, clean: bool, report_follows: bool = False) -> list[str]:
        """Remove the leftovers, or else warn of them. Gives the warning."""
        left = [path for path, state in self._before.items() if _state(path) == state]
        if clean:
            for path in left:
                self._remove(path)
            if left:
                logger.info("Removed from %s: %s", self._folder, self._listing(left))
            return []
        coming = os.path.join(self._folder, REPORT) if report_follows else None
        if not (left := [path for path in left if path != coming]):
            return []
        message = (
            f"{self._folder} still has files of an earlier run: {self._listing(left)}; "
            "--clean (clean=True) removes them"
        )
        warn(message)
        return [message]

    def _remove(self, path: str) -> None:
        Path(path).unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            for parent in Path(path).parents:
                if Path(self._folder) not in parent.parents:
                    break
                parent.rmdir()

    def _listing(self, paths: list[str]) -> str:
        """The names, where one stands for all that differ from it only in the frame's number."""
        series: dict[str, list[str]] = {}
        for name in sorted(os.path.relpath(path, self._folder) for path in paths):
            kind = re.sub(r"(?<=frame_)[-\d]+(id_\d+)?|(?<=[./])-?\d+(?=\.[a-zA-Z]|$)", "", name)
            series.setdefault(kind, []).append(name)
        items = [
            ", ".join(names) if len(names) < 4 else f"{names[0]} and {len(names) - 1} like it"
            for names in series.values()
        ]
        rest = sum(map(len, list(series.values())[_NAMED:]))
        return ", ".join(items[:_NAMED]) + f" and {rest} more" * (rest > 0)


def result_files(folder: str, settings: Settings) -> Iterator[str]:
    """The files in a project's folder that some run of the analyzers has written."""
    for name in sorted(os.listdir(folder)) if os.path.isdir(folder) else []:
        path = os.path.join(folder, name)
        # Without `overwrite`, the tables are meant to gather the rows of several runs.
        is_table = settings.analysis.overwrite and _is_table(path, name)
        is_log = name == "log.txt" and "ClusteringSettings:" in _start(path)
        if is_table or is_log or name == REPORT or _is_csv(path, name):
            yield path
    yield from printed_clusters(folder)


def printed_clusters(folder: str) -> Iterator[str]:
    """The files of unwrapped clusters in a project's folder."""
    for parent, _, names in os.walk(os.path.join(folder, "unwrapped_clusters")):
        yield from (os.path.join(parent, name) for name in names if _PRINTED.fullmatch(name))


def _is_table(path: str, name: str) -> bool:
    if not (found := _DISTRIBUTION.fullmatch(name)):
        return name.endswith(".dat") and name.removesuffix(".dat") in OBSERVABLES
    # A copy that the user has renamed has rows of another label than its name says.
    row = re.search(r"^# Connectivity_type.*\n([^\"',\n][^,\n]*),", _start(path), re.MULTILINE)
    return row is None or file_name(f"-{row[1]}") == f"-{found[1]}"


def _is_csv(path: str, name: str) -> bool:
    """Whether it is the table of an analysis, and not a user's file of the same name."""
    stem, extension = os.path.splitext(name)
    if extension != ".csv" or not _HEADER.match(_start(path)):
        return False
    return stem in ("summary", "frames") or any(stem in tables for *_, tables in analyses())


def _start(path: str) -> str:
    """The first few thousand characters of a file, or nothing if it cannot be read."""
    with contextlib.suppress(OSError):
        if os.path.isfile(path):
            with open(path, encoding="utf-8", errors="replace") as file:
                return file.read(1 << 14)
    return ""


def _state(path: str) -> tuple[int, int, int] | None:
    """What changes when a file is written again."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
