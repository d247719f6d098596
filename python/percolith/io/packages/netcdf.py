"""Reading NetCDF-4 files of Amber's convention, through netCDF4.

Only the container differs from classic NetCDF. So each frame is copied into a classic file in
memory, and the core's reader says what its variables mean.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ..._native import frame as native
from ..._native.io import Trajectory
from ...errors import FormatError
from .source import Opened, Request


@contextmanager
def open(request: Request) -> Iterator[Opened]:
    """Open a trajectory or a restart, as Amber, cpptraj, LAMMPS or ASE write them."""
    from netCDF4 import Dataset

    with Dataset(request.path) as file:
        if "atom" not in file.dimensions:
            raise FormatError('this NetCDF file has no dimension "atom", as those of Amber have')
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        frames = len(file.dimensions["frame"]) if "frame" in file.dimensions else 1
        counts = [len(file.dimensions["atom"])] * frames
        yield Opened(lambda: counts, partial(_read, file, request.units))


def _read(file: Any, units: str | None, index: int) -> native.Frame:
    try:
        return Trajectory.from_bytes(_classic(file, index), json.dumps({"units": units})).read(0)
    except FormatError as error:
        # Those are places in the copy.
        raise FormatError(re.sub(r"^((frame|byte) \d+[,:] )+", "", str(error))) from None


def _classic(file: Any, index: int) -> bytes:
    """A classic NetCDF file of one frame."""
    from netCDF4 import Dataset

    copy = Dataset("frame.nc", "w", format="NETCDF3_64BIT_DATA", memory=1)
    try:
        copy.setncatts(_attributes(file))
        for name, dimension in file.dimensions.items():
            copy.createDimension(name, None if name == "frame" else len(dimension))
        variables = [
            variable
            for variable in file.variables.values()
            if isinstance(variable.datatype, np.dtype) and "frame" not in variable.dimensions[1:]
        ]
        for variable in variables:
            created = copy.createVariable(
                variable.name, variable.dtype.str[1:], variable.dimensions
            )
            created.setncatts(_attributes(variable))
        copy.set_auto_maskandscale(False)
        for variable in variables:
            is_per_frame = variable.dimensions[:1] == ("frame",)
            copy[variable.name][...] = variable[slice(index, index + 1) if is_per_frame else ...]
    finally:
        content = copy.close()
    return bytes(content)


def _attributes(holder: Any) -> dict[str, Any]:
    """The attributes of a file or a variable that classic NetCDF can hold."""
    values = {name: holder.getncattr(name) for name in holder.ncattrs() if name[0] != "_"}
    return {name: value for name, value in values.items() if not isinstance(value, list)}
