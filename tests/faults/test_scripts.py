"""Scripts of actions: frames arrive as the actions left them, and no file is lost."""

import copy
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import percolith
from percolith import PercolithWarning, SettingsError
from percolith.actions import Action, Pipeline, Status
from percolith.io.reader import TrajectoryReader

pytestmark = [
    pytest.mark.usefixtures("inputs"),
    pytest.mark.filterwarnings("ignore:.*left out"),
    pytest.mark.filterwarnings("ignore:.*cannot hold a turned cell"),
]

TURNED = "parm turned.pdb\ntrajin turned.pdb\n"


def run(script):
    return Pipeline().script(script).run()


def positions(path):
    return np.array([frame.positions for frame in percolith.open(path, topology="turned.pdb")])


@pytest.mark.parametrize("name", ["nc", "pdb", "crd", "mol2", "gro", "xyz", "lammpstrj", "con"])
@pytest.mark.parametrize(
    "ending",
    [
        "trajout fit.{}",
        "createcrd kept\nrun\nwritedata fit.{} kept",
        "runavg window 1\nunstrip\ntrajout fit.{}",
    ],
)
def test_fitted_frames_are_written_as_they_are(name, ending):
    run(TURNED + "rms first\n" + ending.format(name))
    assert np.allclose(positions(f"fit.{name}"), positions("turned.pdb")[0], atol=1e-3)


def test_fitted_frames_in_files_of_their_own():
    run(TURNED + "rms first\ntrajout fit.rst7")
    assert np.allclose(positions("fit.rst7.2"), positions("turned.pdb")[0], atol=1e-3)


def spun():
    """A frame in a skewed cell, and the same one turned as a whole."""
    vectors = np.random.default_rng(0).normal(size=(3, 5, 3))
    lattice = np.array([[9.0, 0, 0], [2, 8, 0], [1, 3, 7]])
    for turn in (np.eye(3), Rotation.from_rotvec([0.3, 1.0, -0.6]).as_matrix()):
        places, velocities, forces = vectors @ turn
        frame = percolith.Frame.from_arrays("C", places, lattice @ turn)
        yield frame.replace(velocities=velocities, forces=forces)


def test_velocities_forces_and_the_cell_turn_with_a_fit():
    first, second = spun()
    Pipeline().add_frames([first, second]).script("rms first\ntrajout fit.xyz").run()
    for name in ("positions", "velocities", "forces", "lattice"):
        assert np.allclose(getattr(percolith.open("fit.xyz")[1], name), getattr(first, name))


def test_momenta_turn_with_a_fit():
    frames = [frame.replace(attributes={"momenta": 12 * frame.velocities}) for frame in spun()]
    fitted = Pipeline().add_frames(frames).script("rms first\ncreatecrd c").run()["c"].frames[1]
    assert np.allclose(fitted.attributes["momenta"], 12 * frames[0].velocities)


def test_a_cell_that_cannot_turn_with_the_atoms_keeps_its_shape_and_warns():
    first, second = spun()
    pipeline = Pipeline().add_frames([second, first])
    with pytest.warns(PercolithWarning, match="fit.nc: .* cannot hold a turned cell"):
        pipeline.script("rms first\ntrajout fit.nc").run()
    for frame in percolith.open("fit.nc"):
        assert np.allclose(frame.positions, second.positions, atol=1e-5)
        assert np.allclose(frame.lattice, first.lattice)
        assert np.allclose(frame.velocities, percolith.open("fit.nc")[0].velocities, atol=1e-4)


@pytest.mark.parametrize("actions", ["", "rms first nomod", "strip @5\nrms first\nunstrip"])
def test_a_frame_that_is_not_fitted_keeps_its_images(actions):
    first, second = spun()
    with pytest.warns(PercolithWarning, match="the system was turned"):
        Pipeline().add_frames([second]).script(f"{actions}\ntrajout x.nc").run()
    assert np.allclose(percolith.open("x.nc")[0].positions, first.positions, atol=1e-5)


