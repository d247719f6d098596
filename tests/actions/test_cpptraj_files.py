"""Topologies, output trajectories and ensembles, against cpptraj."""

import re
from pathlib import Path

import numpy as np
import pytest
from actions.comparison import assert_same_files, assert_same_text, comparable, run
from scipy.io import netcdf_file

import percolith
from percolith import FormatError, PercolithWarning, SettingsError
from percolith.actions import Pipeline

DRY = "parm tz2.parm7\ntrajin tz2.nc 1 4\n"
WET = "parm tz2.truncoct.parm7\ntrajin tz2.truncoct.nc 1 3\nstrip :17-9999\n"
REPLICAS = "parm ala2.99sb.mbondi2.parm7\n"
FOUR = "parm tz2.truncoct.parm7\nparm ala3.psf\nparm tz2.parm7 [dry]\nparm tz2.pdb\n"

SCRIPTS = {
    "parmwrite": FOUR + "parmwrite out o/wet.parm7\nparmwrite out o/dry.parm7 2 amber",
    "parmstrip": FOUR
    + """parmstrip :WAT,3|@H=
        parmstrip !:2-5 parmindex 2
        parmwrite out o/wet.parm7
        parmwrite out o/dry.parm7 parm [dry]""",
    "parmbox": FOUR
    + """parmstrip :20-9999
        parmbox truncoct x 50
        parmwrite out o/larger.parm7
        parmbox x 30 y 31 z 32 alpha 90 beta 90 gamma 90
        parmwrite out o/rectangular.parm7
        parmbox nobox
        parmwrite out o/open.parm7""",
    "tables": FOUR
    + """atoms :1-2,14 out o/atoms.txt
        atominfo parmindex 1 @1-20 out o/psf.txt
        printatoms 2 @CA out o/dry.txt
        resinfo :1-20 out o/residues.txt
        resinfo 1 * out o/residues.txt
        resinfo 3 :2-4 out o/residues.txt
        resinfo :1-70 short out o/sequence.txt
        molinfo :1-16 out o/molecules.txt
        molinfo 1 * out o/molecules.txt
        molinfo * short out o/kinds.txt""",
    "pdb": WET
    + """trajout o/models.pdb
        trajout o/one.pdb onlyframes 2 title "A peptide in water" chainid X
        trajout o/model.pdb onlyframes 2 model noter sg "P 1" include_ep
        trajout o/bonds.pdb conect teradvance nobox
        trajout o/each.pdb multi
        trajout o/kept.pdb multi keepext onlyframes 1,3""",
    "pdb numbers": WET + "strip :2,15\ntrajout o/own.pdb\ntrajout o/new.pdb topresnum",
    "pdb from pdb": "parm tz2.pdb\ntrajin tz2.pdb\ntrajout o/x.pdb",
    "mol2": WET + "trajout o/all.mol2 single\ntrajout o/each.mol2 multi keepext",
    "xyz": WET
    + """trajout o/a.xyz ftype namexyz onlyframes 1,3
        trajout o/plain.xyz
        trajout o/b.xyz ftype atomxyz
        trajout o/c.xyz ftype xyz titletype perframe width 12 prec 3
        trajout o/d.xyz ftype atomxyz titletype none
        trajout o/e.xyz ftype xyz titletype single
        trajout o/f.xyz nobox width 10 prec 2""",
    "restarts": WET
    + """trajout o/a.rst7 time0 5 dt 2
        trajout o/b.rst7 rest time0 3 onlyframes 2
        trajout o/c.rst7 restart keepext notime noreplicadim
        trajout o/d.cor nobox
        trajout o/e.x.cor cor onlyframes 1""",
    "unknown extension": WET + "trajout o/x.crd.unheard mdcrd",
    "append": DRY
    + """trajout o/x.crd onlyframes 1,2
        trajout o/new.crd append
        trajout o/x.mol2 onlyframes 1
        run
        translate x 1
        trajout o/x.crd append
        trajout o/x.mol2 append onlyframes 4""",
    "datafile": DRY
    + """distance d :1 :13 out o/d.dat
        distance e :1 :5 out o/e.dat
        distance f :1 :6 out o/f.dat
        datafile o/d.dat prec 10.2 xprec 9.1
        datafile o/e.dat noxcol noheader
        datafile o/f.dat invert""",
    "datafile for all": DRY + "radgyr out o/r.dat\nrms out o/s.dat\ndatafile * noheader",
    "members": REPLICAS
    + """ensemblesize 4
        ensemble rem.nc.000
        outtraj o/each.crd onlyframes 2
        average o/mean.pdb
        trajout o/some.crd onlymembers 1,3""",
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_writes_what_cpptraj_writes(name, cpptraj, folders):
    cpptraj(SCRIPTS[name], folders[0])
    run(SCRIPTS[name])
    assert_same_files(folders)


def test_parminfo_counts_what_cpptraj_counts(cpptraj, folders, capsys):
    for index in range(4):
        script = FOUR + f"parminfo {index}"
        theirs = cpptraj(script, folders[0])
        run(script)
        ours = capsys.readouterr().out.splitlines()
        assert len(ours) >= 5
        assert set(ours) <= set(theirs.splitlines())


@pytest.mark.parametrize("source", ["tz2.truncoct.parm7", "ala3.psf", "tz2.pdb"])
@pytest.mark.parametrize("name", ["x.psf", "x.parm7", "x.mol2"])
def test_cpptraj_finds_the_same_atoms_and_terms_in_any_topology(source, name, cpptraj, folders):
    start = f"parm {source}\nparmstrip :2@CB,HA|:20-9999\n"
    run(f"{start}parmwrite out {name}")
    tables = "atoms * out o/atoms.txt\nbonds out o/bonds.txt\n"
    if name == "x.psf" or (name == "x.parm7" and "parm7" in source):
        tables += "angles out o/angles.txt\ndihedrals out o/dihedrals.txt"
    cpptraj(start + tables, folders[0])
    cpptraj(f"parm {name}\n{tables}", folders[1])

    def rows(path):
        lines = path.read_text().splitlines()[1:]
        if path.name == "atoms.txt":
            return [line.split()[:5] for line in lines]
        return sorted(sorted(re.findall(r":\d+@\S+", line)) for line in lines)

    assert rows(folders[0] / "o/bonds.txt")
    for path in (folders[0] / "o").iterdir():
        assert rows(folders[1] / "o" / path.name) == rows(path)
    ours, whole = (percolith.open(each)[0] for each in (name, source))
    kept = ~percolith.actions.Mask(":2@CB,HA|:20-9999").flags(whole)
    if "charge" in whole.attributes:
        assert np.allclose(ours.attributes["charge"], whole.attributes["charge"][kept], atol=1e-6)


def test_a_stripped_topology_has_the_energy_that_cpptrajs_has(cpptraj, folders):
    """With the first atom gone, some dihedrals end in the new first atom and must be reversed."""
    first = DRY + "strip @1-6|:7@CA parmout cut.parm7\ntrajout cut.nc"
    cpptraj(first, folders[0])
    run(first)
    for folder in folders:
        cpptraj("parm cut.parm7\ntrajin cut.nc\nenergy out o/e.dat", folder)
    assert_same_files(folders)


def test_correction_maps_are_cut_with_their_atoms(cpptraj, folders):
    table = "".join(f"{value / 8:9.5f}" + "\n" * (value % 8 == 7) for value in range(16))
    maps = (
        "%FLAG CMAP_COUNT\n%FORMAT(2I8)\n       2       1\n%FLAG CMAP_RESOLUTION\n%FORMAT(20I4)\n"
        f"   4\n%FLAG CMAP_PARAMETER_01\n%FORMAT(8F9.5)\n{table}%FLAG CMAP_INDEX\n%FORMAT(6I8)\n"
        + "".join(f"{n:8}" for n in (12, 14, 16, 36, 38, 1))
        + "\n"
        + "".join(f"{n:8}" for n in (36, 38, 40, 50, 52, 1))
        + "\n%FLAG OTHER\n%FORMAT(10I8)\n       1\n"
    )
    script = "parm maps.parm7\nparmstrip :1\nparmwrite out x.parm7\nparmwrite out x.psf"
    for folder in folders:
        (folder / "maps.parm7").write_text(Path("tz2.parm7").read_text() + maps)
    cpptraj(script, folders[0])
    with pytest.warns(PercolithWarning, match="left out: OTHER"):
        Pipeline().script(script)
    cpptraj("parm x.parm7\nparmwrite out again.parm7\nparm x.psf", folders[1])
    for name in ("x.parm7", "again.parm7"):
        assert_same_text(comparable(Path(name)), comparable(folders[0] / "x.parm7"), name)
    assert " ".join(Path("x.psf").read_text().split()[-8:]) == "23 25 27 37 25 27 37 39"


@pytest.mark.parametrize(
    "output",
    [
        "x.nc",
        "x.out cdf",
        "x.out netcdf title Mine",
        "x.out ncrestart onlyframes 2 time0 4 dt 0.5",
        "x.out restartnc onlyframes 2 notime",
        "x.out dcd dt 3",
        "x.out charmm",
        "x.out binpos",
        "x.out xtc dt 2.5",
        "x.out trr dt 2.5",
    ],
)
def test_binary_files_hold_what_cpptrajs_hold(output, scattered, cpptraj, folders):
    script = f"{scattered}trajout {output}"
    cpptraj(script, folders[0])
    run(script)
    name = output.split()[0]
    for folder in folders:
        cpptraj(f"parm mix.parm7\ntrajin {name}\ntrajout o/x.xyz prec 2", folder)
    assert_same_files(folders)
    theirs, ours = (list(percolith.open(folder / name)) for folder in folders)
    for key in {"dt": ["time"], "title": ["title"]}.get(["", *output.split()][-2], []):
        assert [each.metadata[key] for each in ours] == pytest.approx(
            [each.metadata[key] for each in theirs]
        )


@pytest.mark.parametrize("kind", ["nc", "dcd", "xtc", "trr", "pdb", "crd", "xyz", "gro", "binpos"])
def test_append_keeps_the_frames_of_a_file(kind, scattered, cpptraj, folders):
    run(f"{scattered}trajout x.{kind} stop 2")
    run(f"{scattered}trajout x.{kind} start 3 append\ntrajout whole.{kind}")
    for name in ("x", "whole"):
        cpptraj(f"parm mix.parm7\ntrajin {name}.{kind}\ntrajout {name}.back.crd", folders[1])
    assert comparable(Path("x.back.crd")) == comparable(Path("whole.back.crd"))
    before = Path(f"x.{kind}").read_bytes()
    with pytest.raises(FormatError):
        run(f"{scattered}strip :1\ntrajout x.{kind} append")
    assert Path(f"x.{kind}").read_bytes() == before


@pytest.mark.parametrize(
    "output",
    ["x.binpos", "x.xyz ftype xyz titletype none", "x.xyz ftype atomxyz titletype perframe"],
)
def test_bare_positions_of_cpptraj_are_read_and_continued(output, cpptraj, folders):
    cpptraj(f"{DRY}trajout {output} stop 2", folders[1])
    run(f"{DRY}trajout {output} start 3 append")
    ours = percolith.open(output.split()[0], topology="tz2.parm7")
    source = list(percolith.open("tz2.nc"))[:4]
    assert np.allclose(
        [each.positions for each in ours], [each.positions for each in source], atol=1e-6
    )


def test_a_pdb_file_keeps_the_cell_of_each_frame(scattered):
    run(scattered + "trajout x.pdb")
    written, source = ([each.lattice for each in percolith.open(n)] for n in ("x.pdb", "mix.nc"))
    assert np.allclose(written, source, atol=0.01)


def test_datafile_changes_the_first_column(pipeline):
    pipeline.script(
        "radgyr nomax out r.dat\nrun\ndatafile r.dat xlabel Time xmin 0 xstep 0.5"
    ).run()
    assert Path("r.dat").read_text().startswith("#Time")
    assert np.loadtxt("r.dat")[:3, 0].tolist() == [0, 0.5, 1]


def test_an_unknown_extension_warns(pipeline):
    with pytest.warns(PercolithWarning, match='"pbd" .did you mean "pdb".* Amber ASCII'):
        pipeline.add("trajout x.pbd")


# The cpptraj of AmberTools is built without ensembles in one file. So it works on the files of the
# members, and SciPy reads and writes the one file.

PER_MEMBER = "distance d :1 :3 out o/d.dat\ntrajout o/x.crd"


def test_an_ensemble_is_written_to_one_file(cpptraj, folders):
    start = REPLICAS + "ensemble rem.nc.000\nbox x 30 y 31 z 32 alpha 90 beta 90 gamma 90\n"
    cpptraj(start + "trajout member.nc remdtraj", folders[0])
    run(start + "trajout all.nc ensemble remdtraj")
    with netcdf_file("all.nc", mmap=False) as ours:
        assert ours.Conventions == b"AMBERENSEMBLE"
        assert ours.variables["coordinates"].dimensions == ("frame", "ensemble", "atom", "spatial")
        for member in range(4):
            with netcdf_file(folders[0] / f"member.nc.{member}", mmap=False) as theirs:
                for name in ("coordinates", "temp0", "time", "cell_lengths"):
                    assert np.array_equal(
                        ours.variables[name][:, member], theirs.variables[name][:]
                    )


@pytest.mark.parametrize(
    "command", ["ensemble {}", "ensemble {} 2 8 3 nosort", "trajin {} remdtraj remdtrajtemp 384.3"]
)
def test_an_ensemble_is_read_from_one_file(command, cpptraj, folders):
    with netcdf_file("all.nc", "w", version=2) as joint:
        joint.Conventions = "AMBERENSEMBLE"
        members = [netcdf_file(f"rem.nc.00{member}", mmap=False) for member in range(4)]
        sizes = {"frame": None, "ensemble": 4, "atom": members[0].dimensions["atom"], "spatial": 3}
        for name, size in sizes.items():
            joint.createDimension(name, size)
        for name, kind, depth in (("coordinates", "f", 4), ("temp0", "d", 2)):
            values = np.stack([member.variables[name][:] for member in members], axis=1)
            joint.createVariable(name, kind, tuple(sizes)[:depth])[:] = values
    cpptraj(f"{REPLICAS}{command.format('rem.nc.000')}\n{PER_MEMBER}", folders[0])
    run(f"{REPLICAS}{command.format('all.nc')}\n{PER_MEMBER}")
    assert_same_files(folders)
    with pytest.raises(FormatError, match="an ensemble of 4 members"):
        percolith.open("all.nc")
    with pytest.raises(SettingsError, match="4 members, not the 3 of ensemblesize"):
        run(f"{REPLICAS}ensemblesize 3\nensemble all.nc")
