"""Python's one way to drive the core's loop over frames, in a job and on its workers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from .._native.run import Plan, Run, Tally
from ..config.settings import Settings
from ..core import binding
from ..core.frame import Frame
from ..results import ResultTable
from .sources import Source

#: Sees each frame in order, with its clusters and the run's settings, and may add to its records.
Visit: TypeAlias = Callable[[Frame, Settings, Tally], None]
#: Gets each row of the table of frames, and ends the run by returning true.
Until: TypeAlias = Callable[[dict[str, Any]], object]


def steps(
    plan: Plan,
    settings: Settings,
    source: Source,
    places: range,
    visit: Visit | None,
    until: Until | None = None,
) -> Iterator[tuple[Tally, list[float]]]:
    """The tally of the frames at `places`, a moment's worth at a time, and each frame's seconds."""
    run, rule = Run(plan, visit is not None, settings.threads), plan.rule
    for given in source.feed(run, places):
        while True:
            found, tally, seconds = run.advance()
            for index, handle, clusters in found:
                assert visit is not None
                # A user's reader may have made frames of its own class, which then go on.
                frame = given[index] if index in given else Frame.from_handle(handle)
                frame.frame_id = index
                binding.bind(frame, settings, handle)
                if clusters:
                    binding.find_neighbors(frame, rule)
                    binding.adopt(frame, clusters)
                visit(frame, settings, tally)
            yield tally, seconds
            if not run.remaining:
                break
        # With `until`, the source gives one frame at a time.
        if until and any(map(until, ResultTable(tally, "frames").rows())):
            break
    if plan.is_sequential:
        yield run.conclude(), []
