"""The options that several commands have."""

import click

as_json = click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
quiet = click.option("--quiet", "-q", is_flag=True, help="No progress and no notes.")
verbose = click.option(
    "--verbose", "-v", is_flag=True, help="Also show the settings and each step."
)
threads = click.option(
    "--threads", type=int, metavar="N", help="Threads to use [default: one per core]."
)
report = click.option("--report", is_flag=True, help="Also write report.html.")
clean = click.option(
    "--clean", is_flag=True, help="Remove an earlier run's files that this one does not replace."
)
resume = click.option("--resume", is_flag=True, help="Repeat only what a killed run left undone.")
mpi = click.option("--mpi", is_flag=True, help="Share the work among the ranks of mpiexec.")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster.")
format = click.option(
    "--format", metavar="NAME", help="The input's format, if its name and content do not show it."
)
topology = click.option("--topology", metavar="FILE", help="A file that names the atoms.")
type_map = click.option(
    "--type-map", multiple=True, metavar="1=Si,2=O", help="New names for the types of atoms."
)
atom_style = click.option(
    "--atom-style", metavar="STYLE", help="The atom style of a LAMMPS data file."
)
strict = click.option("--strict", is_flag=True, help="Refuse a file whose last frame is cut off.")
frames = click.option(
    "--frames", metavar="START:STOP:STEP", help="The frames, as a Python slice; or one frame."
)
