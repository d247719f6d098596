"""The Python interface of readcon 0.17: `import percolith.readcon as readcon`.

As in readcon, a `ConFrame` has the numbers of its file, in the file's units. `iter_frames` and
`ConFrameBuilder` are Percolith's own, and give its `Frame`.
"""

from ..io.con_format import CON_SPEC_VERSION, ConFrameBuilder, iter_frames
from ..version import __version__
from .atom import Atom
from .elements import atomic_number_to_symbol, symbol_to_atomic_number
from .errors import ConError
from .features import (
    evaluate_selection_on_frames,
    has_chemfiles_support,
    has_mpi_support,
    has_parallel_support,
    select_atom_indices,
    select_atom_positions_on_frames,
    select_on_frame,
)
from .frame import ConFrame
from .other_formats import (
    convert_to_con,
    read_chemfiles,
    read_chemfiles_first,
    read_chemfiles_memory,
    read_chemfiles_nsteps,
    read_chemfiles_nth,
)
from .reading import (
    ConFrameIterator,
    count_frames,
    iter_con,
    read_all_frames,
    read_con,
    read_con_as_ase,
    read_con_string,
    read_first_frame,
    read_nth_frame,
)
from .writing import write_con, write_con_string

__all__ = [
    "CON_SPEC_VERSION",
    "Atom",
    "ConError",
    "ConFrame",
    "ConFrameBuilder",
    "ConFrameIterator",
    "__version__",
    "atomic_number_to_symbol",
    "convert_to_con",
    "count_frames",
    "evaluate_selection_on_frames",
    "has_chemfiles_support",
    "has_mpi_support",
    "has_parallel_support",
    "iter_con",
    "iter_frames",
    "read_all_frames",
    "read_chemfiles",
    "read_chemfiles_first",
    "read_chemfiles_memory",
    "read_chemfiles_nsteps",
    "read_chemfiles_nth",
    "read_con",
    "read_con_as_ase",
    "read_con_string",
    "read_first_frame",
    "read_nth_frame",
    "select_atom_indices",
    "select_atom_positions_on_frames",
    "select_on_frame",
    "symbol_to_atomic_number",
    "write_con",
    "write_con_string",
]
