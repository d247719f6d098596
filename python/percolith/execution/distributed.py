"""Pieces of runs on an executor. Workers get byte offsets, and give back tallies."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from typing import Any

from .._native.run import Plan, Tally
from ..config.settings import LatticeSettings, Settings
from ..errors import PercolithError
from ..io.trajectory import Trajectory
from ..utils import checks
from ..utils.progress import Advance
from .job import Job
from .loop import Visit, steps
from .sources import Source

#: A job is cut into at least this many pieces, if it has the frames.
_PIECES = 32
#: The most atoms in a piece, over all its frames.
_ATOMS = 20_000_000


_LOST = "the scheduler or its workers were lost; --resume (resume=True) keeps the finished pieces"


class WorkersLostError(PercolithError, ConnectionError):
    """The executor has stopped answering."""


def work_on(executor: Any, jobs: Sequence[Job], advance: Advance) -> dict[Job, Exception]:
    """Do what the jobs are missing. Gives, for each that failed, the fault of its first piece."""
    pool = executor.get_executor() if hasattr(executor, "get_executor") else executor
    if not isinstance(pool, Executor):
        raise checks.refuse("executor", "a concurrent.futures.Executor or a Dask client", executor)
    pending: dict[Future[str], tuple[Job, range]] = {}
    faults: dict[Job, tuple[int, Exception]] = {}
    # Dask names a task by its arguments, and answers from memory if it has seen them before.
    token = os.urandom(16).hex()
    try:
        for job in jobs:
            job.require_pieces("use an executor")
            task = _portable(job.settings), job.plan, job.task.visit, token
            for places, excerpt in _pieces(job):
                pending[pool.submit(work, excerpt, *task)] = job, places
        for future in as_completed(list(pending)):
            job, places = pending.pop(future)
            try:
                job.add(places, Tally(future.result()), save=True)
            except (PercolithError, OSError) as error:
                if job not in faults or places.start < faults[job][0]:
                    faults[job] = places.start, error
            advance(len(places))
    except (CancelledError, BrokenExecutor) as error:
        raise WorkersLostError(_LOST) from error
    except Exception as error:
        if type(error).__module__.partition(".")[0] in ("distributed", "tornado"):
            raise WorkersLostError(f"{_LOST} ({type(error).__name__})") from error
        raise
    finally:
        for future in pending:
            future.cancel()
    return {job: error for job, (_, error) in faults.items()}


def work(excerpt: str, settings: Settings, plan: Plan, visit: Visit | None, token: str) -> str:
    """What a worker does: the tally of the frames of an excerpt, as JSON. `token` marks the run."""
    frames, piece = Trajectory.from_excerpt(excerpt), Tally()
    places = range(len(frames))
    for tally, _ in steps(plan, settings, Source(frames, places), places, visit):
        piece.append(tally)
    return piece.to_json()


def _pieces(job: Job) -> Iterator[tuple[range, str]]:
    assert job.source.trajectory is not None
    trajectory, frames = job.source.trajectory.handle, job.source.trajectory.stored_at(job.frames)
    atoms = max(trajectory.info(frames[0])[1], 1)
    size = max(min(-(-len(job.frames) // _PIECES), _ATOMS // atoms), 1)
    for gap in job.missing():
        for start in range(0, len(gap), size):
            places = gap[start : start + size]
            yield places, trajectory.excerpt(frames[places.start : places.stop])


def _portable(settings: Settings) -> Settings:
    """Settings that need nothing of this process. Workers share cores, so each takes one."""
    portable = settings.portable()
    portable.sources, portable.threads = (), settings.threads or 1
    if (matrix := settings.lattice.matrix()) is not None:
        everywhere = settings.lattice.apply_lattice_to_all_frames
        portable.lattice = LatticeSettings(True, matrix, apply_lattice_to_all_frames=everywhere)
    return portable
