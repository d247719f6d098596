"""The title banner, progress colours, and tidying of result files."""

from __future__ import annotations

import colorsys
import os
import sys

from .files import read_text, write_text

__all__ = [
    "generate_color_gradient",
    "print_title",
    "print_title_to_file",
    "remove_duplicate_lines",
]


def title(version: str) -> str:
    """The banner, with its last line end."""
    return (
        "  o---o   o---o\n"
        f"      |   |      Percolith {version}\n"
        "  o   o---o---o  clusters and percolation\n"
    )


def print_title(__version__: str) -> None:
    """Print the banner with this version, in blue on a terminal."""
    colored = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    print(f"\033[94m{title(__version__)}\033[0m" if colored else title(__version__))


def print_title_to_file(__version__: str, path: str | os.PathLike[str]) -> None:
    """Replace the file at `path` by the banner with this version."""
    write_text(path, title(__version__))


def generate_color_gradient(num_iterations: int) -> list[tuple[int, int, int]]:
    """That many RGB colours from red to blue. For 0 it is red alone, and for 1 both."""
    steps = max(num_iterations - 1, 1)
    hues = [0.0] if num_iterations <= 0 else [2 / 3 * step / steps for step in range(steps + 1)]
    colors = (colorsys.hsv_to_rgb(hue, 1.0, 1.0) for hue in hues)
    return [
        (round(255 * red), round(255 * green), round(255 * blue)) for red, green, blue in colors
    ]


def remove_duplicate_lines(filepath: str | os.PathLike[str]) -> None:
    """Keep only the first of equal lines in a file."""
    write_text(filepath, (f"{line}\n" for line in dict.fromkeys(read_text(filepath).splitlines())))
