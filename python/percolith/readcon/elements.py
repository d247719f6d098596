"""Symbols and atomic numbers, as far as readcon knows them."""

from .._native import io as native
from . import values

_URANIUM = 92
_NUMBERS = {native.element_symbol(z): z for z in range(1, _URANIUM + 1)} | {"D": 1, "T": 1}


def symbol_to_atomic_number(symbol: str) -> int:
    """The atomic number of an element up to uranium (Z = 92).

    Deuterium (`D`) and tritium (`T`) give 1. Any other text gives the sentinel 0.
    """
    return _NUMBERS.get(values.text("symbol", symbol), 0)


def atomic_number_to_symbol(atomic_number: int) -> str:
    """The symbol of an element up to uranium (Z = 92). Any other number gives the sentinel `X`."""
    number = values.unsigned("atomic_number", atomic_number)
    return native.element_symbol(number if number <= _URANIUM else 0)
