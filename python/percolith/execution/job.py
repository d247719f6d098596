"""One run, from its settings to its results."""

from __future__ import annotations

import copy
import logging
import time
from collections.abc import Iterator
from typing import Any

from .._native.run import Tally
from ..analysis import StrategyFactory
from ..analysis.analyzers.observables import ANALYZERS
from ..analysis.analyzers.tallied import add_frame
from ..config.settings import Settings
from ..core import Frame, System
from ..cutoffs import resolve_cutoffs
from ..errors import FormatError, SettingsError, warn
from ..io.reader import LAMMPSReader, ReaderFactory, TrajectoryReader, XYZReader
from ..io.trajectory import Trajectory
from ..io.writer.writer_factory import WRITERS, WriterFactory
from ..results import Results
from ..utils.progress import Advance
from .checkpoints import Checkpoints
from .guards import piped_input
from .staging import Staging
from .stopwatch import Stopwatch

logger = logging.getLogger("percolith")

#: How many frames an automatic cutoff looks at, at most.
_SAMPLED_FRAMES = 16


class Job:
    """A run whose settings are checked and whose input is open.

    Its work comes in pieces: ranges of places among the selected frames, each with its tally.

    Args:
        staging: Takes the result files.
        resume: Whether to take over saved pieces.
        mended: Whether a resumed job starts anew if its input has changed, instead of failing.
    """

    def __init__(
        self, settings: Settings, staging: Staging, *, resume: bool = False, mended: bool = False
    ) -> None:
        settings.validate()
        self._staging, self._piped = staging, piped_input(settings) is not None
        self._stopwatch = Stopwatch(settings)
        self._system = System(ReaderFactory(settings).get_reader(), settings)
        self.frames = self._system._frames
        self.settings = copy.copy(settings)
        self.settings.clustering, self._cutoffs = resolve_cutoffs(
            settings.clustering, self._sample()
        )
        self._system.settings = self.settings
        self._rule = self.settings.clustering._rule()
        if self.settings.clustering.link_rule is not None:
            self.settings.clustering._check_first(next(self._sample(), None))

        reader, own = self._system.reader, settings._registered
        #: The input, if the core can run through it alone.
        self.trajectory: Trajectory | None = None
        if type(reader) in (TrajectoryReader, XYZReader, LAMMPSReader) and own.strategy is None:
            assert isinstance(reader, TrajectoryReader)
            self.trajectory = reader.trajectory
        #: Whether Python has to see each frame.
        self.visits = (
            bool(own.analyzers) or settings.clustering._prints_clusters or not self.trajectory
        )

        paths = [] if self.trajectory is None else self.trajectory.paths
        self.checkpoints = Checkpoints(self.settings, paths, self.frames)
        if resume:
            self.require_pieces("be resumed")
        if resume and mended and self.checkpoints.input_has_changed():
            logger.info("%s: its input has changed, so it starts anew", settings.project_name)
            resume = False
        if not resume:
            self.checkpoints.clear()
        self._pieces = self.checkpoints.load() if resume else {}
        if self._pieces:
            logger.info("%s: resuming with %d frames done", settings.project_name, self.done)

    def require_pieces(self, purpose: str) -> None:
        if self.visits:
            raise SettingsError(
                "a run with printed clusters, or with a user's reader, strategy or analyzer, needs "
                f"every frame in one process, and so cannot {purpose}"
            )

    @property
    def done(self) -> int:
        """The number of frames in the pieces so far."""
        return sum(map(len, self._pieces))

    def missing(self) -> list[range]:
        """The places that no piece covers."""
        pieces = sorted(self._pieces, key=lambda places: places.start)
        starts = [0, *(places.stop for places in pieces)]
        stops = [*(places.start for places in pieces), len(self.frames)]
        return [gap for gap in map(range, starts, stops) if gap]

    def add(self, places: range, tally: Tally, *, save: bool) -> None:
        self._pieces[places] = tally
        if save and not self.visits and not self._piped:
            self.checkpoints.save(places, tally)

    def work(self, advance: Advance, *, save_last: bool = False) -> None:
        """Do what is missing in this process."""
        for places in self.missing():
            if self.trajectory is None:
                self.add(places, self._work_in_python(advance), save=False)
            else:
                self._work_in_core(self.trajectory, places, advance, save_last)

    def _work_in_core(
        self, frames: Trajectory, places: range, advance: Advance, save_last: bool
    ) -> None:
        selected = self.frames[places.start : places.stop]
        run = self.settings._run(frames._native, selected, keep_frames=self.visits)
        start, began = places.start, time.monotonic()
        saved = began
        while before := run.remaining:
            for index, handle, found in run.advance():
                frame = Frame._wrap(handle, index)
                frame._settings = self.settings
                frame._network.search(handle, self._rule)
                frame._adopt(self.settings, found)
                self._visit(frame)
            advance(before - run.remaining)
            # A kill costs a second, or a twentieth of the time so far.
            now, stop = time.monotonic(), places.stop - run.remaining
            if not run.remaining or now - saved > max(1.0, (now - began) / 20):
                self.add(range(start, stop), run.take_tally(), save=run.remaining > 0 or save_last)
                start, saved = stop, now
        self._stopwatch.frames_took(run.timings)

    def _work_in_python(self, advance: Advance) -> Tally:
        settings, tally = self.settings, Tally()
        for index in self.frames:
            start = time.perf_counter()
            try:
                frame = self._system.reader._read(index, settings, periodic=True)
            except FormatError as error:
                if not settings.skip_bad_frames:
                    raise
                tally.skip(index, str(error))
            else:
                strategy = StrategyFactory(frame, settings).get_strategy(settings)
                assert strategy is not None
                strategy.find_neighbors()
                frame.set_connectivities(strategy.get_connectivities())
                frame.set_clusters(strategy.build_clusters())
                add_frame(tally, frame, frame.get_connectivities(), settings)
                self._visit(frame)
                self._stopwatch.frames_took([time.perf_counter() - start])
            advance(1)
        return tally

    def _visit(self, frame: Frame) -> None:
        for analyzer in self.settings._registered.analyzers.values():
            analyzer.analyze(frame, frame.get_connectivities())
        if self.settings.clustering._prints_clusters:
            writer = self._writer("ClustersWriter")
            writer.set_clusters(frame.get_clusters())
            writer.write()

    def _writer(self, name: str) -> Any:
        writer = WriterFactory(self.settings).get_writer(name)
        # A user's writer may expect to find its files at once.
        if type(writer) is WRITERS[name]:
            writer._write_text = self._staging.write_text
        return writer

    def _sample(self) -> Iterator[Frame]:
        """Some frames from all over the run, with its boundaries."""
        for index in self.frames[:: -(-len(self.frames) // _SAMPLED_FRAMES)]:
            try:
                frame = self._system.reader._read(index, self._system.settings, periodic=True)
            except FormatError:
                if not self.settings.skip_bad_frames:
                    raise
            else:
                yield frame

    def finish(self) -> Results:
        """Join the pieces, and hand the results' files to the staging."""
        settings, tally = self.settings, Tally()
        for places in sorted(self._pieces, key=lambda places: places.start):
            tally.append(self._pieces.pop(places))
        tally.check(self._rule)
        results = Results(settings, tally, {})
        results.cutoffs = self._cutoffs
        results.warnings = list(self._warnings(tally))
        for message in results.warnings:
            warn(message)
        if self.trajectory is not None:
            results.warnings[:0] = self.trajectory._native.all_warnings

        own, wanted = settings._registered.analyzers, settings.analysis.get_analyzers()
        for kind in ANALYZERS:
            if kind.__name__ in wanted and kind.__name__ not in own:
                analyzer = kind(settings)
                analyzer._tally = tally
                results.files += analyzer._write(self._staging.write_text)
                results._values |= analyzer._results()
        for name, users in own.items():
            users.finalize()
            self._staging.then(users.print_to_file)
            results._values[name] = users.get_result()
        if settings.save_logs:
            self._writer("LogsWriter").write()
        if settings.save_performance:
            self._writer("PerformanceWriter").write(self._stopwatch.stop(tally))
        logger.debug("%s: %d frames analysed", settings.project_name, len(tally))
        return results

    def _warnings(self, tally: Tally) -> Iterator[str]:
        analysis, clustering = self.settings.analysis, self.settings.clustering
        if skipped := tally.skipped:
            count = f"{len(skipped)} of {len(self.frames)}"
            yield f"left out {count} frames as damaged; the first: {skipped[0][1]}"
        asked = (
            analysis.with_all
            or analysis.with_percolation_probability
            or analysis.with_order_parameter
        )
        # With no analyzer on, the results still show every observable.
        asked = asked or not (analysis.get_analyzers() or self.visits)
        axes = tally.periodic_axes or 0
        if asked and axes == 0:
            yield "nothing can percolate: no axis is periodic (see apply_pbc and custom_lattice)"
        elif asked and axes < (analysis.percolation_dimension or 0):
            yield f"nothing can percolate: percolation_dimension is above the {axes} periodic axes"
        if (name := clustering.with_connectivity_name) and name not in tally.labels:
            yield (
                f"with_connectivity_name {name!r} is not used: it only names the one connectivity "
                "of a coordination rule"
            )
