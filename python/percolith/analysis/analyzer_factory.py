"""Analyzers by name."""

from __future__ import annotations

from ..config import checks
from ..config.settings import Settings
from .analyzers.base_analyzer import BaseAnalyzer
from .analyzers.observables import ANALYZERS


class AnalyzerFactory:
    """The nine built-in analyzers, and those that were registered for these settings."""

    def __init__(self, settings: Settings, verbose: bool = True) -> None:
        self._registered = settings._registered.analyzers
        self._built_in = {kind.__name__: kind(settings) for kind in ANALYZERS}

    def register_analyzer(self, analyzer: BaseAnalyzer) -> None:
        """Have `main(settings)` run this analyzer, in place of any whose class has its name."""
        if not isinstance(analyzer, BaseAnalyzer):
            raise checks.refuse("an analyzer", "an instance of BaseAnalyzer", analyzer)
        self._registered[type(analyzer).__name__] = analyzer

    def get_analyzer(self, analyzer_name: str) -> BaseAnalyzer | None:
        """The analyzer whose class has this name."""
        return self._registered.get(analyzer_name, self._built_in.get(analyzer_name))
