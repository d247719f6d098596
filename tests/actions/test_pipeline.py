"""Scripts, their errors, ensembles and users' actions."""

import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import percolith
from percolith import FormatError, Frame, SettingsError
from percolith.actions import Action, Mask, Pipeline, Status, Topology, commands
from percolith.errors import PercolithWarning


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("distnace :1 :2", '"distnace" is not a supported command (did you mean "distance"?)'),
        ("distance d :1 :2 noimgae", 'unexpected argument "noimgae" (did you mean "noimage"?)'),
        ("distance :1 :2 noimag", 'unexpected argument "noimag" (did you mean "noimage"?)'),
        ("distance :1 :2 geom geom", "it is given twice"),
        ("distance :1", "needs 2 masks"),
        ("distance :1 :2-", "column 2: expected a number or a range"),
        ("distance :1 :2 out", "out needs a value"),
        ("distance :1 :2 out d.dx", "d.dx cannot hold Dis_00002"),
        ("distance first :1 :2", 'the data set name "first" is already in use'),
        ("radgyr :1 & @CA", "a mask with spaces in it needs quotes"),
        ("rms vecsout", 'cpptraj\'s keyword "vecsout" is not supported'),
        ("rms reference", "needs a reference command before it"),
        ("rms nofit nomod", "nofit and nomod exclude each other"),
        ("radial 0 10 @O", "must be positive"),
        ("grid 9999 1 9999 1 9999 1 @O", "more than the limit"),
        ("runavg window 2.5", "window must be a whole number from 1 on"),
        ("percolate p @O", "needs cutoff"),
        ("avg frist", 'neither a keyword nor a data set (did you mean "first"?)'),
        ("hist first", "needs bins or step"),
        ("trajin x.nc 5 2", "the stop cannot be before the start"),
        ("trajin x.nc parm [other]", 'there is no parm "[other]"'),
        ("trajout x.pdb dumpq", 'keyword "dumpq" is not supported'),
        ("trajout x as pbd", "pdb"),
        ("ensemble x.000", "trajin and ensemble cannot be mixed"),
        ('strip ":1', "a quote is not closed"),
    ],
)
def test_a_wrong_line_stops_the_script_before_anything_is_done(pipeline, line, message):
    with pytest.raises(SettingsError) as caught:
        pipeline.script(f"distance first :1 :2 out d.dat\nrun\n\n{line}", "run.in")
    assert str(caught.value).startswith("run.in, line 4: ")
    assert message in str(caught.value)
    assert (list(pipeline.data), os.listdir()) == ([], [])


@pytest.mark.parametrize(
    "command", [c for c in commands() if c.unsupported], ids=lambda c: c.names[0]
)
def test_no_keyword_of_cpptraj_is_ignored(pipeline, command):
    needed = {"distance": ":1 :2", "dihedral": ":1 :2 :3 :4", "strip": ":1", "closest": "1 :1"}
    needed |= {"radial": "1 5 @O", "grid": "2 1 2 1 2 1 @O"}
    needed |= {"dipole": "x.dat 2 1 2 1 2 1 @O"}
    arguments = needed.get(
        command.names[0], "x.pdb" if command.usage.lstrip("[").startswith("FILE") else ""
    )
    ending = "\ndone" if command.names[0] == "for" else ""
    for keyword in command.unsupported:
        with pytest.raises(SettingsError, match=f'"{keyword}" is not supported'):
            pipeline.add(f"{command.names[0]} {arguments} {keyword}{ending}")


def test_comments_quotes_continued_lines_and_keyword_arguments(pipeline):
    pipeline.script('# all alike\ndistance a \\\n ":1 & !@H" :9 geom # no masses\r\n')
    pipeline.add(
        "distance", "b", Mask(":1 & !@H"), ":9", geom=True, noimage=False, out=Path("geom")
    )
    data = pipeline.run()
    assert_array_equal(data["a"], data["b"])
    assert os.listdir() == ["geom"]


def test_a_mask_without_atoms_skips_the_action_for_that_topology(pipeline, frames):
    pair = Frame.from_arrays(["Ar", "Ar"], [[0, 0, 0], [3, 4, 0]])
    pipeline.add_frames(pair).add_frames(frames[0])
    pipeline.script("distance a @1 @2\ndistance b @1 @CA out b.csv\navg b name m nostdout")
    with pytest.warns(PercolithWarning, match="line 2: distance: skipped .* @CA selects no atoms"):
        data = pipeline.run()
    assert data["a"][12] == 5
    assert np.flatnonzero(np.isnan(data["b"])).tolist() == [12]
    assert data["m[avg]"][0] == pytest.approx(np.nanmean(data["b"]))
    assert Path("b.csv").read_text().splitlines()[13] == "13,"


