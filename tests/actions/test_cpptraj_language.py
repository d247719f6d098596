"""Variables, loops, arithmetic and frames in memory, against cpptraj."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from actions.comparison import assert_same_files, run

from percolith import PercolithWarning, SettingsError
from percolith.actions import Pipeline

DRY = "parm tz2.parm7\ntrajin tz2.nc 1 20\n"
WET = "parm tz2.truncoct.parm7\n"
MEASURED = DRY + "distance d :1 :13\ndistance e :1 :5\nradgyr g\nrun\n"

SCRIPTS = {
    "variables": DRY
    + """set first = :1
        set pair = $first :13
        set name=end
        set name += s
        distance $name $pair out o/$name.dat
        distance $first :2 out o/$name.dat""",
    "loops": DRY
    + """for i=1;i<=3;i++
          for j=8;j<13;j+=2
            distance d$i.$j :$i :$j out o/nested.dat
          done
        done
        for residues R inmask :2-12 atoms A inmask @CA k=10;k+=5
          distance k$k $R $A out o/masks.dat
        done
        for kind in CA,N,O
          radgyr $kind @$kind nomax out o/$kind.dat
        done""",
    "a loop over files": """parm ala2.99sb.mbondi2.parm7
        for file in rem.nc.00?,rem.crd.000
          trajin $file 1 2
        done
        radgyr out o/r.dat""",
    "a run in a loop": """parm tz2.parm7
        for n=1;n<4;n++
          trajin tz2.nc $n 20 5
          rms r$n first out o/r$n.dat
          run
          clear trajin
        done""",
    "arithmetic": MEASURED
    + """x = d + e*2 - 1/d
        mean = avg(d)
        y=-d^2/mean + 2^3^2
        z = (d - mean) / stdev(d) * sum(e) - min(d) + max(g[Max])
        w = sqrt(d) + exp(e / 10) + ln(d) + abs(2 - e) + sin(d) + cos(e * PI) + tan(1.5e-1)
        calc copy = e
        mean = mean + 1
        writedata o/sets.dat x y z w copy
        write o/mean.dat mean
        distance far :2 :9 out o/$mean.dat
        run""",
    "clear": DRY
    + """reference tz2.rst7
        distance d :1 :2
        trajout o/never.crd
        clear actions trajout
        clear ref
        reference tz2.nc 5
        rms r reference out o/first.dat
        run
        clear all
        parm ala3.psf
        trajin ala3.dcd 1 5
        rms r first out o/second.dat
        radgyr out o/second.dat""",
    "readinput": "set last = 4\nreadinput inner.in\nradgyr out o/r.dat",
    "loadcrd": """parm tz2.parm7
        loadcrd tz2.nc 1 9 2 name kept
        loadcrd tz2.nc 50 51 name kept prec single
        loadcrd tz2.crd.gz lastframe
        loadcrd tz2.nc 3 4 other
        crdaction kept rms r first @CA out o/r.dat
        crdaction kept distance d :1 :13 out o/d.dat crdframes 2,last,2
        crdaction kept translate x 5 crdframes 2,3
        crdaction kept average o/mean.pdb
        crdaction kept strip !@CA
        crdout kept o/all.crd
        crdout kept o/some.pdb crdframes 2,6,2
        crdout tz2.crd.gz o/last.crd
        crdout other o/other.rst7 notime
        parmwrite out o/kept.parm7 crdset kept""",
    "loadtraj": DRY
    + """loadtraj name inputs
        loadtraj name disk tz2.nc 1 3
        loadtraj name disk tz2.nc 7 8
        crdaction inputs radgyr out o/r.dat
        crdaction disk translate x 5
        crdout disk o/x.crd""",
    "a fit to the average": DRY
    + """createcrd kept
        run
        crdaction kept rms first @CA
        crdaction kept average crdset mean
        crdaction kept rms r ref mean @CA out o/r.dat
        crdaction kept atomicfluct byres out o/f.dat""",
}

# The values that each of these shows are compared.
SHOWN = [
    "".join(
        f"set {kind}_ = {kind} inmask :2-3,5,20,22@C*,O\n"
        for kind in (
            *("atoms", "residues", "molecules", "atomnums", "resnums", "oresnums", "molnums"),
            *("mass", "charge"),
        )
    )
    + 'set text = "a b"\nset text+=c\nshow',
    "trajin tz2.truncoct.nc 2 9 3\nset n = trajinframes\nshow n",
    "parm ala3.psf\nset n = atoms inmask * parmindex 1\nset m = atoms inmask * 1\nshow n m",
    "for molecules M inmask :1-15 molfirstres F inmask * mollastres L inmask *\nshow M F L\ndone",
    "parm ala3.psf\nfor residues R inmask * parm ala3.psf i=3;i--\nshow R i\ndone\nshow i",
    "for i=7;i<=9;i++\nshow i\ndone\nfor j=0;j<7;j+=3\nshow j\ndone\nshow i j",
    "trajin tz2.truncoct.nc 1 3\nradgyr g\nrun\nfor v indata g[Max]\nshow v\ndone",
    "trajin tz2.truncoct.nc 1 3\nradgyr g\nrms r\nrun\nfor s oversets g[*],r\nshow s\ndone",
    "calc 1 + 2*3\n2^0.5\n(1 - 4) / 8\ncalc -2^2",
]


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_writes_what_cpptraj_writes(name, cpptraj, folders):
    for folder in folders:
        (folder / "inner.in").write_text("parm tz2.parm7\ntrajin tz2.nc 1 $last\n")
    cpptraj(SCRIPTS[name], folders[0])
    run(SCRIPTS[name])
    assert_same_files(folders)


def test_arithmetic_on_matrices(cpptraj, folders):
    script = DRY + "matrix dist :1-4@CA name A\nmatrix dist :5-8@CA name B\nrun\nC = A - B\n"
    cpptraj(script + "writedata c.dat C", folders[0])
    theirs = np.loadtxt(folders[0] / "c.dat")[:, 1:]
    assert np.allclose(run(script)["C"], theirs, atol=1e-4)


def test_frames_in_memory_keep_their_cells(scattered, cpptraj, folders):
    script = """parm mix.parm7
        loadcrd mix.nc name kept
        crdaction kept autoimage
        crdaction kept distance d :1 :40 out o/d.dat
        crdaction kept rms first @CA
        crdout kept o/x.crd"""
    cpptraj(script, folders[0])
    run(script)
    assert_same_files(folders)


@pytest.mark.parametrize("script", SHOWN)
def test_variables_and_results_are_those_of_cpptraj(script, cpptraj, folders, capsys):
    shown = re.compile(r"^\t\w+ = .*|Result: .*", re.MULTILINE)
    theirs = shown.findall(cpptraj(WET + script, folders[0]))
    run(WET + script)
    assert theirs
    assert shown.findall(capsys.readouterr().out) == theirs


def test_list_shows_as_many_of_each_kind_as_cpptraj(cpptraj, folders, capsys):
    script = DRY + "reference tz2.rst7\nrms r out o/r.dat\navg r nostdout\ntrajout o/x.crd\n"
    script += "list parm trajin ref actions trajout analysis datafile"
    totals = re.compile(r"^([A-Z ]+) \((\d+) total", re.MULTILINE)
    theirs = cpptraj(script, folders[0]).split("RUN BEGIN")[0]
    run(script)
    ours = totals.findall(capsys.readouterr().out)
    assert len(ours) == 7
    assert sorted(ours) == sorted(totals.findall(theirs))


def test_each_command_of_cpptraj_has_help_or_is_refused_by_name(cpptraj, folders, capsys):
    listed = cpptraj("help All", folders[0])
    names = " ".join(re.findall(r"^ {8}(\w.*)", listed, re.MULTILINE)).split()
    run("help")
    supported = set(capsys.readouterr().out.split()) & set(names)
    assert len(names) > 200
    for name in supported:
        run(f"help {name}")
        assert capsys.readouterr().out.startswith(name)
    for name in set(names) - supported:
        with pytest.raises(
            SettingsError, match=f'"{name}" is not a supported command: .* left out'
        ):
            run(f"{name} :1 out x.dat")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("for i=1;i<3;i++\nradgyr", "for has no done"),
        ("done", "done has no for"),
        ("for i=1;i++\ndone", "never ends"),
        ("for i=1;i<5;i--\ndone", "never ends"),
        ("for i=1;j<5;i++\ndone", "is no loop"),
        ("for i=1;i<3;i++\ndistance d @1 @$i\ndone", '"d" is already in use'),
        ("for b datasetblocks first blocksize 2\ndone", '"datasetblocks" is not supported'),
        ("for atoms A inmask @1-2\ngist $A\ndone", "GIST is left out"),
        ("for v indata first\ncrdaction c radgyr tensor\ndone", '"tensor" is not supported'),
        ("set n = trajinframes\nreadinput refused.in", "refused.in, line 1: .*energies are left"),
        ("readinput itself.in", "more than 32 deep"),
        ("radgir * out r.dat", 'did you mean "radgyr"'),
        ("set a b = 1", "cannot name a variable"),
        ("show nothing", 'no variable "nothing"'),
        ("x = first +", "expected a number or a data set at the end"),
        ("x = frist * 2", 'did you mean "first"'),
        ("x = sqr(first)", 'did you mean "sqrt"'),
        ("x = " + "(" * 9999, "more than 64 deep"),
        ("crdaction first avg first", "avg is no action"),
        ("crdout nothing x.pdb", '"nothing" is neither'),
        ("average crdset mean\nrms ref mean", "put run before"),
        ("radgyr\nclear data", "are waiting"),
        ("clear trajn", 'did you mean "trajin"'),
        ("datafile other.dat noheader", "other.dat is no data file"),
        ("strip @1 parmout itself.in\nreadinput empty.in\nparm itself.in", "an input"),
        ("outtraj x.pdb\naverage x.pdb", "an output already"),
        ("trajout x.rst7 append", "append needs one file"),
        ("trajout x.nc chainid A", 'unexpected argument "chainid"'),
        ("trajout x.sqm", "no format for writing"),
        ("translate :1", "needs x, y or z"),
        ("box x -1", "x must be above 0"),
    ],
)
def test_a_fault_is_found_before_any_frame_is_read(pipeline, lines, message):
    scripts = {"refused.in": "energy", "itself.in": "readinput itself.in", "empty.in": ""}
    for name, text in scripts.items():
        Path(name).write_text(text)
    with pytest.raises(SettingsError, match=message):
        pipeline.script(f"distance first :1 :2 out d.dat\nrun\n{lines}")
    assert (list(pipeline.data), sorted(os.listdir())) == ([], sorted(scripts))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("x = ln(-d)", "has no result"),
        ("matrix name m @1-3\nrun\nx = d + m", "differ in size"),
        ("radgyr g\nx = g[] * 2", "is empty: put run before"),
        ("crdaction c strip @1 crdframes 1,2", "must work on all frames"),
        ("crdout c x.pdb crdframes 99,100", "no frame 99"),
        ("crdout d x.pdb", "d is series data"),
        ("parmstrip @1", "a trajin uses this topology"),
        ("box alpha 179 beta 10 gamma 10", "no cell has"),
        ("box auto", "give radii none"),
    ],
)
def test_a_fault_that_depends_on_the_data_names_its_cause(pipeline, lines, message):
    with pytest.raises(SettingsError, match=message):
        pipeline.script(f"distance d :1 :2\ncreatecrd c\nrun\n{lines}").run()


@pytest.mark.filterwarnings("error")
def test_crdaction_leaves_waiting_actions_alone(pipeline):
    script = "createcrd c\nrun\nrms later out r.dat\ncrdaction c radgyr now nomax out r.dat"
    pipeline.script(script).run()
    assert Path("r.dat").read_text().split()[:3] == ["#Frame", "later", "now"]


def test_loops_count_down(capsys):
    """cpptraj 7.6 refuses these."""
    run("for i=9;i>=3;i-=3\nshow i\ndone\nfor i=2;i>0;i--\nshow i\ndone")
    assert re.findall(r"\d+", capsys.readouterr().out) == ["9", "6", "3", "2", "1"]


def test_a_variable_that_is_not_set_stays_as_it_is(capsys):
    with pytest.warns(PercolithWarning, match=r'\$nmae has no single value \(did you mean "name"'):
        Pipeline().script("set name = 1\nset other = $nmae\nshow other")
    assert "'$nmae'" in capsys.readouterr().out
