"""The settings of a whole run, and their builder."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

from .._native.io import Trajectory
from .._native.run import Boundaries, Run
from . import checks
from .analysis import AnalysisSettings
from .clustering import ClusteringSettings, Cutoff
from .general import GeneralSettings, Path, check_range
from .lattice import LatticeSettings

if TYPE_CHECKING:
    from ..analysis import BaseAnalyzer, BaseClusteringStrategy
    from ..io.reader import BaseReader
    from ..io.writer import BaseWriter

__all__ = [
    "AnalysisSettings",
    "ClusteringSettings",
    "Cutoff",
    "GeneralSettings",
    "LatticeSettings",
    "Settings",
    "SettingsBuilder",
]

_G = TypeVar("_G", bound=checks.Group)


@dataclass
class _Registered:
    """What users gave to the factories of one `Settings`, by class name, for `main` to use."""

    analyzers: dict[str, BaseAnalyzer] = field(default_factory=dict)
    readers: dict[str, BaseReader] = field(default_factory=dict)
    writers: dict[str, type[BaseWriter]] = field(default_factory=dict)
    strategy: BaseClusteringStrategy | None = None


@dataclass
class _Fields(GeneralSettings):
    project_name: str = "default"
    export_directory: Path = "export"
    file_location: Path | Sequence[Path] = "./"
    apply_pbc: bool | Literal["auto"] | Sequence[bool] = True
    lattice: LatticeSettings = field(default_factory=LatticeSettings)
    clustering: ClusteringSettings = field(default_factory=ClusteringSettings)
    analysis: AnalysisSettings = field(default_factory=AnalysisSettings)


class Settings(_Fields):
    """All that `main` needs: the fields of `GeneralSettings`, `lattice`, `clustering`, `analysis`.

    The general fields are stored once: `settings.general.verbose` is `settings.verbose`. One that
    is given by name as well as in `general` takes the value given by name.
    """

    _other_arguments = ("general",)
    #: The files that the settings come from, such as a job file.
    _sources: tuple[str, ...] = ()

    def __init__(self, *args: Any, general: GeneralSettings | None = None, **settings: Any) -> None:
        super().__init__(*args, **settings)
        if general is not None:
            self.general = general
            vars(self).update(settings)
        self._registered = _Registered()

    @property
    def general(self) -> GeneralSettings:
        return self

    @general.setter
    def general(self, general: GeneralSettings) -> None:
        _expect("general", general, GeneralSettings)
        for item in fields(GeneralSettings):
            setattr(self, item.name, getattr(general, item.name))

    def set_range_of_frames(self, start: int, end: int | None = None) -> None:
        """Work on the frames from `start` to `end`, both included; to the last without `end`."""
        frames = (start, -1 if end is None else end)
        check_range(frames)
        self.range_of_frames = frames

    def validate(self) -> None:
        super().validate()
        _expect("lattice", self.lattice, LatticeSettings).validate()
        _expect("clustering", self.clustering, ClusteringSettings).validate()
        _expect("analysis", self.analysis, AnalysisSettings).validate()

    def _inputs(self) -> list[Path]:
        """Every file or pattern that a run reads."""
        topology = [self.topology] if self.topology else []
        lattice = [self.lattice.lattice_file_location] if self.lattice.get_lattice_from_file else []
        return [*self._paths(), *topology, *lattice, *self._sources]

    def _boundaries(self, *, periodic: bool = True) -> Boundaries:
        """The lattice and, if `periodic`, the periodic axes that these settings impose."""
        matrix = self.lattice._matrix()
        return Boundaries(
            self._axes() if periodic else None,
            periodic and not isinstance(self.apply_pbc, str),
            None if matrix is None else matrix.tolist(),
            not self.lattice.apply_lattice_to_all_frames,
        )

    def _run(self, trajectory: Trajectory, frames: range, *, keep_frames: bool) -> Run:
        """The core's run of these settings over some frames."""
        return Run(
            trajectory,
            frames,
            self.clustering._rule(),
            boundaries=self._boundaries(),
            percolation=self.analysis._percolation(),
            skip_bad_frames=bool(self.skip_bad_frames),
            keep_frames=keep_frames,
            threads=self.threads,
        )


class SettingsBuilder:
    """Puts `Settings` together. Each `with_` method checks its group and returns the builder."""

    def __init__(self) -> None:
        self._settings = Settings()

    def with_general(self, general: GeneralSettings) -> Self:
        self._settings.general = _checked("general", general, GeneralSettings)
        return self

    def with_lattice(self, lattice: LatticeSettings) -> Self:
        self._settings.lattice = _checked("lattice", lattice, LatticeSettings)
        return self

    def with_clustering(self, clustering: ClusteringSettings) -> Self:
        self._settings.clustering = _checked("clustering", clustering, ClusteringSettings)
        return self

    def with_analysis(self, analysis: AnalysisSettings) -> Self:
        self._settings.analysis = _checked("analysis", analysis, AnalysisSettings)
        return self

    def build(self) -> Settings:
        """The settings so far. The builder can go on to make others."""
        settings = copy.copy(self._settings)
        settings._registered = _Registered()
        return settings


def _expect(name: str, group: object, kind: type[_G]) -> _G:
    if not isinstance(group, kind):
        raise checks.refuse(name, f"a {kind.__name__}", group)
    return group


def _checked(name: str, group: _G, kind: type[_G]) -> _G:
    _expect(name, group, kind).validate()
    return group
