"""The files that a graph job writes for each frame."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._native.graph import stamped
from ..errors import FormatError, SettingsError, warn
from ..execution.checkpoints import pieces_folder
from ..execution.staging import Staging
from ..graph.network import Graph
from ..rules.kinds import Patterns, patterns_of
from ..rules.pattern import Matches
from ..utils.files import file_name
from .graph_tables import JobFile

#: The files of any graph job that keep their own extensions.
_TABLE = re.compile(r".*\.-?\d+\.(nds|edg|zmt|hst)(\.(gz|bz2|xz|zst))?")
#: A timestep that stands for all, since no name has its digits.
_ANY_STEP = -(2**63)


@dataclass(frozen=True)
class _Series:
    """One file for each frame.

    Attributes:
        key: What `[output]` calls it.
        name: Its path without the timestep.
        extension: The extension, unless `name` has one.
        histogram: The arguments of a histogram.
        pattern: The label of the pattern whose matches it has.
    """

    key: str
    name: str
    extension: str
    histogram: Mapping[str, Any] | None = None
    pattern: str = ""

    def path(self, timestep: int) -> str:
        return os.fspath(stamped(self.name, timestep, self.extension))

    def existing(self) -> Iterator[str]:
        """Its files of any timestep."""
        parts = self.path(_ANY_STEP).split(str(_ANY_STEP))
        fits = re.compile(r"(?:0|-?[1-9]\d*)".join(map(re.escape, parts))).fullmatch
        return filter(fits, glob.iglob("*".join(map(glob.escape, parts))))


class Outputs:
    """What `[output]` asks for. Making it refuses two outputs that would share their files."""

    def __init__(self, job: JobFile) -> None:
        self._table, self._folder = job.output, job.settings.output_directory
        # A worker may have another working folder.
        self._waiting = os.path.abspath(pieces_folder(job.settings))
        output, series = job.output, []

        def inside(name: Any) -> str:
            return os.path.join(self._folder, os.path.expanduser(name))

        for table in output.histograms:
            name = table.get("name", f"{file_name(str(table['attribute']))}.hst")
            arguments = {key: value for key, value in table.items() if key != "name"}
            series.append(_Series("histograms", inside(name), "hst", arguments))
        for key, extension in {"nodes": "nds", "edges": "edg"}.items():
            if (name := getattr(output, key)) is not None:
                series.append(_Series(key, inside(name), extension))
        rule = job.settings.clustering.link_rule
        for pattern in patterns_of(rule) if output.matches is not None else ():
            folder, name = os.path.split(inside(output.matches))
            # A dot would start the extension.
            label = file_name(pattern.label).replace(".", "_")
            prefix = f"{label}-" if isinstance(rule, Patterns) else ""
            path = os.path.join(folder, prefix + name)
            series.append(_Series("matches", path, "zmt", pattern=pattern.label))
        self._series = series + [
            _Series("structures", inside(name), "pdb") for name in output.structures
        ]
        owners: dict[str, _Series] = {}
        for each in self._series:
            if (
                first := owners.setdefault(os.path.realpath(each.path(_ANY_STEP)), each)
            ) is not each:
                keys = " and ".join(dict.fromkeys([first.key, each.key]))
                raise SettingsError(
                    f"two outputs ({keys}) would both be {each.path(0)}: give them different names"
                )

    def replaceable(self) -> Iterator[str]:
        """The files that exist and that the job may write again."""
        return (path for series in self._series for path in series.existing())

    def earlier(self) -> Iterator[str]:
        """Those, and the tables in the project's folder that a job with other names has written."""
        yield from self.replaceable()
        names = os.listdir(self._folder) if os.path.isdir(self._folder) else []
        yield from (os.path.join(self._folder, name) for name in names if _TABLE.fullmatch(name))

    def write(self, network: Graph, matches: Mapping[str, Matches], frame: int) -> None:
        """Write the files of one frame. They wait with the job's pieces, for a kill to keep."""
        for series, name in self._waiting_names(frame):
            self._write(series, name, series.path(network.timestep), network, matches)

    def publish(self, frame: int, timestep: int, staging: Staging) -> Iterator[Path]:
        """Hand the files of one frame to `staging`, and give the paths that they will have."""
        for series, name in self._waiting_names(frame):
            path, waiting = series.path(timestep), stamped(name, timestep, series.extension)
            if not waiting.is_file():
                raise FormatError(f"{waiting} is gone; run without resuming to start anew")
            staging.add(path, os.fspath(waiting))
            yield Path(path)

    def _waiting_names(self, frame: int) -> Iterator[tuple[_Series, str]]:
        # The writers stamp the name, and take the format and the compression from it.
        for place, series in enumerate(self._series):
            name = f"{frame}-{os.path.basename(series.name)}"
            yield series, os.path.join(self._waiting, f"series-{place}", name)

    def _write(
        self, series: _Series, name: str, path: str, network: Graph, matches: Mapping[str, Matches]
    ) -> Path:
        """Write one file under `name`. Messages call it `path`."""
        table, delimiter = self._table, self._table.delimiter
        if series.histogram is not None:
            return network.histogram(**series.histogram).write(name, delimiter=delimiter)
        if series.key == "nodes":
            return network.write_nodes(
                name, table.node_attributes, delimiter=delimiter, plain=table.plain
            )
        if series.key == "edges":
            chosen = table.edge_attributes, table.end_attributes
            return network.write_edges(name, *chosen, delimiter=delimiter, plain=table.plain)
        if series.key == "matches":
            return matches[series.pattern].write(name, delimiter=delimiter)
        hidden = os.fspath(stamped(name, network.timestep, series.extension))
        try:
            written, warnings = network.handle.write(name, None)
        except SettingsError as error:
            raise SettingsError(str(error).replace(hidden, path)) from None
        for message in warnings:
            warn(message.replace(hidden, path))
        return written
