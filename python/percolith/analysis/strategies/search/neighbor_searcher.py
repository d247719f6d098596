"""The core's neighbour search, for strategies that work on `Node` objects."""

from __future__ import annotations

from ....config.settings import Settings
from ....core.frame import Frame
from ....cutoffs import resolve_cutoffs


class NeighborSearcher:
    """Gives each node of a frame its neighbours and its coordination number."""

    def __init__(self, frame: Frame, settings: Settings) -> None:
        self.frame = frame
        self.settings = settings

    def execute(self) -> None:
        """Search with the cutoffs and boundaries of the settings."""
        frame, settings = self.frame, self.settings
        if frame._settings is not settings:
            frame._settings = settings
            frame.initialize_nodes()
        frame._native = settings._boundaries().impose(frame._native)
        frame._network.search(
            frame._native, resolve_cutoffs(settings.clustering, [frame])[0]._rule()
        )
