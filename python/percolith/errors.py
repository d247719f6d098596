"""The exceptions and warnings that Percolith raises."""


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
