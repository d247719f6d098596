"""The commands that prepare frames, against cpptraj in a rectangular and an octahedral cell."""

import numpy as np
import pytest
from actions.comparison import assert_same_files, run

import percolith

REFERENCE = "reference mix.nc 3 [third]\n"

# The frames that each of these leaves are compared, with their cell vectors.
CHANGES = [
    "autoimage",
    "autoimage origin",
    "autoimage firstatom",
    "autoimage triclinic",
    "autoimage triclinic origin",
    "autoimage :6-7",
    "autoimage anchor :2@CA",
    "autoimage anchor :1-8",
    "autoimage anchor :20",
    "autoimage anchor ^2 fixed ^1,4,9",
    "autoimage mobile ^2,10-30",
    "autoimage fixed :9@CA mobile :30-40@O",
    "autoimage mode bydist",
    "autoimage mode byvec",
    "autoimage fixed :WAT mobile :ION triclinic",
    "autoimage fixed :WAT mobile :ION mode byvec",
    "rms first :1-4\nautoimage",
    "unwrap",
    "unwrap byatom :WAT@O",
    "unwrap byres",
    "unwrap bymol",
    "unwrap bymol center",
    "unwrap bymol :2,20-30@O",
    "unwrap byres center :1-20",
    "unwrap scheme frac",
    REFERENCE + "unwrap reference",
    REFERENCE + "unwrap bymol ref [third]",
    "align :1-4",
    "align :1-4@C,N,CA first mass",
    "box nobox\nalign :1-4 move :1-8",
    "align :1-4 previous",
    "align :1-4 :1-4 reftraj mix.nc",
    REFERENCE + "align :1-2@CA,C :3-4@CA,C ref [third]",
    REFERENCE + "align :1-4 refindex 0",
    "translate x 1.5 z -3",
    "trans :1-4 y 2",
    "translate :1-4 topoint 1,-2,3",
    "translate :1-4 topoint 0,0,0 mass",
    "rotate x 30",
    "rotate x 10 y -70 z 125",
    "rotate :1-4 z 90",
    "rotate :1-4 axis0 :1 axis1 :4 35",
    "rotate axis0 :1@CA axis1 :4@CA -120",
    "scale x 2 y 0.5",
    "scale z -1 :WAT",
    "box x 50 y 51 z 52 alpha 80 beta 85 gamma 95",
    "box y 60",
    "box gamma 100",
    "box truncoct",
    "box truncoct x 45",
    "box nobox",
    "box nobox\nbox x 20 y 21 z 22 alpha 90 beta 90 gamma 90\nimage",
    "box auto",
    "box auto offset 3 radii vdw",
    "box auto radii gb",
    "box auto offset 1.5 radii none",
]

# cpptraj does these in one kind of cell only.
IN_ONE_CELL = [
    ("octahedral", "autoimage familiar"),
    ("rectangular", "autoimage moveanchor fixed :WAT mobile :ION"),
    ("rectangular", "autoimage mode byvec moveanchor"),
    ("rectangular", "unwrap bymol scheme tor"),
    ("rectangular", "unwrap bymol center scheme tor"),
]
IN_BOTH_CELLS = [(cell, each) for each in CHANGES for cell in ("rectangular", "octahedral")]

OUTPUTS = {
    "average": """autoimage
        average o/all.pdb
        average o/some.rst7 :1-4 start 2 stop 5 offset 2
        average o/named.x.mol2 :1-4 mol2""",
    "average as a reference": """autoimage
        rms first @CA
        average crdset mean :1-11
        run
        autoimage
        rms ref mean @CA out o/r.dat
        atomicfluct @CA out o/f.dat
        crdout mean o/mean.pdb""",
    "outtraj": """outtraj o/before.crd onlyframes 2,4
        autoimage
        distance d :1 :30
        distance e :2 :40
        outtraj o/near.crd maxmin d min 0 max 24
        outtraj o/both.crd maxmin d min 5 max 30 maxmin e min 14 max 40
        strip :WAT
        outtraj o/dry.pdb start 2 offset 2
        unstrip
        trajout o/after.crd""",
    "topologies of strip and closest": """autoimage
        closest 7 :1-11 parmout o/near.parm7 outprefix o/near
        strip @H= outprefix o/heavy nobox
        trajout o/x.crd""",
}


@pytest.mark.parametrize(
    ("scattered", "commands"), IN_BOTH_CELLS + IN_ONE_CELL, indirect=["scattered"]
)
def test_frames_change_as_in_cpptraj(commands, scattered, cpptraj, folders):
    script = f"{scattered}{commands}\ntrajout o/x.xyz ftype namexyz prec 4"
    cpptraj(script, folders[0])
    run(script)
    assert_same_files(folders)


@pytest.mark.parametrize("name", OUTPUTS)
def test_actions_write_what_cpptraj_writes(name, scattered, cpptraj, folders):
    cpptraj(scattered + OUTPUTS[name], folders[0])
    run(scattered + OUTPUTS[name])
    assert_same_files(folders)


@pytest.mark.parametrize("topology", ["dry.parm7", "dry.psf"])
@pytest.mark.parametrize("trajectory", ["dry.nc", "dry.dcd"])
def test_the_usual_preparation(topology, trajectory, scattered, cpptraj, folders):
    first = (
        f"{scattered}autoimage\nrms first @CA\nstrip :WAT parmout {topology}\ntrajout {trajectory}"
    )
    second = f"""parm {topology}
        trajin {trajectory}
        rms first @CA,C,N mass nofit out o/second.dat
        radgyr ^1-2 mass out o/second.dat
        distance :1 :11 noimage out o/second.dat
        hbond avgout o/bonds.dat"""
    cpptraj(first, folders[0])
    cpptraj(second, folders[0])
    run(first)
    run(second)
    assert_same_files(folders)
    for file in (folders[1] / "o").iterdir():
        file.unlink()
    cpptraj(second, folders[1])
    assert_same_files(folders)


def test_unwrapping_finds_the_paths_that_were_wrapped():
    paths = np.cumsum(np.random.default_rng(1).uniform(-2, 2, (300, 7, 3)), axis=0)
    lattice = np.array([[9.0, 0, 0], [2, 8, 0], [1, 3, 10]])
    wrapped = paths - np.floor(paths @ np.linalg.inv(lattice)) @ lattice
    frames = [percolith.Frame.from_arrays("Ar", each, lattice) for each in wrapped]
    for scheme in ("frac", "tor"):
        pipeline = percolith.actions.Pipeline().add_frames(frames)
        found = pipeline.script(f"unwrap scheme {scheme}\ncreatecrd c").run()["c"].frames
        assert np.allclose([frame.positions for frame in found], paths - paths[0] + wrapped[0])
