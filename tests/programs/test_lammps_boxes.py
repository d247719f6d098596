"""Every kind of box in every style of output, against LAMMPS's own atoms and clusters."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from programs import lammps_runs
from programs.compare import assert_same_sites, atom_clusters, cases, marks, partition

import percolith

pytestmark = marks("lammps")

CUTOFF = 2.6
BLOCK = "region box block -3 11 2 17 5 18\ncreate_box 2 box"
PRISM = "region box prism -3 11 2 17 5 18 -4 3 -5\ncreate_box 2 box"
SQUARE = "region box block -3 25 2 29 -0.5 0.5\ncreate_box 2 box"
RHOMBUS = "region box prism -3 25 2 29 -0.5 0.5 9 0 0\ncreate_box 2 box"
GENERAL = """
    lattice custom 1 a1 12 5 -3 a2 -2 13 4 a3 5 -1 14 basis 0 0 0 triclinic/general
    create_box 2 NULL -0.2 0.8 0.1 1.1 0 1
    lattice none 1.0
"""
# The boundaries, the box, and what acts on it.
BOXES = {
    "orthogonal": ("p p p", BLOCK, ""),
    "tilted": ("p p p", PRISM, ""),
    "general": ("p p p", GENERAL, ""),
    "sheared": ("p p p", PRISM, "fix shear all deform 1 xy final -9 z scale 0.9 remap x"),
    "shrink-wrapped": ("s s s", BLOCK, ""),
    "slab": ("p p f", BLOCK, "fix walls all wall/reflect zlo EDGE zhi EDGE"),
    "wire": ("m p fs", BLOCK, "fix walls all wall/reflect zlo EDGE"),
    "tilted-slab": ("p p s", PRISM, ""),
    "flat": ("p p p", SQUARE, ""),
    "flat-tilted": ("p p p", RHOMBUS, ""),
}
# The style, its columns and its modifiers.
DUMPS = {
    "atom.lammpstrj": ("atom", "", ""),
    "atom-images.lammpstrj": ("atom", "", "scale no image yes"),
    "plain.dump": ("custom", "id type x y z vx vy vz fx fy fz", "units yes time yes"),
    "elements.dump": ("custom", "element xs ys zs id", "element Si O"),
    "unwrapped.dump": ("custom", "id type xu yu zu", ""),
    "scaled-unwrapped.dump": ("custom", "id type xsu ysu zsu", ""),
    "scaled-images.dump": ("custom", "id type xs ys zs ix iy iz", ""),
    "mixed.dump": ("custom", "id type xu ys z", ""),
    "all.dump": ("custom", "id type x y z xu yu zu ix iy iz", ""),
    "renamed.dump": ("custom", "id type x y z c_cluster", "colname c_cluster Cluster"),
    "no-z.dump": ("custom", "id type x y", ""),
    "step.*.dump": ("custom", "id type x y z", ""),
    "run.xyz": ("xyz", "", "element Si O"),
    "types.xyz": ("xyz", "", ""),
    "run.extxyz": ("extxyz", "", "element Si O"),
    "run.dcd": ("dcd", "", ""),
    "unwrapped.dcd": ("dcd", "", "unwrap yes"),
    "run.xtc": ("xtc", "", ""),
    "run.nc": ("netcdf", "id type x y z vx vy vz", ""),
}
UNWRAPPED = [name for name in DUMPS if "images" in name or "unwrapped" in name] + ["all.dump"]


def script(box, names):
    boundary, region, fix = BOXES[box]
    is_flat, is_general = box.startswith("flat"), box == "general"
    dumps = []
    for number, name in enumerate(names):
        style, columns, modifiers = DUMPS[name]
        modifiers += " triclinic/general yes" * (is_general and style in ("atom", "custom"))
        dumps += [f"dump {number} all {style} 10 {name} {columns}"]
        dumps += [f"dump_modify {number} {modifiers}"] * bool(modifiers)
    general = "dump_modify state triclinic/general yes\nthermo_modify triclinic/general yes"
    newline = "\n"
    return f"""
        units metal
        dimension {2 if is_flat else 3}
        boundary {boundary}
        atom_modify sort 1 3.0
        {region}
        create_atoms 1 random 30 11 NULL overlap 1.5
        create_atoms 2 random 50 12 NULL overlap 1.5
        mass 1 28.085
        mass 2 15.999
        pair_style soft 3.0
        pair_coeff * * 0.1
        neigh_modify every 1 delay 0 check no
        velocity all create 30000 13
        timestep 0.002
        fix move all nve
        {"fix plane all enforce2d" * is_flat}
        {fix}
        compute cluster all cluster/atom {CUTOFF}
        {lammps_runs.record("type x y z xu yu zu vx vy vz fx fy fz c_cluster")}
        {general * is_general}
        {newline.join(dumps)}
        run 20
        write_data last.data {"triclinic/general" * is_general}
    """


def is_impossible(box, name):
    style = DUMPS[name][0]
    return (
        (name == "no-z.dump" and not box.startswith("flat"))
        or (box == "general" and (style not in ("atom", "custom") or name == "mixed.dump"))
        or (name == "mixed.dump" and "prism" in BOXES[box][1])
    )


@pytest.fixture(scope="module")
def runs(tool, tmp_path_factory):
    @functools.cache
    def run(box, is_netcdf=False):
        folder = tmp_path_factory.mktemp(box)
        names = [name for name in DUMPS if name.endswith(".nc") == is_netcdf]
        names = [name for name in names if not is_impossible(box, name)]
        program = lammps_runs.lammps_with(tool, "NETCDF" if is_netcdf else "extxyz")
        lammps_runs.run(folder, script(box, names), program)
        return folder, lammps_runs.states(folder)

    return run


def periodic_axes(box):
    x, y, z = (side == "p" for side in BOXES[box][0].split())
    return x, y, z and not box.startswith("flat")


@pytest.mark.parametrize(("box", "name"), cases(BOXES, DUMPS, without=is_impossible))
def test_a_dump_holds_the_atoms_and_clusters_of_the_run(runs, box, name):
    style = DUMPS[name][0]
    folder, states = runs(box, style == "netcdf")
    topology = folder / "last.data" if style in ("dcd", "xtc") else None
    frames = percolith.open(folder / name, topology, type_map={"1": "Si", "2": "O"})
    tolerance = 6e-3 if style == "xtc" else 3e-4
    for frame, state in zip(frames, states, strict=True):
        assert frame.symbols.tolist() == [["Si", "O"][int(kind) - 1] for kind in state.type]
        expected = state.vector("{}u" if name in UNWRAPPED else "{}")
        if name == "mixed.dump":
            expected[:, 0] = state.xu
        assert_allclose(frame.positions, expected, atol=tolerance)
        if style in ("atom", "custom"):
            assert frame.timestep == state.step
        if style == "xyz":
            assert frame.lattice is None
            continue
        if style in ("dcd", "xtc") or (style == "extxyz" and box.startswith("flat")):
            # These files do not say that an axis is open.
            frame = frame.replace(pbc=periodic_axes(box))
        assert frame.pbc == periodic_axes(box)
        # NetCDF gives an open axis no length.
        axes = np.array(frame.pbc) | (style != "netcdf")
        if axes.any():
            assert_allclose(frame.lattice[axes], state.lattice[axes], atol=1e-4)
        if style != "xtc":
            assert atom_clusters(frame, CUTOFF) == partition(state.c_cluster)


@pytest.mark.parametrize("box", BOXES)
def test_velocities_forces_and_times(runs, box):
    folder, states = runs(box)
    for frame, state in zip(percolith.open(folder / "plain.dump"), states, strict=True):
        assert_allclose(frame.velocities, state.vector("v{}"), rtol=1e-5)
        assert_allclose(frame.forces, state.vector("f{}"), rtol=1e-5)
        assert frame.time() == pytest.approx(state.time)


@pytest.mark.parametrize("box", BOXES)
def test_a_data_file_holds_the_last_state(runs, box):
    folder, (*_, state) = runs(box)
    frame = percolith.open(folder / "last.data")[0]
    assert frame.timestep == state.step
    assert frame.topology.elements.tolist() == [["Si", "O"][int(kind) - 1] for kind in state.type]
    assert_allclose(frame.lattice, state.lattice, atol=1e-9)
    assert_allclose(frame.velocities, state.vector("v{}"), atol=1e-9)
    assert_allclose(frame.positions, state.vector("{}u"), atol=1e-9)
    assert_same_sites(frame.positions, state.vector("{}"), state.lattice, 1e-9)
    if BOXES[box][0] == "p p p":
        assert atom_clusters(frame, CUTOFF) == partition(state.c_cluster)


@pytest.mark.parametrize(
    ("box", "name"),
    cases(
        ["flat", "flat-tilted"],
        ["atom.lammpstrj", "no-z.dump", "run.extxyz", "run.dcd", "last.data"],
    ),
)
def test_a_two_dimensional_run_percolates_in_two_dimensions(runs, box, name):
    frame = percolith.open(runs(box)[0] / name, type_map=dict.fromkeys(["1", "2", "Si", "X"], "O"))[
        -1
    ]
    rule = percolith.ClusteringSettings(connectivity=["O", "O"], cutoffs=[("O", "O", 9.0)])
    if name.startswith("run"):
        with pytest.warns(percolith.PercolithWarning, match="two-dimensional run needs z open"):
            percolith.find_clusters(frame, rule)
        frame = frame.replace(pbc=(True, True, False))
    assert percolith.find_clusters(frame, rule)["O-O"].dimensions.tolist() == [2]


def test_the_files_of_ranks_are_one_frame(tool, tmp_path):
    ranks = """
        dump ranks all custom 10 rank.%.dump id type x y z
        dump both all atom 10 part.*.%.dump
        run 20
    """
    text = script("tilted", []).replace("run 20", ranks)
    lammps_runs.run(
        tmp_path, text, tool("mpiexec"), "-n", "2", lammps_runs.lammps_with(tool, "MPI")
    )
    for pattern, files in [("rank.*.dump", 2), ("part.*.dump", 6)]:
        assert len(list(tmp_path.glob(pattern))) == files
        frames = percolith.open(tmp_path / pattern)
        for frame, state in zip(frames, lammps_runs.states(tmp_path), strict=True):
            assert_allclose(frame.positions, state.vector("{}"), atol=1e-4)
            assert atom_clusters(frame, CUTOFF) == partition(state.c_cluster)
