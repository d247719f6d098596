"""Finished pieces of a run on disk, so that a killed run can be resumed.

A piece is `.pieces/START-STOP.json` in the output folder: `version`, `fingerprint`, the size and
time of the `inputs`, and the `tally` of the chosen frames from place START to just before STOP.
In version 2 each value of the tally has its name. Version 1, which is still read, had the clusters'
seven numbers by position.
"""

from __future__ import annotations

import contextlib
import glob
import json
import os
import re
import shutil
from functools import cached_property

from .._native.run import Plan, Tally
from ..config.settings import Settings
from ..errors import FormatError, SettingsError
from ..utils.files import read_text, write_text
from .sources import Source

VERSION = 2

_ADVICE = "run without resuming to start anew"


def pieces_folder(settings: Settings) -> str:
    """Where the pieces of a job lie, and the files that wait with them."""
    return os.path.join(settings.output_directory, ".pieces")


def discard_unsaved(settings: Settings) -> None:
    """Remove the files that wait for pieces, if no piece has been saved."""
    folder = pieces_folder(settings)
    if not glob.glob(os.path.join(glob.escape(folder), "*.json")):
        shutil.rmtree(folder, ignore_errors=True)


class Checkpoints:
    """The pieces of the job that has these settings, plan and frames. `key` is a `Task`'s."""

    def __init__(self, settings: Settings, plan: Plan, source: Source, key: str) -> None:
        self._folder = pieces_folder(settings)
        self._settings, self._plan, self._source, self._key = settings, plan, source, key

    @cached_property
    def _inputs(self) -> list[list[int]]:
        """The size and the time of each input file."""
        trajectory, topology = self._source.trajectory, self._settings.side_files().get("topology")
        # The trajectory has expanded the pattern of its bonds, and found CP2K's cells by itself.
        paths = [*trajectory.paths, *trajectory.companion_paths] if trajectory else []
        paths += [topology] if topology else []
        paths += filter(os.path.exists, self._settings.clustering.files())
        return [[status.st_size, status.st_mtime_ns] for status in map(os.stat, paths)]

    @cached_property
    def _fingerprints(self) -> dict[int, str | None]:
        """This job's fingerprint in each version."""
        # Only a long run needs them, and hashlib is slow to load.
        from .fingerprints import fingerprint, first_fingerprint

        trajectory, settings = self._source.trajectory, self._settings
        assert trajectory is not None
        frames = trajectory.stored_at(self._source.indices)
        return {
            1: None if self._key else first_fingerprint(settings, frames, self._inputs),
            VERSION: fingerprint(settings, self._plan, frames, self._inputs, self._key),
        }

    def save(self, places: range, tally: Tally) -> None:
        """Store a piece."""
        facts = {"fingerprint": self._fingerprints[VERSION], "inputs": self._inputs}
        head = json.dumps({"version": VERSION, **facts})
        path = os.path.join(self._folder, f"{places.start}-{places.stop}.json")
        write_text(path, f'{head[:-1]}, "tally": {tally.to_json()}}}\n')

    def load(self) -> dict[range, Tally]:
        """The saved pieces, of which none overlap."""
        pieces, end = {}, 0
        for places, path in sorted(self._saved().items(), key=lambda item: item[0].start):
            tally = self._read(path)
            count = len(tally) + len(tally.skipped)
            if count != len(places) or places.stop > len(self._source.indices):
                raise FormatError(f"{path}: the piece has other frames than its name says")
            if places.start >= end:
                pieces[places], end = tally, places.stop
        return pieces

    def input_has_changed(self) -> bool:
        """Whether the saved pieces are of other input files. Older pieces only say that they are
        of another job, which is then taken for the same."""
        for path in list(self._saved().values())[:1]:
            with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
                piece = json.loads(read_text(path))
                foreign = piece["fingerprint"] != self._fingerprints[piece["version"]]
                return bool(foreign and piece.get("inputs") != self._inputs)
        return False

    def clear(self) -> None:
        """Remove all pieces."""
        shutil.rmtree(self._folder, ignore_errors=True)

    def _saved(self) -> dict[range, str]:
        names = os.listdir(self._folder) if os.path.isdir(self._folder) else []
        return {
            range(int(found[1]), int(found[2])): os.path.join(self._folder, name)
            for name in names
            if (found := re.fullmatch(r"(\d+)-(\d+)\.json", name))
        }

    def _read(self, path: str) -> Tally:
        readers = {1: Tally.from_first_version, VERSION: Tally}
        try:
            piece = json.loads(read_text(path))
            version, fingerprint = piece["version"], piece["fingerprint"]
            tally = readers[version](json.dumps(piece["tally"])) if version in readers else None
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise FormatError(f"{path}: not a piece of a run ({error}); {_ADVICE}") from None
        if tally is None:
            raise FormatError(f"{path}: the piece has version {version}, not 1 or 2; {_ADVICE}")
        if fingerprint != self._fingerprints[version]:
            raise SettingsError(
                f"{path}: the piece belongs to another job, since the settings or the input have "
                f"changed; {_ADVICE}"
            )
        if version == 1 and (trajectory := self._source.trajectory):
            tally.read_stamps(trajectory.handle)
        return tally
