"""Every argument of `open` reaches a run, from Python, a job file and the command line."""

import inspect
import json
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from formats import layouts, samples
from jobs import Failing

import percolith
from percolith import SettingsError, study
from percolith.cli import convert, info
from percolith.config.general import READING
from percolith.rules import BondRule

pytestmark = pytest.mark.filterwarnings("ignore:nothing can percolate")

ROWS = "".join(f"{atom} 1 {atom} 0 0\n" for atom in range(1, 6))
DUMP = "".join(
    f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n5\nITEM: ATOMS id type x y z\n{ROWS}"
    for step in (0, 10)
)
#: The atoms 1 and 2 are bonded, and so are 4 and 5, and later 4 and 3.
PAIRS = layouts.BONDS["local"]
#: The same with a chain of three in the second frame.
CHAIN = PAIRS.replace("2 4 3 1", "2 2 3 1")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(Path(__file__).with_name("cp2k"), "runs")
    Path("runs/gel.dump").write_text(DUMP)
    Path("runs/gel.local").write_text(CHAIN)
    Path("runs/gel.reaxff").write_text(layouts.BONDS["reaxff"])


def largest(results):
    return list(results.frames["largest_cluster_size"])


def test_settings_and_commands_have_every_argument_of_open():
    arguments = set(inspect.signature(percolith.open).parameters) - {"path"}
    assert arguments == set(READING) <= set(percolith.GeneralSettings.__dataclass_fields__)
    for command in (info.command, convert.command):
        assert arguments - {option.name for option in command.params} <= {"skip_bad_frames"}


def test_bonds_in_python_in_a_job_file_and_on_workers():
    options = {"bonds": "runs/*.local", "bond_columns": (2, "c_1[2]")}
    assert largest(percolith.analyze("runs/gel.dump", BondRule(), **options)) == [2, 3]
    Path("runs/job.toml").write_text(
        '[general]\nfile_location = "gel.dump"\nbonds = "*.local"\nbond_columns = [2, 3]\n'
        "[link]\nrule = {kind = 'bonds'}\n"
    )
    with ProcessPoolExecutor(1) as pool:
        assert largest(percolith.main(percolith.load_job("runs/job.toml"), executor=pool)) == [2, 3]


def test_bonds_on_the_command_line(cli):
    def formulas(*options):
        done = cli("species", "runs/gel.dump", "--out", "out", *options)
        assert done.returncode == 0, done.stderr
        return "".join(path.read_text() for path in sorted(Path("out").rglob("*species*.csv")))

    def expected(**options):
        shutil.rmtree("out")
        percolith.analyze("runs/gel.dump", BondRule(), analyses="species", out="out", **options)
        return "".join(path.read_text() for path in sorted(Path("out").glob("*species*.csv")))

    chain = formulas("--bonds", "runs/gel.local", "--bond-columns", "c_1[1],3")
    assert chain == expected(bonds="runs/gel.local")
    shutil.rmtree("out")
    strong = formulas("--bonds", "runs/gel.reaxff", "--min-bond-order", "0.5")
    assert strong == expected(bonds="runs/gel.reaxff", min_bond_order=0.5)
    assert strong != expected(bonds="runs/gel.reaxff")


def test_cells_and_space_groups_on_the_command_line(cli):
    Path("runs/argon-1.cell").rename("cells.txt")
    done = cli("convert", "runs/argon-pos-1.xyz", "argon.xyz", "--cell-file", "cells.txt")
    assert done.returncode == 0, done.stderr
    assert percolith.open("argon.xyz")[2].lattice[0, 0] == pytest.approx(6.76, abs=0.01)
    Path("half.cif").write_text(layouts.cif(samples.frames()[0]))
    for options, atoms in [([], 10), (["--space-group", "P 1"], 5), (["--space-group", "2"], 10)]:
        assert json.loads(cli("info", "half.cif", "--json", *options).stdout)["atoms"] == atoms


@pytest.mark.parametrize(
    ("name", "value"),
    [("bonds", 1), ("bond_columns", "ab"), ("min_bond_order", -1), ("space_group", 1.5)],
)
def test_a_wrong_setting_is_named(name, value):
    with pytest.raises(SettingsError, match=f"{name} must be"):
        percolith.GeneralSettings(file_location="a.xyz", **{name: value}).validate()


@pytest.mark.parametrize(
    ("path", "rule", "options", "companion"),
    [
        ("runs/gel.dump", BondRule(), {"bonds": "runs/*.local"}, "runs/gel.local"),
        ("runs/argon-pos-1.xyz", 4.0, {}, "runs/argon-1.cell"),
    ],
)
def test_a_run_is_not_resumed_with_other_bonds_or_cells(path, rule, options, companion):
    def run(**more):
        return percolith.analyze(path, rule, out="out", **options, **more)

    expected = largest(run())
    with pytest.raises(OSError, match="lost"):
        run(executor=Failing([1]))
    assert largest(run(resume=True)) == expected
    with pytest.raises(OSError, match="lost"):
        run(executor=Failing([1]))
    Path(companion).write_text(Path(companion).read_text() + "\n")
    with pytest.raises(SettingsError, match="another job"):
        run(resume=True)


def sweep(general=""):
    Path("gels/job.toml").write_text(
        f'[general]\nfile_location = "."\n{general}\n[link]\nrule.kind = "bonds"\n'
    )
    return study.sweep(percolith.load_job("gels/job.toml"))


def test_each_project_of_a_sweep_has_its_own_bonds():
    Path("gels").mkdir()
    Path("gels/info.csv").write_text("project_name,density\nthin,1\nthick,2\n")
    for name, bonds in {"thin": PAIRS, "thick": CHAIN}.items():
        Path(f"gels/{name}.dump").write_text(DUMP)
        Path(f"gels/{name}.local").write_text(bonds)
    projects = sweep('bonds = "{project}.local"').projects
    assert {it.name: largest(it.results) for it in projects} == {"thin": [2, 2], "thick": [2, 3]}
    with pytest.raises(SettingsError, match=r"bonds must be a path with \{project\}"):
        sweep('bonds = "thin.local"')


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ("a.xtc a.tpr b.xtc b.tpr start.cif", "a.xtc b.xtc"),
        ("a.gsd b.gsd", "a.gsd b.gsd"),
        ("a.xyz b.vasp", "a.xyz b.vasp"),
    ],
)
def test_which_files_of_a_sweep_are_trajectories(files, expected):
    Path("info.csv").write_text("project_name\na\nb\n")
    for name in files.split():
        Path(name).touch()
    assert [Path(path).name for path in percolith.Parser(".").files] == expected.split()


@pytest.mark.parametrize("axes", [(True, True, False), (False, False, False)])
def test_a_dump_gives_its_open_axes_to_a_dcd(axes):
    percolith.write("a.dump", samples.frames()[0].replace(pbc=axes))
    Path("a.dcd").write_bytes(samples.dcd([samples.water()[0, :5]], cell=[9, 90, 9, 90, 90, 9]))
    assert percolith.open("a.dcd", topology="a.dump")[0].pbc == axes


@pytest.mark.filterwarnings("error")
def test_a_type_map_that_misses_its_type_warns():
    with pytest.warns(percolith.PercolithWarning, match='renames "3".* leaves "1"'):
        percolith.open("runs/gel.dump", type_map={3: "O"})
    assert percolith.open("runs/gel.dump", type_map={1: "Si", 3: "O"})[0].composition == {"Si": 5}
