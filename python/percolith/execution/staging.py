"""The files of a run, held back until all of them are written.

They wait in a hidden folder beside their places, so a run that fails leaves earlier results whole.
"""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Self

from ..errors import SettingsError
from ..utils.files import encoded, unpacked_name, write_bytes

#: How the name of the hidden folder starts.
PREFIX = ".unfinished-"


class Staging:
    """A block whose files take their places when it ends, unless it ends in an exception.

    Args:
        folder: Where the results go.
        check: Raises for a path that must not be written.
    """

    def __init__(self, folder: str, check: Callable[[str], None]) -> None:
        self._folder, self._check = Path(folder), check
        self._hidden = self._folder / f"{PREFIX}{os.urandom(6).hex()}"
        self._new_folders = [
            each for each in (self._folder, *self._folder.parents) if not os.path.lexists(each)
        ]
        #: The waiting file for each place.
        self._files: dict[str, str] = {}
        self._sequels: list[Callable[[], object]] = []
        self._tidying: list[Callable[[], object]] = []

    def __bool__(self) -> bool:
        """Whether the run writes anything."""
        return bool(self._files)

    def check(self, paths: Iterable[str]) -> None:
        """Refuse now any of these files that would be refused when it is added."""
        for path in paths:
            self._check(path)

    def scratch(self, name: str) -> str:
        """A path in the hidden folder, for a file that is then given to `add`."""
        if not self._hidden.is_dir():
            os.makedirs(self._folder, exist_ok=True)
            with _blaming(self._folder):
                self._hidden.mkdir()
        return os.path.join(self._hidden, name)

    def add(self, path: str, waiting: str) -> None:
        """Have the file `waiting` become `path` at the end."""
        self._check(path)
        if path in self._files:
            raise SettingsError(f"{path} would be written twice in one run")
        self._files[path] = waiting

    def write_text(self, path: str, text: str | Iterable[str]) -> None:
        """Write a file that becomes `path` at the end."""
        self.add(path, self.scratch(str(len(self._files))))
        # The file is hidden until it is whole, so a plain write will do.
        with _blaming(path), open(self._files[path], "wb") as file:
            file.writelines(encoded(text))

    def then(self, sequel: Callable[[], object]) -> None:
        """Call a function once the files are in their places."""
        self._sequels.append(sequel)

    def always(self, tidy: Callable[[], object]) -> None:
        """Call a function at the end, even if the run has failed."""
        self._tidying.append(tidy)

    @contextlib.contextmanager
    def attempt(self) -> Iterator[None]:
        """A part of the run whose files are dropped if it fails, while the rest goes on."""
        files, sequels = len(self._files), len(self._sequels)
        try:
            yield
        except BaseException:
            while len(self._files) > files:
                self._files.popitem()
            del self._sequels[sequels:]
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None:
                self._publish()
                for sequel in self._sequels:
                    sequel()
        finally:
            shutil.rmtree(self._hidden, ignore_errors=True)
            for tidy in self._tidying:
                tidy()
            for folder in self._new_folders:
                with contextlib.suppress(OSError):
                    folder.rmdir()

    def _publish(self) -> None:
        # What can be seen to fail does so before the first file is replaced.
        folders = {
            folder: os.path.realpath(folder) for folder in set(map(os.path.dirname, self._files))
        }
        for folder in folders:
            os.makedirs(folder or ".", exist_ok=True)
        places: dict[str, str] = {}
        for path in self._files:
            folder, name = os.path.split(path)
            is_plain = stat.S_ISREG(_mode(path) or stat.S_IFREG)
            if not is_plain and os.path.isdir(path):
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
            place = os.path.join(folders[folder], name) if is_plain else os.path.realpath(path)
            if (first := places.setdefault(place, path)) != path and not _is_stream(path):
                raise SettingsError(f"{first} and {path} are one file, so one would be lost")
        try:
            for path, waiting in self._files.items():
                _move(waiting, path)
        except KeyboardInterrupt:
            # Half of the new files beside half of the old ones would be worse than a short wait.
            for path, waiting in self._files.items():
                if os.path.exists(waiting) and not _is_stream(path):
                    _move(waiting, path)
            raise


def _mode(path: str) -> int:
    """The kind and the permissions of what is at a path, which may be a link; 0 if nothing is."""
    try:
        return os.lstat(path).st_mode
    except OSError:
        return 0


def _is_stream(path: str) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _move(waiting: str, path: str) -> None:
    """Rename the file, or else copy it: through a link, into a pipe, or to another disk."""
    if not (mode := _mode(path)) or stat.S_ISREG(mode):
        with contextlib.suppress(OSError):
            if mode:
                os.chmod(waiting, stat.S_IMODE(mode))
            return os.replace(waiting, path)
    with open(waiting, "rb") as file:
        parts = iter(lambda: file.read(1 << 20), b"")
        if unpacked_name(path) == path:
            return write_bytes(path, parts)
        # The bytes are compressed already, which `write_bytes` would do once more.
        with open(path, "wb") as target:
            target.writelines(parts)


@contextlib.contextmanager
def _blaming(path: str | Path) -> Iterator[None]:
    """Names the file that the user knows in place of the hidden one."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
