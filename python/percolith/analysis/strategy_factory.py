"""The strategy that settings ask for."""

from __future__ import annotations

from ..config import checks
from ..config.settings import Settings
from ..core.frame import Frame
from .strategies import (
    BaseClusteringStrategy,
    BondingStrategy,
    CoordinationStrategy,
    DistanceStrategy,
    SharedStrategy,
)


class StrategyFactory:
    """Chooses the strategy for one frame."""

    def __init__(self, frame: Frame, settings: Settings) -> None:
        self._frame = frame
        self._registered = settings._registered

    def register_strategy(self, strategy: BaseClusteringStrategy) -> None:
        """Use this strategy for these settings. For each other frame its class makes a new one."""
        if not isinstance(strategy, BaseClusteringStrategy):
            raise checks.refuse("a strategy", "an instance of BaseClusteringStrategy", strategy)
        self._registered.strategy = strategy

    def get_strategy(self, settings: Settings) -> BaseClusteringStrategy | None:
        """The registered strategy, else the one that fits; `None` for an unknown criterion."""
        if (own := self._registered.strategy) is not None:
            return own if own.frame is self._frame else type(own)(self._frame, settings)
        clustering = settings.clustering
        if clustering.with_number_of_shared:
            return SharedStrategy(self._frame, settings)
        if clustering.with_coordination_number:
            return CoordinationStrategy(self._frame, settings)
        kind = {"distance": DistanceStrategy, "bond": BondingStrategy}.get(clustering.criterion)
        return None if kind is None else kind(self._frame, settings)
