"""Distances, angles and wrapping, exact in any cell. Rows of a lattice are its vectors."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._native.geometry import Periodicity
from ..errors import SettingsError
from .arrays import Floats, lattice_matrix, numbers

__all__ = [
    "calculate_direct_angle",
    "calculate_direct_distance",
    "calculate_gyration_radius",
    "calculate_pbc_angle",
    "calculate_pbc_distance",
    "cartesian_to_fractional",
    "fractional_to_cartesian",
    "wrap_position",
    "wrap_positions",
]


def wrap_positions(positions: ArrayLike, lattice: ArrayLike) -> Floats:
    """The image of each position that lies inside the cell."""
    points = _points(positions)
    return _periodicity(lattice).wrap(points.reshape(-1, 3)).reshape(points.shape)


def wrap_position(position: ArrayLike, lattice: ArrayLike) -> Floats:
    """The image of one position that lies inside the cell."""
    return wrap_positions(position, lattice)


def calculate_direct_distance(position1: ArrayLike, position2: ArrayLike) -> float:
    """The distance between two points."""
    return float(np.linalg.norm(_between(position1, position2)))


def calculate_pbc_distance(position1: ArrayLike, position2: ArrayLike, lattice: ArrayLike) -> float:
    """The distance from one point to the nearest image of the other."""
    return float(np.linalg.norm(_between(position1, position2, lattice)))


def calculate_direct_angle(
    position1: ArrayLike, position2: ArrayLike, position3: ArrayLike
) -> float:
    """The angle at `position2`, in degrees."""
    return _angle(_between(position2, position1), _between(position2, position3))


def calculate_pbc_angle(
    position1: ArrayLike, position2: ArrayLike, position3: ArrayLike, lattice: ArrayLike
) -> float:
    """The angle at `position2` between the nearest images of the others, in degrees."""
    return _angle(_between(position2, position1, lattice), _between(position2, position3, lattice))


def cartesian_to_fractional(position: ArrayLike, lattice: ArrayLike) -> Floats:
    """One position or several, in units of the cell vectors."""
    _periodicity(lattice)  # Refuses a flat cell by name.
    return np.asarray(_points(position) @ np.linalg.inv(lattice_matrix("lattice", lattice)))


def fractional_to_cartesian(position: ArrayLike, lattice: ArrayLike) -> Floats:
    """One position or several that are in units of the cell vectors, in Å."""
    return _points(position) @ lattice_matrix("lattice", lattice)


def calculate_gyration_radius(positions: ArrayLike, center_of_mass: ArrayLike) -> float:
    """The root mean square distance of the positions from a centre; 0 without positions."""
    if np.size(positions) == 0:
        return 0.0
    return float(np.sqrt(np.square(_between(center_of_mass, positions)).sum(axis=-1).mean()))


def _points(value: ArrayLike) -> Floats:
    points = numbers("a position", value, np.float64)
    if points.shape[-1:] != (3,):
        raise SettingsError(f"a position has three coordinates, but the shape is {points.shape}")
    return points


def _periodicity(lattice: ArrayLike) -> Periodicity:
    return Periodicity(lattice_matrix("lattice", lattice).tolist(), (True, True, True))


def _between(start: ArrayLike, end: ArrayLike, lattice: ArrayLike | None = None) -> Floats:
    vector = _points(end) - _points(start)
    return (
        vector if lattice is None else _periodicity(lattice).minimum_image(vector.reshape(1, 3))[0]
    )


def _angle(first: Floats, second: Floats) -> float:
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(first, second)), first @ second)))
