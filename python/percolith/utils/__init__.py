"""Geometry, terminal output and performance records."""

from . import aesthetics, geometry, performance
from .performance import Performance

__all__ = ["Performance", "aesthetics", "geometry", "performance"]
