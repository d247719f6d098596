"""`percolith clusters`"""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Sequence
from typing import Any

import click

from ..config import checks
from ..config.settings import (
    AnalysisSettings,
    ClusteringSettings,
    Cutoff,
    LatticeSettings,
    Settings,
)
from ..errors import SettingsError, silenced
from ..io.reader import TrajectoryReader
from ..main import main
from ..utils.files import file_name, unpacked_name
from . import common, options, reading


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--link",
    required=True,
    metavar="A-B|A-X-B",
    help="The types to link, directly or through a bridge.",
)
@click.option(
    "--cutoff",
    multiple=True,
    metavar="A-B=Å",
    help="A cutoff; may be repeated [default: the first minimum of g(r)].",
)
@click.option(
    "--coordination",
    metavar="LOW-HIGH",
    help="Cluster the nodes of each coordination number apart.",
)
@click.option(
    "--pairing",
    default="pairwise",
    metavar="MODE",
    help="Which coordinations link: pairwise, mixing, alternating or together.",
)
@click.option(
    "--shared", type=int, metavar="N", help="Link only nodes that share exactly N neighbours."
)
@click.option("--select", metavar="MASK", help="Ignore the atoms outside this Amber mask.")
@click.option("--min-size", default=2, metavar="N", help="The fewest nodes in a cluster.")
@click.option(
    "--dimension",
    type=int,
    metavar="1|2|3",
    help="The dimension that percolates [default: the periodic axes].",
)
@options.frames
@click.option(
    "--lattice", metavar="A,B,C", help="A cell in place of the file's: three edges or nine numbers."
)
@click.option(
    "--pbc", metavar="AXES", help="The periodic axes, such as xy, or none [default: the file's]."
)
@click.option(
    "--out", metavar="DIR", help="Write the .dat files to DIR/NAME, where NAME is the input's."
)
@click.option("--unwrapped", is_flag=True, help="Also write each frame's clusters, unwrapped.")
@options.report
@options.clean
@options.format
@options.topology
@options.type_map
@options.atom_style
@reading.units
@reading.con_angles
@options.strict
@click.option("--skip-bad-frames", is_flag=True, help="Leave out damaged frames.")
@options.threads
@options.as_json
@options.quiet
@options.verbose
def command(
    files: Sequence[str],
    link: str,
    cutoff: Sequence[str],
    coordination: str | None,
    pairing: str,
    shared: int | None,
    select: str | None,
    min_size: int,
    dimension: int | None,
    frames: str | None,
    lattice: str | None,
    pbc: str | None,
    out: str | None,
    unwrapped: bool,
    report: bool,
    clean: bool,
    format: str | None,
    topology: str | None,
    type_map: Sequence[str],
    atom_style: str | None,
    units: str | None,
    con_angles: str | None,
    strict: bool,
    skip_bad_frames: bool,
    threads: int | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
) -> None:
    """Find the clusters of a trajectory, and whether they percolate.

    Several files are one trajectory. The table has means and standard errors over the frames.
    With --report or --unwrapped but no --out, the files go to exports/NAME.

    \b
    Examples:
      percolith clusters glass.xyz --link Si-O-Si --cutoff Si-O=2.3 --coordination 4-6
      percolith clusters run.xtc --topology run.gro --link OW-OW --frames 0:100:5 --out results
    """
    progress = common.start(quiet, verbose)
    types = link.split("-")
    if len(types) not in (2, 3) or not all(types):
        raise checks.refuse("--link", "two or three types, like Si-Si or Si-O-Si", link)
    written = out is not None or report or unwrapped
    if clean and not written:
        raise SettingsError("--clean needs a run that writes files: add --out")
    name = "stdin" if files[0] == "-" else unpacked_name(os.path.basename(files[0]))
    settings = Settings(
        project_name=file_name(os.path.splitext(name)[0] or "clusters"),
        export_directory="exports" if out is None else out,
        file_location=files[0] if len(files) == 1 else list(files),
        apply_pbc=_axes(pbc),
        verbose=verbose and not quiet,
        format=format,
        topology=topology,
        type_map=common.type_map(type_map),
        atom_style=atom_style,
        units=units,
        con_angles=con_angles,
        strict=strict,
        skip_bad_frames=skip_bad_frames,
        threads=threads,
        lattice=_lattice(lattice),
        clustering=ClusteringSettings(
            criterion="bond" if len(types) == 3 else "distance",
            connectivity=types,
            cutoffs=_cutoffs(
                cutoff, types, len(types) == 2 and (coordination, shared) != (None, None)
            ),
            selection=select,
            min_cluster_size=min_size,
            with_number_of_shared=shared is not None,
            shared_threshold=1 if shared is None else shared,
            with_printed_unwrapped_clusters=unwrapped,
            print_mode="connectivity" if unwrapped else "none",
            **_coordination(coordination, pairing, types),
        ),
        analysis=AnalysisSettings(with_all=written, percolation_dimension=dimension),
    )
    _choose_frames(settings, common.frame_slice(frames))
    results = main(settings, progress=progress, clean=clean, report_follows=report)
    common.show_results(results, as_json=as_json, report=report, written=written)


