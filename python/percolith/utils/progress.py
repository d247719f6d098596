"""The progress bar."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

#: Takes the number of frames that were just done.
Advance: TypeAlias = Callable[[int], object]


@contextmanager
def progress_bar(total: int | None, title: str, shown: bool) -> Iterator[Advance]:
    """A bar on standard error, which appears once the work has taken half a second."""
    if not shown:
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=title, unit=" frames", delay=0.5, leave=False) as bar:
        yield bar.update
