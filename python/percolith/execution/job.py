"""One run, from its settings to its results."""

from __future__ import annotations

import copy
import logging
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from .._native.run import Plan, Tally
from ..config.settings import Settings
from ..core import binding
from ..core.frame import Frame
from ..errors import SettingsError, warn
from ..io.trajectory import files_behind
from ..results import Results, ResultTable, Series
from ..results.files import DAT_FILES, csv_files, dat_files, frame_lines
from ..results.series import DISTRIBUTIONS, distribution_of
from ..rules.cutoffs import resolve_cutoffs
from ..rules.find import warn_about
from ..utils import checks
from ..utils.checks import Path
from ..utils.files import sparing, write_text
from ..utils.progress import Advance
from . import hints, records
from .checkpoints import Checkpoints
from .guards import piped_input, planned_outputs
from .labels import LabelledTrajectory
from .loop import Until, Visit, steps
from .sources import Source, open_input
from .staging import Staging
from .stopwatch import Stopwatch

logger = logging.getLogger("percolith")

#: Further warnings about the frames of one run would only differ in their details.
_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Task:
    """What a run does beyond its settings.

    Attributes:
        frames: The frames, in place of those of `file_location`.
        wanted: Which of them, in place of `range_of_frames` and `frame_step`.
        visit: Measures each frame in Python. It may run in any process, in any order.
        key: All that decides what `visit` gives, so that no other job resumes its pieces.
        clusters: Whether the clusters are found if the settings name no analysis.
        writes: Whether the results go to files.
        per_frame: A file for the table of frames.
        label: A file for the frames, with each atom's cluster.
        whole: Whether the finite clusters are unwrapped in it.
        until: Gets each row of the table of frames, and ends the run by returning true.
    """

    frames: Iterable[Frame] | None = None
    wanted: slice | None = None
    visit: Visit | None = None
    key: str = ""
    clusters: bool = True
    writes: bool = True
    per_frame: Path | None = None
    label: Path | None = None
    whole: bool = False
    until: Until | None = None


