"""The options that settle what a file leaves unsaid."""

import click

units = click.option(
    "--units", metavar="STYLE", help="Units that the input does not state, such as real or metal."
)
con_angles = click.option(
    "--con-angles",
    metavar="ORDER",
    help="A CON input's angles: alpha-beta-gamma, or gamma-beta-alpha (eOn up to 3.1).",
)
