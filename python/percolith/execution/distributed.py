"""Pieces of runs on an executor. Workers get byte offsets, and give back tallies."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from typing import Any

from .._native.io import Trajectory
from .._native.run import Tally
from ..config import checks
from ..config.settings import LatticeSettings, Settings, _Registered
from ..errors import PercolithError
from ..utils.progress import Advance
from .job import Job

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
            settings = _portable(job.settings)
            for places, excerpt in _pieces(job):
                pending[pool.submit(work, excerpt, settings, token)] = job, places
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


def work(excerpt: str, settings: Settings, token: str = "") -> str:
    """What a worker does: the tally of the frames of an excerpt, as JSON. `token` marks the run."""
    trajectory = Trajectory.from_excerpt(excerpt)
    run = settings._run(trajectory, range(len(trajectory)), keep_frames=False)
    while run.remaining:
        run.advance()
    return run.take_tally().to_json()


def _pieces(job: Job) -> Iterator[tuple[range, str]]:
    assert job.trajectory is not None
    trajectory = job.trajectory._native
    atoms = max(trajectory.info(job.frames[0])[1], 1)
    size = max(min(-(-len(job.frames) // _PIECES), _ATOMS // atoms), 1)
    for gap in job.missing():
        for start in range(0, len(gap), size):
            places = gap[start : start + size]
            yield places, trajectory.excerpt(job.frames[places.start : places.stop])


def _portable(settings: Settings) -> Settings:
    """Settings that need nothing of this process. Workers share cores, so each takes one."""
    portable = copy.copy(settings)
    portable._registered, portable._sources = _Registered(), ()
    portable.threads = settings.threads or 1
    if (matrix := settings.lattice._matrix()) is not None:
        everywhere = settings.lattice.apply_lattice_to_all_frames
        portable.lattice = LatticeSettings(True, matrix, apply_lattice_to_all_frames=everywhere)
    return portable
