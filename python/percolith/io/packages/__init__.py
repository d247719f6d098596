"""Files that other packages read. The core calls `claim` and `open` as it opens a trajectory."""

from __future__ import annotations

import importlib.util
import os

from ...errors import FormatError
from . import ase, mdanalysis, netcdf
from .source import Package, Request, Source

#: By the name of the format in the core.
_PACKAGES = {
    "ase": Package("ASE", ("ase",), ase.open),
    "mdanalysis": Package("MDAnalysis", ("MDAnalysis",), mdanalysis.open),
    "h5md": Package("MDAnalysis", ("MDAnalysis", "h5py"), mdanalysis.open_h5md),
    "netcdf4": Package("netCDF4", ("netCDF4",), netcdf.open),
}


def _missing(format: str) -> list[str]:
    return [name for name in _PACKAGES[format].modules if importlib.util.find_spec(name) is None]


def claim(path: os.PathLike[str]) -> str | None:
    """The format whose package is installed and takes the file for its own."""
    claims = {"ase": ase.claims, "mdanalysis": mdanalysis.claims}
    installed = (format for format in claims if not _missing(format))
    return next((format for format in installed if claims[format](os.fspath(path))), None)


def open(
    format: str, path: os.PathLike[str], kind: str | None, units: str | None, atoms: int | None
) -> Source:
    """Open a file with the package of `format`. The other arguments are those of `Request`."""
    if missing := _missing(format):
        raise FormatError(
            f"this file is read through {' and '.join(missing)}, which Python cannot find: "
            f"pip install {' '.join(missing)}"
        )
    return Source(_PACKAGES[format], Request(os.fspath(path), kind, units, atoms))
