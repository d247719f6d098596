"""The exceptions and warnings that Percolith raises."""

import inspect
import warnings


class PercolithError(Exception):
    """The base of Percolith's own errors."""


class FormatError(PercolithError, ValueError):
    """A file is damaged or not understood. The message names the file, frame and line."""


class SettingsError(PercolithError, ValueError):
    """A setting or argument is wrong or does not fit the data. The message names it."""


class PercolithWarning(UserWarning):
    """The base of Percolith's own warnings."""


class TruncatedFileWarning(PercolithWarning):
    """The last frame of a file is cut off, and only the whole frames are read."""


def warn(message: str, category: type[Warning] = PercolithWarning) -> None:
    """Issue a warning that points at the first caller outside Percolith."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "percolith":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