def _cutoffs(given: Sequence[str], types: list[str], counts_others: bool) -> list[Cutoff]:
    """Those that are given, and an automatic one for each other step of the link."""
    steps = list(itertools.pairwise(types))
    if len(given) == 1 and "=" not in given[0] and not re.search(r"[A-Za-z]-", given[0]):
        given = [f"{a}-{b}={given[0]}" for a, b in steps]
    cutoffs = []
    for pair, distance in common.pairs("--cutoff", given, "Si-O=2.3"):
        try:
            first, second = pair.split("-")
            cutoffs.append(Cutoff(first, second, "auto" if distance == "auto" else float(distance)))
        except ValueError:
            raise checks.refuse("--cutoff", "like Si-O=2.3", f"{pair}={distance}") from None
    for cutoff in cutoffs:
        if not {cutoff.type1, cutoff.type2} <= {*types} and not counts_others:
            raise SettingsError(
                f"--cutoff {cutoff.type1}-{cutoff.type2} is not part of {'-'.join(types)}"
            )
    for step in steps:
        if not any({cutoff.type1, cutoff.type2} == set(step) for cutoff in cutoffs):
            cutoffs.append(Cutoff(*step, "auto"))
    return cutoffs


def _coordination(text: str | None, pairing: str, types: list[str]) -> dict[str, Any]:
    checks.choice("--pairing", pairing, ("pairwise", "mixing", "alternating", "together"))
    counted = types[1] if len(types) == 3 else "all_types"
    if text is None:
        return {"shared_mode": counted}
    if not (ends := re.fullmatch(r"(\d+)(?:-(\d+))?", text, re.ASCII)):
        raise checks.refuse("--coordination", "like 4-6, or one number", text)
    return {
        "shared_mode": counted,
        "with_coordination_number": True,
        "coordination_mode": counted,
        "coordination_range": [int(ends[1]), int(ends[2] or ends[1])],
        **({} if pairing == "together" else {f"with_{pairing}": True}),
    }


def _axes(text: str | None) -> Any:
    if text is None:
        return "auto"
    if text != "none" and not re.fullmatch("[xyz]+", text):
        raise checks.refuse("--pbc", "axes, like xyz or xy, or none", text)
    return [axis in text for axis in "xyz"]


def _lattice(text: str | None) -> LatticeSettings:
    if text is None:
        return LatticeSettings()
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise checks.refuse("--lattice", "three or nine numbers", text) from None
    return LatticeSettings(
        apply_custom_lattice=True, custom_lattice=numbers * (3 if len(numbers) == 1 else 1)
    )


def _choose_frames(settings: Settings, wanted: slice) -> None:
    count = 2**62
    if min(wanted.start or 0, wanted.stop or 0) < 0:
        with silenced():
            count = len(TrajectoryReader(settings).trajectory)
    if not (frames := range(count)[wanted]):
        raise SettingsError("--frames selects no frame")
    settings.range_of_frames = frames[0], -1 if wanted.stop is None else frames[-1]
    settings.frame_step = frames.step
