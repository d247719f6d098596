"""`percolith clusters`, the one analysis that can also write what it found."""

import click

from .analysis import command_of

command = command_of(
    "clusters",
    click.option("--unwrapped", is_flag=True, help="Also write each frame's clusters, unwrapped."),
)
