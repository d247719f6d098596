"""The clusters of a system do not depend on the file that it came in."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from formats.samples import WRITTEN, bonds, written
from formats.typed import FILES
from numpy.testing import assert_allclose

import percolith

RULE = percolith.ClusteringSettings(
    criterion="bond",
    node_types=["Si", "O"],
    connectivity=["Si", "O", "Si"],
    cutoffs=[percolith.Cutoff("Si", "O", 2.3)],
    with_coordination_number=True,
    coordination_mode="O",
    coordination_range=[4, 6],
    with_pairwise=True,
)


def clusters(frame):
    found = percolith.find_clusters(frame, RULE)
    return {
        name: sorted(zip(own.sizes.tolist(), own.dimensions.tolist(), strict=True))
        for name, own in found.items()
    }


@pytest.fixture(scope="module")
def glass(silica):
    """Silica in a skewed cell, on the grid of 0.01 Å that even GRO keeps."""
    frame = percolith.open(silica / "silica-13GPa.xyz.xz")[-1]
    shear = np.array([[1, 0, 0], [0.05, 1, 0], [-0.04, 0.03, 1]])
    frame = percolith.Frame.from_arrays(
        frame.symbols, (frame.positions @ shear).round(2), (frame.lattice @ shear).round(2)
    )
    # Pairs at the very cutoff could go either way.
    pairs = percolith.neighbors(frame, [percolith.Cutoff("Si", "O", 2.32)])
    frame = frame.take(np.setdiff1d(np.arange(len(frame)), pairs.j[pairs.distances > 2.28]))
    assert {dimension for own in clusters(frame).values() for _, dimension in own} >= {0, 3}
    return frame


@pytest.mark.parametrize("extension", WRITTEN)
def test_every_written_format_gives_the_same_clusters(tmp_path, glass, extension):
    path, options = written(tmp_path, extension, [glass])
    if extension in ("nc", "ncrst", "rst7"):
        options = {"topology": written(tmp_path, "pdb", [glass])[0]}
    assert clusters(percolith.open(path, **options)[0]) == clusters(glass)


DUMPS = {
    "plain.lammpstrj": "custom 1 {} id type x y z",
    "scaled.lammpstrj": "atom 1 {}",
    "unwrapped.lammpstrj": "custom 1 {} id type xu yu zu",
    "both.lammpstrj": "custom 1 {} type xsu ysu zsu id",
    "images.lammpstrj": "custom 1 {} id type xs ys zs ix iy iz",
    "run.xtc": "xtc 1 {}",
    "run.dcd": "dcd 1 {}",
}


def installed_lammps():
    """Each `lmp` on the path, such as PyPI's and the system's."""
    found = (shutil.which("lmp", path=folder) for folder in os.get_exec_path())
    return sorted({os.path.realpath(path) for path in found if path}) or ["lmp"]


@pytest.fixture(params=installed_lammps())
def lammps(request, tool, tmp_path):
    """Runs lines of a script, or with none asks for the help, and gives the output."""
    program = tool(request.param)

    def run(*lines):
        script = "\n".join(["units metal", "atom_style full", "bond_style zero", *lines, ""])
        command = [program, "-log", "none"] if lines else [program, "-h"]
        done = subprocess.run(command, input=script, cwd=tmp_path, text=True, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_what_lammps_dumps_gives_the_same_clusters(tmp_path, glass, lammps):
    images = np.random.default_rng(0).integers(-1, 2, (len(glass), 3))
    moved = glass.replace(positions=glass.positions + images @ glass.lattice, origin=[-3, 2, 5])
    percolith.write(tmp_path / "in.data", moved)
    # Debian builds its LAMMPS without xtc and dcd; PyPI's has them.
    styles = lammps().split()
    forms = {name: style for name, style in DUMPS.items() if style.split()[0] in styles}
    assert len(forms) >= 5
    dumps = [f"dump d{k} all {style.format(name)}" for k, (name, style) in enumerate(forms.items())]
    dumps += [f"dump_modify d{k} sort -1" for k, name in enumerate(forms) if "plain" in name]
    sorting = ["atom_modify sort 1 3.0", "read_data in.data", "pair_style zero 3", "pair_coeff * *"]
    lammps(*sorting, *dumps, "run 1", "write_data out.data")

    ids = [
        int(row.split()[0]) for row in (tmp_path / "plain.lammpstrj").read_text().splitlines()[9:99]
    ]
    assert ids != sorted(ids)
    names = dict(enumerate(dict.fromkeys(glass.symbols.tolist()), 1))
    for name in (*forms, "out.data"):
        options = {"topology": tmp_path / "in.data"} if "run" in name else {"type_map": names}
        frame = percolith.open(tmp_path / name, **options)[-1]
        assert_allclose(frame.lattice, glass.lattice, atol=1e-5, err_msg=name)
        assert clusters(frame) == clusters(glass), name
        if name.split(".")[0] in ("unwrapped", "both", "images", "out"):
            assert_allclose(frame.positions, moved.positions, atol=1e-3, err_msg=name)


def test_lammps_keeps_bonds_charges_and_velocities(tmp_path, lammps):
    (tmp_path / "a.lmp").write_text(FILES["labels.lmp"])
    frame = percolith.open(tmp_path / "a.lmp")[0]
    percolith.write(tmp_path / "in.data", frame)
    lammps(
        "read_data in.data",
        "bond_coeff *",
        "pair_style zero 4",
        "pair_coeff * *",
        "write_data out.data",
    )
    again = percolith.open(tmp_path / "out.data")[0]
    assert bonds(again) == bonds(frame)
    for name in ("positions", "velocities", "masses"):
        assert_allclose(getattr(again, name), getattr(frame, name))
    assert_allclose(again.attributes["charge"], frame.attributes["charge"])
