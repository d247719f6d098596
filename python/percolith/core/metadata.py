"""The typed view of a frame's metadata."""

from __future__ import annotations

from .columns import Columns


class Metadata(Columns):
    """The part of `Frame` that knows the keys which CON files reserve."""
