"""Failures as programs for readcon expect them."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import FormatError, SettingsError


class ConError(FormatError, OSError):
    """A file or a frame breaks the rules of CON. It is an `OSError` and a `ValueError`."""


@contextmanager
def as_con_error() -> Iterator[None]:
    """Raise `ConError` for what Percolith refuses to read or write."""
    try:
        yield
    except (FormatError, SettingsError) as error:
        raise ConError(str(error)) from None
