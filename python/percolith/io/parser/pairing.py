"""Which file each row of `info.csv` belongs to, where no column says so."""

from __future__ import annotations

import os
import re
from collections.abc import Callable

from ...errors import FormatError
from ...utils.files import unpacked_name
from .info_table import FILE

_ADVICE = f"a column named {FILE} can say which file each has"


def pair(table: str, projects: list[str], files: list[str]) -> tuple[list[str], list[str]]:
    """The file of each project, and a warning if some have nothing but their place to go by.

    Args:
        table: The path of `info.csv`, for messages.
        projects: Its project names.
        files: The trajectories in alphabetical order.
    """
    names = [os.path.basename(file) for file in files]
    places: dict[int, int] = {}
    for fits in (_is_name, _is_name_in_any_case, _is_word):
        candidates = _claim(fits, projects, names, places)
    unnamed = [row for row in range(len(projects)) if row not in places]
    if len(projects) != len(files):
        odd = [f"no file for {projects[row]!r}" for row in unnamed]
        odd += [f"no row for {name!r}" for k, name in enumerate(names) if k not in places.values()]
        detail = f": {'; '.join(odd[:4])}" if places else ""
        raise FormatError(
            f"{table} has {len(projects)} rows, "
            f"but its folder has {len(files)} trajectories{detail}"
        )
    rows = {place: row for row, place in places.items()}
    for row in unnamed:
        if row in rows:
            first, second = (projects[each] for each in sorted((rows[row], row)))
            raise FormatError(
                f"{table}: both {first!r} and {second!r} belong to {files[row]}; {_ADVICE}"
            )
        if candidates[row] and row not in candidates[row]:
            fitting = " and ".join(names[place] for place in candidates[row])
            raise FormatError(
                f"{table}: {projects[row]!r} fits {fitting}, but so does another row; {_ADVICE}"
            )
    pairs = ", ".join(f"{projects[row]!r} with {names[row]}" for row in unnamed)
    warning = f"{table}: rows that name no one file are paired by position: {pairs}; {_ADVICE}"
    owners = [files[places.get(row, row)] for row in range(len(projects))]
    return owners, [warning] if unnamed and len(files) > 1 else []


def _claim(
    fits: Callable[[str, str], bool], projects: list[str], names: list[str], places: dict[int, int]
) -> dict[int, list[int]]:
    """Add to `places` each row that is left with one file, and is the only such row for that file.

    Gives the files that still fit each other row.
    """
    free = sorted(set(range(len(names))) - set(places.values()))
    candidates = {
        row: [place for place in free if fits(project, names[place])]
        for row, project in enumerate(projects)
        if row not in places
    }
    while True:
        claims: dict[int, list[int]] = {}
        for row, fitting in candidates.items():
            if len(fitting) == 1:
                claims.setdefault(fitting[0], []).append(row)
        settled = {place: rows[0] for place, rows in claims.items() if len(rows) == 1}
        if not settled:
            return candidates
        places |= {row: place for place, row in settled.items()}
        candidates = {
            row: [place for place in fitting if place not in settled]
            for row, fitting in candidates.items()
            if row not in places
        }


def _stem(name: str) -> str:
    return os.path.splitext(unpacked_name(name))[0]


def _is_name(project: str, name: str) -> bool:
    return name.startswith(project) and project in (name, unpacked_name(name), _stem(name))


def _is_name_in_any_case(project: str, name: str) -> bool:
    return _is_name(project.casefold(), name.casefold())


def _is_word(project: str, name: str) -> bool:
    """`5GPa` is a word of `sio2_5GPa`, but not of `sio2_15GPa` or `sio2_2.5GPa`."""
    word, name = project.casefold(), name.casefold()
    if not word or word not in name:
        return False
    before = r"(?<![^\W_])" + r"(?<!\d[.,])" * word[0].isdigit()
    after = r"(?![^\W_])" + r"(?![.,]\d)" * word[-1].isdigit()
    return re.search(before + re.escape(word) + after, _stem(name)) is not None
