"""Where the modules and names of earlier releases, and those of Nexus-CAT, are today.

A program that imports one of them keeps working. Nothing in Percolith itself uses these paths.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType

import lazy_loader

# Nexus-CAT has a module for each of these.
_ANALYZERS = """average_cluster_size cluster_size_distribution concentration correlation_length
    gyration_radius largest_cluster_size order_parameter percolation_probability
    spanning_cluster_size"""
_STRATEGIES = "bond coordination distance shared"

#: For each module that has moved, those that have its names. All are inside `percolith`.
MODULES = {
    "analysis": "nexus",
    "analysis.analyzer_factory": "nexus.factories",
    "analysis.analyzers": "nexus",
    **{f"analysis.analyzers.{name}_analyzer": "nexus.analyzers" for name in _ANALYZERS.split()},
    "analysis.analyzers.base_analyzer": "nexus.analyzers",
    "analysis.analyzers.observables": "nexus.analyzers",
    "analysis.analyzers.tallied": "nexus.analyzers",
    "analysis.strategies": "nexus",
    **{f"analysis.strategies.{name}_strategy": "nexus.strategies" for name in _STRATEGIES.split()},
    "analysis.strategies.base_strategy": "nexus.strategies",
    "analysis.strategies.rules": "nexus.strategies",
    "analysis.strategies.search": "nexus",
    "analysis.strategies.search.neighbor_searcher": "nexus.strategies",
    "analysis.strategy_factory": "nexus.factories",
    "config.checks": "utils.checks",
    "config.job": "jobs.tables",
    "core.system": "nexus.readers",
    "cutoffs": "rules.cutoffs",
    "find": "rules.find",
    "graph.arguments": "rules.arguments",
    "graph.job": "jobs.graphs",
    "graph.job_file": "jobs.graph_tables",
    "graph.pattern": "rules.pattern",
    "graph.rule": "rules.kinds",
    "io.con": "io.con_format",
    "io.reader": "nexus",
    "io.reader.base_reader": "nexus.readers",
    "io.reader.lammps_reader": "nexus.readers",
    "io.reader.reader_factory": "nexus.factories",
    "io.reader.trajectory_reader": "nexus.readers",
    "io.reader.xyz_reader": "nexus.readers",
    "io.writer": "nexus",
    "io.writer.base_writer": "nexus.writers",
    "io.writer.clusters_writer": "nexus.writers",
    "io.writer.logs_writer": "nexus.writers",
    "io.writer.multiple_files_summary_writer": "nexus.summaries",
    "io.writer.performance_writer": "nexus.writers",
    "io.writer.writer_factory": "nexus.factories",
    "study.molecules": "rules.kinds",
}

#: For each name that a package offers although a higher layer has it, that module.
NAMES = {
    "core.System": "nexus.readers",
    "graph.JobResults": "jobs.graphs",
    "graph.run_job": "jobs.graphs",
}


class _Aliases:
    """Finds and loads the modules of `MODULES`."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != __package__ or inner not in MODULES:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(_inside(MODULES[module.__name__.partition(".")[2]]))
        wanted = (name for name in names if name == "__all__" or not name.startswith("__"))
        vars(module).update(
            {name: names[name] for name in wanted}, __getattr__=moved(module.__name__)
        )


def _inside(name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{name}")


def install_aliases() -> None:
    """Make the modules of `MODULES` importable, before any files that an upgrade has left."""
    sys.meta_path.insert(0, _Aliases())


def moved(package: str) -> Callable[[str], object]:
    """The `__getattr__` of a package some of whose names or modules have moved."""

    def find(name: str) -> object:
        path = f"{package}.{name}".partition(".")[2]
        if path in MODULES:
            return _inside(path)
        if path in NAMES:
            return getattr(_inside(NAMES[path]), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find


def lazy_names(
    package: str, file: str, modules: tuple[str, ...] = ()
) -> tuple[Callable[[str], object], Callable[[], list[str]], list[str]]:
    """`__getattr__`, `__dir__` and `__all__` of a package whose stub lists its names.

    `modules` are those of them that `import *` leaves out, since they would hide others, like `io`.
    """
    load, listing, names = lazy_loader.attach_stub(package, file)

    def find(name: str) -> object:
        return load(name) if name in names else moved(package)(name)

    return find, listing, [name for name in names if name not in modules]
