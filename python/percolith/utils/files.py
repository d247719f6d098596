"""Small text files: read in any usual encoding, written whole, with users' text kept harmless."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
from collections.abc import Iterable, Iterator

from .._native import io as native
from ..errors import FormatError, warn

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Western code page, with plain line ends."""
    with open(os.path.expanduser(path), "rb") as file:
        data = file.read()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise FormatError(f"{os.fspath(path)}, byte {error.start}: not {encoding}") from None
        text = data.decode("cp1252", errors="replace")
        warn(f"{os.fspath(path)} is not UTF-8, so it is read as Western text (Windows-1252)")
    return re.sub(r"\r\n?", "\n", text)


def write_text(path: str | os.PathLike[str], text: str | Iterable[str]) -> None:
    """Write a file in UTF-8, whole or not at all, making its folder if need be."""
    write_bytes(path, encoded(text))


def encoded(text: str | Iterable[str]) -> Iterable[bytes]:
    """A text, or its parts, in UTF-8."""
    parts = [text] if isinstance(text, str) else text
    return (part.encode("utf-8", "backslashreplace") for part in parts)


def write_bytes(path: str | os.PathLike[str], parts: Iterable[bytes]) -> None:
    """Write a file whole or not at all, making its folder if need be.

    A symbolic link is followed, the mode of an earlier file is kept, and a pipe or a device gets
    the bytes as they come.
    """
    native.write_file(path, parts)


def sparing(paths: Iterable[str | os.PathLike[str] | None]) -> contextlib.closing[native.Inputs]:
    """A block in which this thread cannot write to the files or patterns `paths`, by any name.

    Its value has `check(output)`, to refuse an output before the work is done, and `holds(output)`.
    """
    return contextlib.closing(native.Inputs([path for path in paths if path is not None]))


def is_pipe(path: str | os.PathLike[str]) -> bool:
    """Whether `path` is `-`, a pipe or the like, which only this run in this process can read."""
    return native.is_pipe(path)


@contextlib.contextmanager
def keeping_pipes() -> Iterator[None]:
    """A block in which a pipe that this thread opens again gives the same content again."""
    with contextlib.closing(native.KeptPipes()):
        yield


def describe(error: BaseException) -> str:
    """An error's message, with the file first if it is about one."""
    if isinstance(error, OSError) and error.strerror and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return str(error) or type(error).__name__


def file_name(label: str) -> str:
    """`label` as part of a file name: whatever could leave the folder is percent-encoded."""
    return re.sub(r'[\x00-\x1f/\\:*?"<>|%]|^\.', lambda found: f"%{ord(found[0]):02X}", label)


def one_line(text: str) -> str:
    """`text` with a space for each control character."""
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", text)


def csv_cell(text: str) -> str:
    """`text` as one cell that starts neither a formula nor a comment."""
    text = one_line(text)
    if text.lstrip().startswith(("=", "+", "-", "@", "#")):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if re.search('[",;]', text) else text


def unpacked_name(name: str) -> str:
    """A file's name without its compression suffix."""
    return re.sub(r"\.(gz|bz2|xz|zstd?)$", "", name, flags=re.IGNORECASE)