class Job:
    """A run whose settings are checked and whose input is open.

    Its work comes in pieces: ranges of places among the chosen frames, each with its tally.

    Args:
        staging: Takes the result files.
        resume: Whether to take over saved pieces.
        mended: Whether a resumed job starts anew if its input has changed, instead of failing.
    """

    def __init__(
        self,
        settings: Settings,
        staging: Staging,
        task: Task | None = None,
        *,
        resume: bool = False,
        mended: bool = False,
    ) -> None:
        self.task = task = task or Task()
        self._warned: list[str] = []
        self._staging, self._stopwatch = staging, Stopwatch(settings)
        frames = open_input(settings) if task.frames is None else task.frames
        self.source = Source.of(frames, settings, task.wanted)
        self.frames, self.source.singly = self.source.indices, task.until is not None
        self.settings = settings = copy.copy(settings)
        if task.wanted is not None and self.source.rest is None and self.frames.step > 0:
            last = -1 if task.wanted.stop is None else self.frames[-1]
            settings.range_of_frames = self.frames.start, last
            settings.frame_step = self.frames.step

        users = settings.extensions
        self._analyzers = dict(users.analyzers) if users else {}
        self._strategy = users if users and users.links else None
        analyses = settings.analysis.chosen() if task.clusters else {}
        self._labelled = self._extra_outputs()
        sees_clusters = self._analyzers or self._labelled or settings.clustering.prints_clusters
        if sees_clusters:
            analyses = {"clusters": {}} | analyses
        if self._strategy and analyses.keys() - {"clusters"}:
            raise SettingsError(
                "a user's strategy works with the nine analyzers, not with analyses"
            )
        settings.clustering, self._cutoffs = resolve_cutoffs(
            settings.linking(), self.source.sample(), settings.boundaries(), analyses
        )
        warn_about(settings.clustering, self.source.sample())
        self.plan = settings.plan({} if self._strategy else analyses)
        if self.plan.has_automatic_cutoffs:
            # No analysis looks at the links, so the core puts in a distance without any frames.
            self.plan = Plan(self.plan.resolve([])[0])
        self._in_order = bool(sees_clusters or self._strategy)

        self.checkpoints = Checkpoints(settings, self.plan, self.source, task.key)
        self._saves = task.writes and self._why_whole() is None and not piped_input(settings)
        if resume:
            self.require_pieces("be resumed")
        if resume and mended and self.checkpoints.input_has_changed():
            logger.info("%s: its input has changed, so it starts anew", settings.project_name)
            resume = False
        if task.writes and not resume:
            self.checkpoints.clear()
        self._pieces = self.checkpoints.load() if resume else {}
        if self._pieces:
            logger.info("%s: resuming with %d frames done", settings.project_name, self.done)

    def _extra_outputs(self) -> LabelledTrajectory | None:
        """Check the files that the task names, and start the labelled trajectory."""
        task, named = self.task, {"per_frame": self.task.per_frame, "label": self.task.label}
        paths = [checks.path(name, path) for name, path in named.items() if path is not None]
        if len({os.path.realpath(path) for path in paths}) < len(paths):
            raise SettingsError("per_frame and label (--label) must be different files")
        if task.whole and task.label is None:
            raise SettingsError("whole (--whole) is for the file of label (--label)")
        if not paths and not (self.source.trajectory and self.source.trajectory.companion_paths):
            return None
        self._staging.check(paths)
        planned = list(planned_outputs(self.settings)) if task.writes else []
        with sparing(files_behind(self.source.trajectory)) as inputs:
            for path in (*paths, *planned):
                inputs.check(path)
        if twice := set(map(os.path.realpath, planned)).intersection(map(os.path.realpath, paths)):
            raise SettingsError(f"{min(twice)} is one of the run's own files, so name another")
        for path in paths:
            os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        return (
            LabelledTrajectory(paths[-1], self._staging, whole=task.whole) if task.label else None
        )

    def _why_whole(self) -> str | None:
        """What needs every frame in one process, if anything does."""
        if self.plan.is_sequential:
            return "an analysis that follows the frames in their order"
        if self._labelled or self.task.until:
            return "a run that labels its frames, or that may stop early,"
        is_read_here = self.source.trajectory is not None
        if self._in_order or (self.task.frames is None and not is_read_here):
            return "a run with printed clusters, or with a user's reader, strategy or analyzer,"
        return None if is_read_here else "a run on frames that Percolith does not read itself"

    def require_pieces(self, purpose: str) -> None:
        """Fail unless the job can be cut into pieces."""
        if reason := self._why_whole():
            raise SettingsError(
                f"{reason} needs every frame in one process, and so cannot {purpose}"
            )

    @property
    def done(self) -> int:
        """The number of frames in the pieces so far."""
        return sum(map(len, self._pieces))

    @property
    def left(self) -> int | None:
        """The number of frames that are still to do; `None` for a stream."""
        return len(self.frames) - self.done if self.source.rest is None else None

    def missing(self) -> list[range]:
        """The places that no piece covers."""
        pieces = sorted(self._pieces, key=lambda places: places.start)
        starts = [0, *(places.stop for places in pieces)]
        stops = [*(places.start for places in pieces), len(self.frames)]
        return [gap for gap in map(range, starts, stops) if gap]

    def add(self, places: range, tally: Tally, *, save: bool) -> None:
        """Take a finished piece."""
        self._pieces[places] = tally
        if save and self._saves:
            self.checkpoints.save(places, tally)

    def work(self, advance: Advance, *, save_last: bool = False) -> None:
        """Do what is missing in this process."""
        visit = self._visit if self._in_order else self.task.visit
        for places in self.missing():
            start = stop = places.start
            began = saved = time.monotonic()
            piece = Tally()
            for tally, seconds in steps(
                self.plan, self.settings, self.source, places, visit, self.task.until
            ):
                count = len(tally) + len(tally.skipped)
                piece.append(tally)
                self._pass_on(tally.warnings)
                stop, now = stop + count, time.monotonic()
                self._stopwatch.frames_took(seconds)
                advance(count)
                # A kill costs a second, or a twentieth of the time so far.
                if stop < places.stop and now - saved > max(1.0, (now - began) / 20):
                    self.add(range(start, stop), piece, save=True)
                    start, saved, piece = stop, now, Tally()
            self.add(range(start, stop), piece, save=save_last)

    def _pass_on(self, messages: Iterable[str]) -> None:
        """Give the warnings of the core's loop, each once in a run."""
        for message in messages:
            if message not in self._warned and len(self._warned) < _MOST_WARNINGS:
                self._warned.append(message)
                warn(message)

    def _visit(self, frame: Frame, settings: Settings, tally: Tally) -> None:
        if self._strategy:
            self._strategy.link(frame, settings)
            found = binding.held_clusters(frame, frame.get_connectivities())
            tally.summarize(frame.frame_id, found, settings.analysis.percolation())
        for analyzer in self._analyzers.values():
            analyzer.analyze(frame, frame.get_connectivities())
        if settings.clustering.prints_clusters:
            records.print_clusters(settings, frame.get_clusters(), self._staging.write_text)
        if self._labelled:
            self._labelled.add(frame, settings)
        if self.task.visit:
            self.task.visit(frame, settings, tally)

    def finish(self) -> Results:
        """Join the pieces, and hand the results' files to the staging."""
        settings, tally = self.settings, self.plan.blank_tally()
        for places in sorted(self._pieces, key=lambda places: places.start):
            tally.append(self._pieces.pop(places))
        self.plan.check(tally)
        tally.note_cutoffs([(each.type1, each.type2, each.distance) for each in self._cutoffs])
        values: dict[str, Any] = {}
        results = Results(settings, tally, values)
        results.cutoffs = self._cutoffs
        results.source = None if self.task.frames is None else self.source.chosen
        results.warnings = list(hints.doubts(results, quiet=self._in_order))
        for message in results.warnings:
            warn(message)
        if trajectory := self.source.trajectory:
            results.warnings[:0] = trajectory.handle.warnings
        self._pass_on(tally.warnings)
        results.warnings += (each for each in self._warned if each not in results.warnings)

        names = [name for name in settings.analysis.get_analyzers() if name not in self._analyzers]
        values |= _values(results, [DAT_FILES[name].stem for name in names])
        for name, analyzer in self._analyzers.items():
            analyzer.finalize()
            self._staging.then(analyzer.print_to_file)
            values[name] = analyzer.get_result()
        if self.task.writes:
            self._write(results, names)
        if (path := self.task.per_frame) is not None:
            path = checks.path("per_frame", path)
            self._staging.then(lambda: write_text(path, frame_lines(results)))
        logger.debug("%s: %d frames analysed", settings.project_name, len(tally))
        return results

    def _write(self, results: Results, analyzers: list[str]) -> None:
        settings, tally, write = self.settings, results.tally, self._staging.write_text
        files = [file for name in analyzers for file in dat_files(DAT_FILES[name], tally, settings)]
        tables = csv_files(tally, settings) if settings.analysis.analyses else []
        for path, text in [*files, *tables]:
            write(path, text)
            results.files.append(path)
        if settings.save_logs:
            records.write_log(settings, write)
        if settings.save_performance:
            records.write_performance(settings, self._stopwatch.stop(tally), write)


def _values(results: Results, stems: list[str]) -> Iterator[tuple[str, Any]]:
    """What `Results` has by name: the clusters' outputs with these `stems`, and all others."""
    tally, labels = results.tally, results.labels

    def series(name: str) -> dict[str, Series]:
        return {label: results.series(name, label) for label in labels}

    for stem in stems:
        if stem in DISTRIBUTIONS:
            yield from (
                (f"{stem}-{label}", distribution_of(tally, stem, label)) for label in labels
            )
        else:
            yield stem, series(stem)
    for name, _, _, shape, analysis in results.outputs:
        if analysis != "clusters":
            yield name, series(name) if shape == "scalar" else ResultTable(tally, name)
