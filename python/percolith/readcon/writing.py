"""Writing CON files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._native import io as native
from ..utils.checks import Path
from . import values
from .errors import as_con_error
from .features import refuse_mpi
from .frame import ConFrame
from .record import FORMAT, Record, write


def _records(frames: Iterable[ConFrame]) -> Iterator[Record]:
    for frame in frames:
        if not isinstance(frame, ConFrame):
            raise TypeError(
                f"frames must be an iterable of ConFrame objects, not of {type(frame).__name__}; "
                "percolith.write takes Percolith's own frames"
            )
        yield frame.to_record()


def _decimals(precision: int | None) -> int | None:
    return None if precision is None else values.unsigned("precision", precision)


def write_con(
    path: Path,
    frames: Iterable[ConFrame],
    precision: int | None = None,
    compression: str | None = None,
    *,
    canonical: bool = False,
    comm: None = None,
    mode: str = "auto",
) -> None:
    """Write frames as version 3. The file appears whole or not at all.

    Args:
        path: A suffix such as `.gz` compresses the file.
        frames: The atoms of each are grouped by symbol. Their ids must differ.
        precision: The number of decimals; by default numbers read back to the same bits.
        compression: `"none"`, `"gzip"`, `"bzip2"`, `"xz"` or `"zstd"`, in place of the suffix.
        canonical: Changes nothing, since the keys of the metadata are always sorted.
        comm, mode: readcon's options for MPI. A communicator is refused.
    """
    refuse_mpi(comm)
    write(path, _records(frames), _decimals(precision), compression)


def write_con_string(
    frames: Iterable[ConFrame], precision: int | None = None, *, canonical: bool = False
) -> str:
    """The text that `write_con` would write."""
    decimals = _decimals(precision)
    with as_con_error():
        natives = (record.to_native() for record in _records(frames))
        return "".join(native.con_text(frame, FORMAT, decimals)[0] for frame in natives)