def test_a_frame_that_a_users_action_turns_stays_turned():
    first, second = spun()

    class Turn(Action):
        def handle(self, step):
            step.frame = second
            return Status.COORDINATES_CHANGED

    Pipeline().add_frames([first]).add(Turn()).add("trajout x.nc").run()
    assert np.allclose(percolith.open("x.nc")[0].positions, second.positions, atol=1e-5)


def test_strip_follows_types_that_change():
    script = "parm topology-types.data\ntrajin topology-types.dump\nstrip @3\ncreatecrd kept"
    frames = percolith.open("topology-types.dump", topology="topology-types.data")
    expected = [frame.symbols[:2].tolist() for frame in frames]
    assert [frame.symbols.tolist() for frame in run(script)["kept"].frames] == expected


def test_a_cyclic_peptide_has_the_torsions_that_close_it():
    data = run("parm ring.mol2\ntrajin ring.mol2\nmultidihedral T phi psi omega")
    # These are cpptraj's numbers.
    expected = [
        -39.3849,
        -39.3848,
        79.0813,
        -39.384,
        -39.3855,
        79.0853,
        -39.3857,
        -39.3811,
        79.0849,
    ]
    assert [each[0] for each in data.values()] == pytest.approx(expected, abs=1e-4)


def test_no_torsion_spans_a_break_in_a_chain():
    text = Path("ring.mol2").read_text()
    Path("cut.mol2").write_text(text.replace("3 3 4 1", "3 2 5 1"))
    data = run("parm cut.mol2\ntrajin cut.mol2\nmultidihedral T phi psi")
    assert list(data) == ["T[phi]:1", "T[psi]:2", "T[phi]:3", "T[psi]:3"]


@pytest.mark.parametrize(
    ("frames", "expected"),
    [("-1", [4, 5]), ("-2 4", [2, 3, 4]), ("-9", [1, 2, 3, 4, 5]), ("lastframe", [5])],
)
def test_a_negative_start_lies_so_many_frames_before_the_stop(frames, expected):
    Path("x.xyz").write_text("".join(f"2\n\nC 0 0 0\nC {k} 0 0\n" for k in range(1, 6)))
    assert run(f"trajin x.xyz {frames}\ndistance d @1 @2")["d"].values.tolist() == expected


def everything():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("source", ["top.pdb", "ref.pdb", "run.pdb", "old.pdb", "script.pdb"])
@pytest.mark.parametrize(
    "command",
    [
        "radgyr out {}",
        "trajout ./{}",
        "hbond avgout {}",
        "multidihedral out {}",
        "create {} d",
        "avg d out {}",
        "run\nwritedata {} d",
        "run\nradgyr out link",
    ],
)
def test_no_output_replaces_an_input(source, command):
    for name in ("top.pdb", "ref.pdb", "run.pdb"):
        shutil.copy("turned.pdb", name)
    Path("old.pdb").write_text("1 2\n")
    Path("link").symlink_to(source)
    Path("script.pdb").write_text(
        "parm top.pdb\nreference ref.pdb\ntrajin ru*.pdb\nreaddata old.pdb\n"
        f"distance d @1 @2 out new.dat\n{command.format(source)}\n"
    )
    before = everything()
    with pytest.raises(SettingsError, match="an input"):
        Pipeline().script_file("script.pdb").run()
    assert everything() == before


@pytest.mark.parametrize(
    "script",
    [
        "radgyr out x.xyz.2\ntrajin x.xyz.2",
        "trajin x.xyz.2\ntrajin x.xyz.2\ntrajout x.xyz multi",
        "ensemble x.xyz.1 nosort\nradgyr out x.xyz.2",
        "ensemble x.xyz.1 nosort\ntrajout x.xyz",
    ],
)
def test_numbered_files_and_later_inputs_are_spared_too(script):
    for number in (1, 2):
        Path(f"x.xyz.{number}").write_text("1\n\nC 0 0 0\n")
    before = everything()
    with pytest.raises(SettingsError, match="an input"):
        run(script)
    assert everything() == before


