"""Finished pieces of a run on disk, so that a killed run can be resumed.

A piece is `.pieces/START-STOP.json` in the output folder: `version`, `fingerprint`, the size and
time of the `inputs`, and the `tally` of the selected frames from place START to just before STOP.
"""

from __future__ import annotations

import contextlib
import dataclasses
import json
import os
import re
from functools import cached_property

from .._native.run import Tally
from ..config.clustering import ClusteringSettings, cutoff_rows
from ..config.settings import Settings
from ..errors import FormatError, SettingsError
from ..utils.files import read_text, write_text

VERSION = 1

_READING = ("format", "type_map", "atom_style", "skip_bad_frames", "units", "con_angles")
_NOT_LINKING = ("with_printed_unwrapped_clusters", "print_mode", "node_masses", "neighbor_searcher")


class Checkpoints:
    """The pieces of the job that has these settings, input files and frames."""

    def __init__(self, settings: Settings, paths: list[str], frames: range) -> None:
        self._folder = os.path.join(settings.output_directory, ".pieces")
        self._job = settings, paths, frames

    @cached_property
    def _inputs(self) -> list[list[int]]:
        """The size and the time of each input file."""
        settings, paths, _ = self._job
        inputs = [*paths, *([os.path.expanduser(settings.topology)] if settings.topology else [])]
        return [[status.st_size, status.st_mtime_ns] for status in map(os.stat, inputs)]

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that decides the results. Settings at their default stay out of it, so
        that a version with more settings can resume the pieces of this one."""
        import hashlib

        settings, _, frames = self._job
        clustering, lattice = settings.clustering, settings.lattice._matrix()
        values = {
            item.name: getattr(clustering, item.name) for item in dataclasses.fields(clustering)
        }
        values |= {"cutoffs": cutoff_rows(clustering.cutoffs)}
        defaults = vars(ClusteringSettings())
        facts = {
            "clustering": {
                name: value
                for name, value in values.items()
                if name not in _NOT_LINKING and _text(value) != _text(defaults[name])
            },
            "reading": {name: value for name in _READING if (value := getattr(settings, name))},
            "percolation": [
                settings.analysis.percolation_dimension,
                settings.analysis.order_parameter_norm,
            ],
            "axes": settings._axes(),
            "lattice": lattice is not None
            and [lattice, settings.lattice.apply_lattice_to_all_frames],
            "frames": [frames.start, len(frames), frames.step],
            "inputs": self._inputs,
        }
        return hashlib.sha256(_text(facts).encode()).hexdigest()

    def save(self, places: range, tally: Tally) -> None:
        head = json.dumps(
            {"version": VERSION, "fingerprint": self.fingerprint, "inputs": self._inputs}
        )
        path = os.path.join(self._folder, f"{places.start}-{places.stop}.json")
        write_text(path, f'{head[:-1]}, "tally": {tally.to_json()}}}\n')

    def load(self) -> dict[range, Tally]:
        """The saved pieces, of which none overlap."""
        pieces, end = {}, 0
        for places, path in sorted(self._saved().items(), key=lambda item: item[0].start):
            tally = self._read(path)
            if len(tally) + len(tally.skipped) != len(places) or places.stop > len(self._job[2]):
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
                foreign = piece["version"] == VERSION and piece["fingerprint"] != self.fingerprint
                return bool(foreign and piece.get("inputs") != self._inputs)
        return False

    def clear(self) -> None:
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            for name in os.listdir(self._folder):
                os.remove(os.path.join(self._folder, name))
            os.rmdir(self._folder)

    def _saved(self) -> dict[range, str]:
        names = os.listdir(self._folder) if os.path.isdir(self._folder) else []
        return {
            range(int(found[1]), int(found[2])): os.path.join(self._folder, name)
            for name in names
            if (found := re.fullmatch(r"(\d+)-(\d+)\.json", name))
        }

    def _read(self, path: str) -> Tally:
        advice = "run without resuming to start anew"
        try:
            piece = json.loads(read_text(path))
            version, fingerprint = piece["version"], piece["fingerprint"]
            tally = Tally(json.dumps(piece["tally"])) if version == VERSION else None
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise FormatError(f"{path}: not a piece of a run ({error}); {advice}") from None
        if tally is None:
            raise FormatError(f"{path}: the piece has version {version}, not {VERSION}; {advice}")
        if fingerprint != self.fingerprint:
            raise SettingsError(
                f"{path}: the piece belongs to another job, since the settings or the input have "
                f"changed; {advice}"
            )
        return tally


def _text(value: object) -> str:
    return json.dumps(value, default=lambda v: v.tolist() if hasattr(v, "tolist") else repr(v))
