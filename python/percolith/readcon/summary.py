"""The numbers by which readcon's database indexes a frame."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

import numpy as np

from .record import Record

_NUMBERS = ("time", "timestep", "frame_index", "neb_bead", "neb_band", "charge", "magmom")


def _finite(value: object) -> float | None:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number and math.isfinite(value) else None  # type: ignore[arg-type]


def _volume(record: Record) -> float | None:
    if (lattice := record.metadata.get("lattice_vectors")) is not None:
        first, second, third = np.array(lattice, dtype=float)
        volume = abs(float(first @ np.cross(second, third)))
    else:
        cosines = [math.cos(math.radians(angle)) for angle in record.header.angles]
        square = 1 - sum(cosine**2 for cosine in cosines) + 2 * math.prod(cosines)
        volume = math.prod(record.header.cell) * math.sqrt(max(square, 0))
    return _finite(volume) if volume > 0 else None


def summarize(record: Record) -> dict[str, Any]:
    """The dictionary of `ConFrame.index_projection`."""
    arrays, metadata = record.arrays, record.metadata
    counts = sorted(Counter(arrays["symbols"].tolist()).items())
    energy, forces, pbc = _finite(metadata.get("energy")), arrays.get("forces"), metadata.get("pbc")
    masses = Counter(arrays["masses"].tolist() if "masses" in arrays else [])
    mass = sum(count * each for each, count in masses.items())
    present = {
        "has_forces": "forces" in arrays,
        "has_velocities": "velocities" in arrays,
        "has_energy": energy is not None or "energies" in arrays,
    }
    return {
        "n_atoms": len(arrays["symbols"]),
        "formula": "|".join(f"{symbol}:{count}" for symbol, count in counts),
        "energy": energy,
        "fmax": None if forces is None else _finite(np.linalg.norm(forces, axis=1).max()),
        "total_mass": _finite(mass) if counts else None,
        "cell_volume": _volume(record),
        "sections_mask": sum(flag << bit for bit, flag in enumerate(present.values())),
        **present,
        "symbols": [symbol for symbol, _ in counts],
        "species_counts": counts,
        **{key: _finite(metadata.get(key)) for key in _NUMBERS},
        "pbc": tuple(pbc) if isinstance(pbc, list | tuple) else None,
    }
