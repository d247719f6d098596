"""The readers of a run, and the base for users' own."""

from .base_reader import BaseReader, FrameIndex
from .reader_factory import ReaderFactory
from .trajectory_reader import LAMMPSReader, TrajectoryReader, XYZReader

__all__ = [
    "BaseReader",
    "FrameIndex",
    "LAMMPSReader",
    "ReaderFactory",
    "TrajectoryReader",
    "XYZReader",
]
