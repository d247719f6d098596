"""Other packages' systems as frames, and back. A package is imported only when it is used."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..._native import frame as native
from .. import ase
from . import lammps, mdanalysis, pymatgen

#: For each kind of system, an attribute that only it has, and what turns it into a frame.
_ADAPTERS: dict[str, Callable[[Any], native.Frame]] = {
    "get_chemical_symbols": ase.frame_of,
    "select_atoms": mdanalysis.frame_of,
    "species_and_occu": pymatgen.frame_of,
    "gather_atoms": lammps.frame_of,
}


__all__ = ["adapter_for", "lammps", "mdanalysis", "pymatgen"]


def adapter_for(system: object) -> Callable[[Any], native.Frame] | None:
    """What turns `system` into a frame, if it is of a kind that is known."""
    return next((adapt for mark, adapt in _ADAPTERS.items() if hasattr(type(system), mark)), None)
