"""Do my particles join two electrodes, and at what load do my rods percolate?"""

import json
from pathlib import Path

import numpy as np
import pandas
import pytest
from questions import checks, simulations

#: The published thresholds of overlapping spheres, as n·4πr³/3, and of sticks, as nL².
SPHERES, STICKS = 0.341889, 5.63729

#: So many random arrangements of particles, which `shape` gives their size.
SCATTER = """
clear
dimension {dimension}
atom_style {style}
region box block 0 {edge} 0 {edge} {depth}
create_box 1 box
variable sample loop {samples}
label {name}
reset_timestep ${{sample}}
create_atoms 1 random {count} $({count}*1000+v_sample) NULL
{shape}
write_dump all custom {name}.dump id type x y z {columns} modify append yes
delete_atoms group all
next sample
jump SELF {name}
"""


def scatter(name, count, edge, samples, *, length=None, dimension=3):
    """The LAMMPS commands that write spheres of diameter 1, or rods of this length."""
    spheres = {"style": "sphere", "shape": "set group all diameter 1", "columns": "radius"}
    turn = f"mass 1 1\nset group all dipole/random $({count}*2000+v_sample) {length}"
    rods = {"style": "dipole", "shape": turn, "columns": "mux muy muz"}
    depth = f"0 {edge}" if dimension == 3 else "-0.5 0.5"
    sizes = {"count": count, "edge": edge, "depth": depth, "samples": samples}
    return SCATTER.format(name=name, dimension=dimension, **sizes, **(rods if length else spheres))


def test_the_packing_joins_its_walls_as_in_brute_force(simulate, per_frame):
    simulate(simulations.packing)
    rows = per_frame("clusters packing.dump --contact 0.05 --walls z")
    for row, frame in zip(rows.itertuples(), checks.dump_frames("packing.dump"), strict=True):
        points, radii = checks.positions(frame), frame.table.radius.to_numpy()
        lengths = checks.distances(points, points, frame.box, np.array([1, 1, 0]))
        labels = checks.components(
            len(points), np.argwhere(lengths <= radii[:, None] + radii + 0.05)
        )
        heights = points[:, 2], frame.box[2] - points[:, 2]
        below, above = (set(labels[height <= radii + 0.025]) for height in heights)
        assert row.percolation_probability == bool(below & above)
        checks.assert_sizes(row, checks.sizes_of(labels))
    assert set(rows.percolation_probability) == {0, 1}


def test_overlapping_spheres_percolate_at_the_published_density(simulate, per_frame):
    edge, volume = 18, np.pi / 6
    counts = {share: round(share * SPHERES * edge**3 / volume) for share in (0.8, 1, 1.2)}
    samples = {0.8: 4, 1: 16, 1.2: 4}
    scripts = (scatter(f"s{share}", counts[share], edge, samples[share]) for share in counts)
    simulate(simulations.lammps, "".join(scripts))
    for share in (0.8, 1.2):
        rows = per_frame(f"clusters s{share}.dump --contact 0 --walls z")
        assert set(rows.percolation_probability) == {share > 1}
    # About half of all boxes at the threshold wrap in some direction. One box scatters by 4%.
    diameters = 1 + per_frame("critical s1.dump --contact 0").critical_1d
    densities = counts[1] * volume * diameters**3 / edge**3
    assert densities.median() == pytest.approx(SPHERES, rel=0.035)


JOB = """
[general]
file_location = "rods"
apply_pbc = [true, true, {deep}]

[link]
rule = {{ kind = "rods", axis = "mu", radii = {radius} }}

[analysis.clusters]
[analysis.coordination]
"""


@pytest.fixture
def sweep(simulate, ask):
    """Sweeps over these numbers of random rods, and gives the JSON. `load` is their density."""

    def run(counts, radius, edge, samples, dimension, length):
        Path("rods").mkdir()
        loads = "".join(f"n{count},{count / edge**dimension}\n" for count in counts)
        Path("rods/info.csv").write_text("project_name,load\n" + loads)
        Path("rods.toml").write_text(JOB.format(radius=radius, deep=str(dimension == 3).lower()))
        scripts = (
            scatter(f"rods/n{count}", count, edge, samples, length=length, dimension=dimension)
            for count in counts
        )
        simulate(simulations.lammps, "".join(scripts))
        return json.loads(ask("sweep rods.toml --json"))

    return run


def test_rods_have_the_mean_degree_of_their_excluded_volume(sweep):
    length, width = 5, 0.5
    excluded = np.pi * (4 * width**3 / 3 + 2 * width**2 * length + width * length**2 / 2)
    rows = sweep([250, 400], width / 2, edge=20, samples=20, dimension=3, length=length)["rows"]
    assert [row["degree"] / row["load"] for row in rows] == pytest.approx([excluded] * 2, rel=0.05)


def test_sticks_in_a_plane_percolate_at_the_published_density(sweep):
    counts = [load * 10**2 for load in (5, 6, 7)]
    found = sweep(counts, 0, edge=10, samples=40, dimension=2, length=1)
    for row in found["rows"]:
        assert row["degree"] == pytest.approx(2 / np.pi * row["load"], rel=0.02)
    (crossing,) = found["thresholds"]["rods"]
    # A finite box wraps in both directions a little late, and in either a little early.
    assert STICKS < crossing["value"] < 1.1 * STICKS
    tables = [pandas.read_csv(f"exports/n{count}/frames.csv") for count in counts]
    halfway = np.interp(1, [table.dimension.mean() for table in tables], counts) / 10**2
    assert halfway == pytest.approx(STICKS, rel=0.03)