def test_ranges_references_and_outputs(solvated, frames, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = (
        Pipeline()
        .script(
            f"""trajin {solvated} 2 9 3
        trajin {solvated} lastframe
        reference {solvated} 5 [five]
        rms r ref [five] nofit
        strip :WAT
        trajout some.xyz onlyframes 1,3-4
        trajout each.pdb multi stop 2"""
        )
        .run()
    )
    assert (data["r"].values < 1e-9).tolist() == [False, True, False, False]
    written = [frame.positions for frame in percolith.open("some.xyz")]
    assert_allclose(written, [frames[number].positions[:15] for number in (1, 7, 11)])
    assert sorted(os.listdir()) == ["each.pdb.1", "each.pdb.2", "some.xyz"]


def test_a_range_holds_for_each_file_of_a_wildcard(frames, tmp_path):
    for part in range(2):
        percolith.write(tmp_path / f"part{part}.xyz", frames[6 * part : 6 * part + 6])
    data = Pipeline().add("trajin", tmp_path / "part*.xyz", 2, 3).add("createcrd kept").run()
    assert_allclose(data["kept"], [frames[number].positions for number in (1, 2, 7, 8)])


def test_results_do_not_depend_on_the_threads(solvated):
    script = f"trajin {solvated}\n" * 20 + "rms\natomicfluct\nradial 1 6 @O volume\nmatrix @CA"
    one, three = (Pipeline(threads=count).script(script).run() for count in (1, 3))
    assert len(one) == 4
    for key in one:
        assert_array_equal(one[key], three[key])


@pytest.fixture
def replicas(tmp_path, monkeypatch):
    """Three replicas that swap temperatures; the two atoms are T/100 + frame Å apart."""
    monkeypatch.chdir(tmp_path)
    for replica in range(3):
        with open(f"rem.{replica + 9:02}", "w") as file:
            for frame in range(4):
                kelvin = (300, 500, 400)[(replica + frame) % 3]
                file.write(f"2\ntemperature={kelvin}\nAr 0 0 0\nAr {kelvin / 100 + frame} 0 0\n")


@pytest.mark.usefixtures("replicas")
def test_an_ensemble_is_sorted_by_temperature():
    data = Pipeline().script("ensemble rem.09\ndistance d @1 @2\ntrajout sorted xyz").run()
    assert_allclose(data.select("d"), [[3, 4, 5, 6], [4, 5, 6, 7], [5, 6, 7, 8]])
    assert {frame.metadata["temperature"] for frame in percolith.open("sorted.1")} == {400}
    unsorted = Pipeline().script("ensemble rem.09 nosort\ndistance d @1 @2").run()
    assert_allclose(unsorted["d%0"], [3, 6, 6, 6])
    one = Pipeline().script("trajin rem.09 remdtraj remdtrajtemp 500\ndistance d @1 @2").run()
    assert_allclose(one["d"], [5, 6, 7, 8])
    with pytest.raises(FormatError, match=r"no replica is at 350 K; they are at \[300"):
        Pipeline().script("trajin rem.09 remdtraj remdtrajtemp 350\ndistance @1 @2").run()


class Recorder(Action):
    """Notes its steps, records the number of atoms, and does to each frame what it is given."""

    def __init__(self, name, work=lambda step: None):
        self.name, self.work, self.calls = name, work, []

    def initialize(self):
        self.calls.append("initialize")
        self.atoms = self.series(self.name, out="atoms.dat")

    def setup(self, frame):
        self.calls.append(len(frame))
        return Status.SKIP if len(frame) == 1 else Status.DONE

    def handle(self, step):
        self.atoms[step.number] = len(step.frame)
        return self.work(step)

    def finish(self):
        self.calls.append("finish")


def test_a_users_action_reports_what_it_did(pipeline, frames):
    def shrink(step):
        step.keep(Mask(":2-3" if step.number < 10 else "@1").flags(step.frame))
        return Status.TOPOLOGY_CHANGED

    def double(step):
        step.frame = step.frame.replace(positions=step.frame.positions * 2)
        return Status.COORDINATES_CHANGED

    watcher = Recorder("small", lambda step: Status.DROP if step.number == 1 else None)
    pipeline.add(Recorder("a", double)).add(Recorder("b", shrink)).add(watcher).add(
        "createcrd kept"
    )
    pipeline.add(Recorder("c", lambda step: Status.USE_ORIGINAL)).add("radgyr g nomax")
    with pytest.warns(PercolithWarning, match="skipped for the topology of 1 atoms"):
        data = pipeline.add(Recorder("d", lambda step: Status.SKIP)).run()
    assert watcher.calls == ["initialize", 10, 1, "finish"]
    assert_array_equal(data["small"], [10] * 10)
    assert_array_equal(data["kept"][1], frames[2].positions[5:15] * 2)
    assert Topology.of(data["kept"].frames[0]).label(9) == "GLY_2@O"
    assert_array_equal(data["d"], [135])
    assert Path("atoms.dat").read_text().split()[:6] == ["#Frame", "a", "b", "small", "c", "d"]


@pytest.mark.usefixtures("replicas")
def test_each_member_gets_its_own_copy_of_a_users_action():
    assert list(Pipeline().add("ensemble rem.09").add(Recorder("n")).run()) == ["n%0", "n%1", "n%2"]


def test_a_change_that_is_not_reported_is_an_error(pipeline):
    with pytest.raises(SettingsError, match="must report what has changed"):
        pipeline.add(Recorder("a", lambda step: step.keep([0]))).run()


def test_a_failed_run_leaves_earlier_files_whole(pipeline):
    Path("out.pdb").write_text("earlier")
    pipeline.add("trajout out.pdb").add(Recorder("a", lambda step: 1 / (5 - step.number) and None))
    with pytest.raises(ZeroDivisionError):
        pipeline.run()
    assert (os.listdir(), Path("out.pdb").read_text()) == (["out.pdb"], "earlier")


def test_a_failed_analysis_keeps_the_data_of_the_run(pipeline):
    with pytest.raises(SettingsError, match="line 2: hist: g is 2 sets: name one, as in g\\[\\]"):
        pipeline.script("radgyr g out g.dat\nhist g bins 3").run()
    assert np.loadtxt("g.dat").shape == (12, 3)


def test_ctrl_c_stops_a_run(pipeline, solvated, request):
    # A job in the background of a shell starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    pipeline.script(f"trajin {solvated}\n" * 200 + "distance d :1 :2\nradial 0.1 60 *")
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        pipeline.run()
    timer.join()
    assert len(pipeline.data["d"]) < 201 * 12