def test_a_script_on_standard_input_is_spared(cli):
    Path("script.in").write_text(script := TURNED + "radgyr out script.in\n")
    with open("script.in") as file:
        assert cli("actions", stdin=file).returncode == 2
    assert Path("script.in").read_text() == script


@pytest.mark.filterwarnings("error")
def test_a_script_may_read_what_it_has_written():
    for _ in range(2):
        data = run(
            TURNED
            + "distance d @1 @2 out d.dat\nrun\nreaddata d.dat name back\navg back name A nostdout"
        )
        assert data["A[avg]"][0] == 1.5


@pytest.mark.parametrize(
    "outputs",
    [
        "trajout x.pdb\ntrajout ./x.pdb",
        "trajout x.pdb\nradgyr out x.pdb",
        "hbond avgout x.pdb\ntrajout x.pdb",
        "trajout x.pdb multi\ntrajout x.pdb.2",
    ],
)
def test_a_trajectory_shares_its_file_with_no_other_output(outputs):
    with pytest.raises(SettingsError, match="is an output already"):
        run(TURNED + outputs)
    assert not list(Path().glob("x.*"))


def test_data_sets_share_a_file_under_any_of_its_names():
    Path("link.dat").symlink_to("x.dat")
    run(TURNED + "distance a @1 @2 out x.dat\ndistance b @1 @3 out link.dat")
    assert Path("x.dat").read_text().split()[:3] == ["#Frame", "a", "b"]


@pytest.mark.parametrize(
    "outputs",
    [
        "distance b @1 @3 out x.dat\nrun\nwritedata x.dat a",
        "run\nwritedata x.dat a\ndistance b @1 @3 out x.dat",
        "trajout x.pdb\nrun\nstrip @1\ntrajout x.pdb",
    ],
)
def test_writing_a_file_twice_warns(outputs):
    with pytest.warns(PercolithWarning, match="written twice"):
        run(TURNED + "distance a @1 @2\n" + outputs)


def test_percolate_gives_a_hint_if_nothing_is_linked(recwarn):
    run(TURNED + "percolate * cutoff 1.6")
    assert not recwarn
    with pytest.warns(PercolithWarning, match="not nm"):
        run(TURNED + "percolate * cutoff 0.16")


def test_text_in_a_data_file_stays_text_and_reads_back():
    texts = ["=1+1", "'=1", "'plain", 'say "a"']
    Path("in.csv").write_text('n,note\n1,=1+1\n2,\'\'=1\n3,\'plain\n4,"say ""a"""\n')
    data = run("readdata in.csv name a\nwritedata out.csv a:2 noxcol\nreaddata in.csv name b")
    assert data["b:2"].values.tolist() == texts
    assert Path("out.csv").read_text().splitlines()[1:4] == ["'=1+1", "''=1", "'plain"]


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_data_sets_can_be_pickled_and_copied(twin):
    data = run(
        TURNED + "radgyr r\nmatrix name m\ngrid 2 2 2 2 2 2 * name g\ncreatecrd c\n"
        "avg r name a nostdout"
    )
    copied = twin(twin(data))
    assert list(copied) == list(data)
    assert [each.key for each in copied.select("r[*]")] == ["r", "r[Max]"]
    for key, each in data.items():
        for other in (copied[key], twin(each)):
            assert (repr(other), other.axis_labels) == (repr(each), each.axis_labels)
            assert np.array_equal(other.values, each.values)
    assert len(copied["c"].frames) == 2


@pytest.mark.filterwarnings("error")
def test_scripts_and_runs_take_the_options_that_settle_a_file():
    script = "trajin eon-hexagonal.con conangles alpha-beta-gamma\ncreatecrd c"
    stated = percolith.open("eon-hexagonal.con", con_angles="alpha-beta-gamma")[0].lattice
    assert not np.allclose(stated, percolith.open("eon-hexagonal.con")[0].lattice)
    assert np.allclose(run(script)["c"].frames[0].lattice, stated)
    settings = percolith.Settings(file_location="eon-hexagonal.con", con_angles="alpha-beta-gamma")
    assert np.allclose(TrajectoryReader(settings).trajectory[0].lattice, stated)
