"""Job files: the settings of a run in TOML."""

from __future__ import annotations

import dataclasses
import os
import re
import tomllib
from collections.abc import Iterable
from typing import Any, TypeGuard, cast

from ..config.clustering import LinkRule
from ..config.general import SIDE_FILES
from ..config.settings import (
    AnalysisSettings,
    ClusteringSettings,
    GeneralSettings,
    LatticeSettings,
    Settings,
)
from ..errors import FormatError, SettingsError
from ..rules.kinds import KINDS, MoleculeRule, PatternRule, Patterns
from ..rules.linking import Linking, clustering_of, default_rule
from ..utils import checks
from ..utils.checks import Path
from ..utils.files import read_text

TABLES = ("general", "lattice", "clustering", "link", "analysis", "pattern", "molecules")

#: The key of `[pattern]` under which several `[[pattern]]` tables are kept.
_SEVERAL = "[[pattern]]"

_PATHS = {
    "general": ("file_location", "export_directory", *SIDE_FILES),
    "lattice": ("lattice_file_location",),
}


def load_job(path: Path) -> Settings:
    """The checked settings of a job file. Its paths are relative to the file's folder.

    Unless the file says otherwise, the project has the file's name, the boundaries are the
    trajectory's own, and the nine analyzers of the clusters run.
    """
    return settings_from_tables(read_tables(path, TABLES), path)


def read_tables(path: Path, known: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The tables of a job file, with their names and keys in lower case."""
    lines = read_text(path).split("\n")
    # A title above the first table may lack its "#". Blanking it keeps the line numbers.
    for number, line in enumerate(lines):
        if re.match(r"[^#]*[=\[]", line):
            break
        lines[number] = ""
    try:
        tables = _lower_case(tomllib.loads("\n".join(lines)))
        if _are_tables(patterns := tables.get("pattern")):
            tables["pattern"] = {_SEVERAL: [_lower_case(table) for table in patterns]}
        for name, table in tables.items():
            if not isinstance(table, dict):
                raise SettingsError(f"{name} must be inside a table, such as [general]")
        checks.check_names(tables, known, "a job has no table")
        return {name: _lower_case(table) for name, table in tables.items()}
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise FormatError(f"{os.fspath(path)}: not valid TOML: {error}") from None
    except SettingsError as error:
        raise SettingsError(f"{os.fspath(path)}: {error}") from None


def _are_tables(value: Any) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(value, list) and all(isinstance(table, dict) for table in value)


def settings_from_tables(tables: dict[str, dict[str, Any]], path: Path) -> Settings:
    """The checked settings in the `tables` of the job file at `path`."""
    folder, name = os.path.split(os.path.expanduser(path))
    groups = {name: dict(tables.get(name, {})) for name in TABLES}
    defaults = {
        "project_name": os.path.splitext(name)[0],
        "export_directory": "exports",
        "apply_pbc": "auto",
    }
    groups["general"] = defaults | groups["general"]
    if "custom_lattice" in groups["lattice"]:
        groups["lattice"].setdefault("apply_custom_lattice", True)
    if "lattice_file_location" in groups["lattice"]:
        groups["lattice"].setdefault("get_lattice_from_file", True)
    try:
        for table, keys in _PATHS.items():
            for key in groups[table].keys() & keys:
                groups[table][key] = resolve(key, groups[table][key], folder)
        if "pattern" in tables or "molecules" in tables:
            groups["clustering"]["link_rule"] = _link_rule(tables)
        analysis = _analysis(groups["analysis"])
        if not tables.keys() & {"clustering", "pattern", "molecules"} and analysis.analyses:
            link = tables.get("link", {})
            tables = tables | {
                "link": link if "rule" in link else link | {"rule": default_rule(analysis)}
            }
        settings = Settings(
            general=GeneralSettings(**groups["general"]),
            lattice=LatticeSettings(**groups["lattice"]),
            clustering=_linked(tables, folder)
            if "link" in tables
            else ClusteringSettings(**groups["clustering"]),
            analysis=analysis,
        )
        settings.validate()
        settings.sources = (os.path.abspath(os.path.expanduser(path)),)
    except SettingsError as error:
        raise SettingsError(f"{os.fspath(path)}: {error}") from None
    return settings


def _analysis(table: dict[str, Any]) -> AnalysisSettings:
    """Each table inside `[analysis]` turns on the analysis of its name."""
    inner = [key for key, value in table.items() if isinstance(value, dict) and key != "analyses"]
    if options := {name: table.pop(name) for name in inner}:
        names = checks.items("analyses", table.get("analyses", []), "a list of names")
        table["analyses"] = {checks.text("each of analyses", name): {} for name in names} | options
    if not any(key.startswith("with_") or key == "analyses" for key in table):
        table["with_all"] = True
    return AnalysisSettings(**table)


def _linked(tables: dict[str, dict[str, Any]], folder: str) -> ClusteringSettings:
    """The settings of `[link]`, which has the arguments of `connect`."""
    if others := tables.keys() & {"clustering", "pattern", "molecules"}:
        raise SettingsError(f"[link] and [{min(others)}] exclude each other")
    table = dict(tables["link"])
    checks.check_names(table, ["rule", *Linking.__annotations__], "[link] has no key")
    if "rule" not in table:
        raise SettingsError('[link] needs a rule, such as "Si-O-Si", 3.5 or {kind = "bonds"}')
    if isinstance(rule := table.pop("rule"), dict):
        options = {key: value for key, value in rule.items() if key != "kind"}
        if options.get("source") not in (None, "topology", "covalent"):
            options["source"] = resolve("source", options["source"], folder)
        kind = KINDS[checks.choice("the kind of a rule", rule.get("kind"), KINDS)]
        for field in dataclasses.fields(kind):
            if field.default is dataclasses.MISSING and field.name not in options:
                raise SettingsError(f"the rule {rule['kind']!r} needs {field.name}")
        rule = kind(**options)
    return clustering_of(rule, cast(Linking, table))


def _link_rule(tables: dict[str, dict[str, Any]]) -> LinkRule:
    if "pattern" in tables and "molecules" in tables:
        raise SettingsError("[pattern] and [molecules] exclude each other")
    if _SEVERAL in tables.get("pattern", ()) and _are_tables(tables["pattern"][_SEVERAL]):
        return Patterns.from_tables(tables["pattern"][_SEVERAL])
    if "pattern" in tables:
        return PatternRule.from_table(tables["pattern"])
    if "cutoff" not in tables["molecules"]:
        raise SettingsError("[molecules] needs a cutoff")
    return MoleculeRule(**tables["molecules"])


def resolve(name: str, value: Any, folder: str) -> Any:
    """A path from a job file, or a list of them, as seen from outside its `folder`."""
    if isinstance(value, list):
        return [resolve(name, item, folder) for item in value]
    path = checks.path(name, value)
    return path if path == "-" and name != "export_directory" else os.path.join(folder, path)


def _lower_case(table: dict[str, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise SettingsError(f"{key.lower()} is given twice")
        lowered[key.lower()] = value
    return lowered
