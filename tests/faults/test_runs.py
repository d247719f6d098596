"""Runs spare their inputs, do not mix with earlier ones, and say why they found nothing."""

import copy
import csv
import logging
import os
import pickle
import shutil
import stat
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import percolith
from percolith import FormatError, PercolithWarning, SettingsError, graph, study
from percolith.analysis import AnalyzerFactory, BaseAnalyzer
from percolith.cli import main as command
from percolith.graph.job import run_job

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")

RULE = '[clustering]\nconnectivity = ["Si", "Si"]\ncutoffs = [["Si", "Si", 2.5]]\n'
PRINTING = RULE + 'with_printed_unwrapped_clusters = true\nprint_mode = "connectivity"\n'
BY_COORDINATION = (
    "with_coordination_number = true\ncoordination_range = [1, 2]\nwith_pairwise = true\n"
)
DAMAGED = '2\nLattice="20 0 0 0 20 0 0 0 20"\nSi 0 0 0\nSi x 0 0\n'


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.getLogger("percolith"), "handlers", [])


def put(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def chains(*lengths):
    """A frame for each length, with a chain of so many atoms."""
    rows = ("".join(f"Si {2 * k} 0 0\n" for k in range(atoms)) for atoms in lengths)
    cell = 'Lattice="20 0 0 0 20 0 0 0 20"'
    return "".join(f"{n}\n{cell}\n{text}" for n, text in zip(lengths, rows, strict=True))


def job(tables=RULE, file="c.xyz", general="", path="job.toml"):
    """A job file whose results go to out/job."""
    put(path, f'[general]\nfile_location = "{file}"\nexport_directory = "out"\n{general}\n{tables}')
    return path


def run(*arguments, clean=False, **keywords):
    return percolith.main(percolith.load_job(job(*arguments, **keywords)), clean=clean)


def series(**lengths):
    shutil.rmtree("in", ignore_errors=True)
    for name, length in lengths.items():
        put(f"in/{name}.xyz", chains(length, length))
    rows = (f"{name},{length}\n" for name, length in lengths.items())
    put("in/info.csv", "".join(["project_name,x\n", *rows]))
    return percolith.load_job(job(file="in"))


def contents(folder="."):
    paths = (path for path in Path(folder).rglob("*") if ".pieces" not in path.parts)
    return {str(path): path.is_file() and path.read_bytes() for path in paths}


def link(source, path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).symlink_to(Path(source).resolve())


def refused_untouched(work):
    before = contents()
    with pytest.raises(SettingsError, match="is an input"):
        work()
    assert contents() == before


@pytest.mark.parametrize("source", ["c.xyz", "top.xyz", "cell.txt", "job.toml"])
@pytest.mark.parametrize("output", ["concentrations.dat", "cluster_size_distribution-Si-Si.dat"])
def test_a_run_spares_its_inputs(source, output):
    put("c.xyz", DAMAGED)
    put("top.xyz", chains(2))
    put("cell.txt", "20 20 20")
    job(RULE + '[lattice]\nlattice_file_location = "cell.txt"', general='topology = "top.xyz"')
    link(source, f"out/job/{output}")
    refused_untouched(lambda: percolith.main(percolith.load_job("job.toml")))


def test_printed_clusters_that_are_read_are_neither_replaced_nor_cleaned():
    put("c.xyz", chains(3))
    run(PRINTING)
    job(PRINTING, file := "out/job/unwrapped_clusters/Si-Si/*.xyz")
    refused_untouched(lambda: run(PRINTING, file))
    run(RULE, file, clean=True)
    assert [path.suffix for path in Path("out").rglob("*frame_0*")] == [".xyz"]


@pytest.mark.parametrize("output", ["sweep.csv", "a/order_parameter.dat"])
@pytest.mark.parametrize("source", ["in/info.csv", "in/b.xyz", "job.toml"])
def test_a_sweep_spares_its_inputs(source, output):
    settings = series(a=2, b=3)
    link(source, f"out/{output}")
    refused_untouched(lambda: study.sweep(settings))


def test_a_report_spares_the_inputs_and_the_results():
    sweep = study.sweep(series(a=2, b=3))
    for path in ("in/info.csv", "in/a.xyz", "job.toml", "out/sweep.csv"):
        refused_untouched(lambda path=path: study.report(sweep, path))
    results = sweep.projects[0].results
    refused_untouched(lambda: study.report(results, "in/a.xyz"))
    refused_untouched(lambda: study.report(results, results.files[0]))


def test_a_graph_job_spares_its_input_and_its_other_outputs():
    put("out/job/c.0.xyz", DAMAGED)
    job(RULE + '[output]\nstructures = ["c.xyz"]', "out/job/c.0.xyz")
    refused_untouched(lambda: run_job("job.toml"))
    for twice in (
        'nodes = "a.txt"\nedges = "./a.*.txt"',
        'histograms = [{attribute = "x"}, {attribute = "x", bins = 3}]',
    ):
        with pytest.raises(SettingsError, match="two outputs"):
            run_job(job(f"{RULE}[output]\n{twice}", "out/job/c.0.xyz"))


def test_an_earlier_run_is_named_and_clean_removes_nothing_else():
    put("c.xyz", chains(4, 4, 4, 4, 4))
    run(general='project_name = "fresh"')
    run(PRINTING + BY_COORDINATION, general="save_logs = true")
    put("out/job/report.html", "<html>")
    earlier = min(Path("out/job").glob("cluster_size_distribution-*"), key=os.path.getsize)
    with_rows = max(Path("out/job").glob("cluster_size_distribution-*"), key=os.path.getsize)
    users = ["notes.txt", "mine.dat", "unwrapped_clusters/view.xyz", f"{with_rows.stem}_kept.dat"]
    for name in users:
        shutil.copy(with_rows, f"out/job/{name}")

    with pytest.warns(PercolithWarning, match="--clean") as caught:
        results = run()
    (message,) = (str(warning.message) for warning in caught)
    assert results.warnings == [message]
    for name in (earlier.name, "report.html", "log.txt", "frame_0.xyz and 4 like it"):
        assert name in message
    assert not any(name in message for name in [*users, "concentrations.dat"])

    run(clean=True)
    left = {str(path.relative_to("out/job")) for path in Path("out/job").rglob("*")}
    assert left == {*os.listdir("out/fresh"), *users, "unwrapped_clusters"}
    assert run().warnings == []


def test_the_commands_name_leftovers_and_clean_them(capsys):
    warnings.simplefilter("always")
    put("c.xyz", chains(4))
    line = ["clusters", "c.xyz", "--link", "Si-Si", "--cutoff", "2.5"]
    for options, names_them in [
        ("--out r --coordination 1-2", False),
        ("--out r", True),
        ("--out r --clean", False),
        ("--out r", False),
    ]:
        assert command([*line, *options.split()]) == 0
        assert ("--clean" in capsys.readouterr().err) == names_them
    assert command([*line, "--clean"]) == 2

    series(a=2)
    for name, file, stale in [
        ("run", "c.xyz", "job/"),
        ("graph", "c.xyz", "job/"),
        ("sweep", "in", ""),
    ]:
        put(f"out/{stale}report.html", "<html>")
        assert command([name, job(file=file), "--clean"]) == 0
        assert not list(Path("out").rglob("report.html"))


def test_a_report_that_follows_is_no_leftover():
    put("c.xyz", chains(2))
    put("out/job/report.html", "<html>")
    assert percolith.main(percolith.load_job(job()), report_follows=True).warnings == []


def test_a_sweep_names_the_projects_that_it_has_lost_but_no_other_run():
    put("c.xyz", chains(2))
    run()
    study.sweep(series(a=2, b=3))
    for _ in range(2):
        with pytest.warns(PercolithWarning, match=r"b/concentrations\.dat.*--clean") as caught:
            study.sweep(series(a=2))
        assert "job/" not in str(caught[0].message)
    study.sweep(series(a=2), clean=True)
    assert sorted(os.listdir("out")) == ["a", "job", "sweep.csv"]


def test_a_graph_job_names_the_frames_of_an_earlier_one():
    output = RULE + '[output]\nedges = "step*/e"\nstructures = ["s.mol2"]\n'
    put("c.xyz", chains(2, 3))
    first = run_job(job(output + 'nodes = "n"'))
    assert all(path.is_file() for path in first.files)
    put("out/job/mine.1.mol2", "")
    put("c.xyz", chains(4))
    with pytest.warns(
        PercolithWarning, match=r"n\.0\.nds, n\.1\.nds, s\.1\.mol2, step1/e\.edg; --"
    ):
        run_job(job(output))
    run_job(job(output), clean=True)
    assert sorted(os.listdir("out/job")) == ["graphs.csv", "mine.1.mol2", "s.0.mol2", "step0"]


@pytest.mark.parametrize("work", [run, lambda *tables, clean: run_job(job(*tables), clean=clean)])
def test_a_run_that_fails_leaves_the_earlier_results_whole(work):
    put("c.xyz", chains(2, 2))
    work(PRINTING + "[analysis]", clean=False)
    before = contents("out")
    put("c.xyz", chains(*[5] * 300) + DAMAGED + chains(5))
    with pytest.raises(FormatError):
        work(PRINTING + "[analysis]", clean=True)
    assert contents("out") == before


class Interrupting(BaseAnalyzer):
    def analyze(self, frame, connectivities):
        if len(frame) == 7:
            raise KeyboardInterrupt


def test_a_sweep_that_is_stopped_leaves_the_earlier_results_whole():
    study.sweep(series(a=2, b=3))
    before, settings = contents("out"), series(a=4, b=7)
    AnalyzerFactory(settings).register_analyzer(Interrupting(settings))
    with pytest.raises(KeyboardInterrupt):
        study.sweep(settings)
    assert contents("out") == before


def test_a_file_that_cannot_be_written_keeps_all_from_being_replaced():
    put("c.xyz", chains(2))
    last = run().files[-1]
    os.remove(last)
    os.mkdir(last)
    before = contents("out")
    put("c.xyz", chains(3))
    with pytest.raises(IsADirectoryError):
        run()
    assert contents("out") == before


def test_results_follow_links_and_keep_their_modes():
    put("c.xyz", chains(2))
    put("elsewhere.txt", "")
    link("elsewhere.txt", "out/job/concentrations.dat")
    put("out/job/order_parameter.dat", "")
    os.chmod("out/job/order_parameter.dat", 0o600)
    run()
    assert Path("elsewhere.txt").read_text().startswith("# Concentration")
    assert stat.S_IMODE(os.stat("out/job/order_parameter.dat").st_mode) == 0o600


class Counting(ThreadPoolExecutor):
    def __init__(self):
        super().__init__(1)
        self.tasks = []

    def submit(self, work, *arguments):
        self.tasks.append(arguments)
        return super().submit(work, *arguments)


def test_resuming_a_sweep_redoes_only_the_project_that_was_mended():
    settings = series(a=2, b=3, c=4)
    put("in/b.xyz", chains(3) + DAMAGED + chains(3))
    with Counting() as pool, pytest.warns(PercolithWarning, match="b failed"):
        study.sweep(settings, executor=pool)
    assert list(Path("out/b/.pieces").iterdir())

    other = percolith.load_job(job(RULE.replace("2.5", "2.6"), "in", path="other.toml"))
    with pytest.raises(SettingsError, match="another job"):
        study.sweep(other, resume=True)

    put("in/b.xyz", chains(5, 5, 5))
    with Counting() as pool:
        sweep = study.sweep(settings, executor=pool, resume=True)
    assert [task[1].project_name for task in pool.tasks] == ["b"] * 3
    assert [row["largest_cluster_size"] for row in sweep.rows()] == [2, 5, 4]


def test_no_two_runs_give_an_executor_the_same_task():
    put("c.xyz", chains(2))
    with Counting() as pool:
        for _ in range(2):
            percolith.main(percolith.load_job(job()), executor=pool)
    assert len(set(map(pickle.dumps, pool.tasks))) == 2


def test_a_pipe_is_refused_at_once_where_a_second_pass_is_needed():
    os.mkfifo("pipe")
    settings = percolith.load_job(job(file="pipe"))
    with pytest.raises(SettingsError, match="pipe, so the run cannot be resumed"):
        percolith.main(settings, resume=True)
    with Counting() as pool, pytest.raises(SettingsError, match="cannot be shared"):
        percolith.main(settings, executor=pool)


@pytest.mark.parametrize("size", [1, 2])
def test_a_cutoff_in_nanometres_gets_a_hint(size):
    settings = series(a=2, b=3)
    rule = RULE.replace("2.5", "0.25") + f"min_cluster_size = {size}\n"
    for work in (
        lambda: run(rule, "in/a.xyz"),
        lambda: study.sweep(percolith.load_job(job(rule, "in"))),
        lambda: run_job(job(rule, "in/a.xyz", path="rule.toml")),
        lambda: run_job(job("[graph]\ncutoffs = 0.25", "in/a.xyz", path="plain.toml")),
    ):
        with pytest.warns(
            PercolithWarning, match=r"if 0\.25 is in nm, give 2\.5.*bridge"
        ) as caught:
            work()
        assert len(caught) == 1
    put("in/a.xyz", chains(1))
    assert study.sweep(settings).warnings == []


def test_a_node_that_links_only_to_its_image_gets_no_hint():
    put("c.xyz", '1\nLattice="2 0 0 0 9 0 0 0 9"\nSi 0 0 0\n')
    assert run().warnings == []


def cells(path, delimiter=","):
    with open(path, newline="") as file:
        return [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]


def test_a_label_is_no_formula_in_any_result_file():
    put("c.xyz", chains(4))
    rule = BY_COORDINATION.replace("with_pairwise = true", 'with_connectivity_name = "=1,@A(1)"')
    for path in run(RULE + rule).files:
        assert "'=1,@A(1)" in cells(path)
        assert not any(cell.startswith(("=", "@")) for cell in cells(path))


TEXTS = ["=1+1", "+A", "-B1", "@SUM(1,2)", " =1", "'=1", "''=1", "'plain", "-", '="a"']


@pytest.mark.parametrize("delimiter", [",", "\t", ";", " ", "'", "="])
def test_text_in_graph_files_stays_text_and_reads_back(delimiter):
    put("c.xyz", chains(len(TEXTS)))
    network = graph.from_cutoffs(percolith.open("c.xyz")[0], 2.5)
    network.node_attributes["=note"] = network.edge_attributes["note"] = TEXTS
    paths = [
        network.write_nodes("g", delimiter=delimiter),
        network.write_edges("g", delimiter=delimiter),
        network.histogram("=note").write("g", delimiter=delimiter),
    ]
    for path in paths:
        assert "'=1+1" in cells(path, delimiter)
        assert not {*TEXTS[:5], "=note"} & {*cells(path, delimiter)}
    assert graph.read(*paths[:2]) == network


def test_apostrophes_in_graph_files_of_version_1_are_text():
    put("g.0.nds", "TIMESTEP,0\ni,note\n0,'=1+1\n1,\"'=SUM(1,2)\"\n2,=2\n")
    assert graph.read("g.0.nds").node_attributes["note"].tolist() == ["'=1+1", "'=SUM(1,2)", "=2"]


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_results_can_be_pickled_and_copied(twin):
    sweep = study.sweep(series(a=2, b=3))
    assert twin(sweep).rows() == sweep.rows()
    results = sweep.projects[1].results
    assert (str(twin(results)), list(twin(results))) == (str(results), list(results))
    assert twin(results)["cluster_size_distribution"]["Si-Si"].sizes.tolist() == [3]
    assert twin(results["largest_cluster_size"]["Si-Si"]).per_frame.tolist() == [3, 3]
    found = study.threshold([0, 1], [[0] * 30, [1] * 30])
    assert twin(found) == found
    tracks = study.track(percolith.open("in/b.xyz"), sweep.settings.clustering)
    assert twin(tracks).history(0).tolist() == [3, 3]
    graphs = run_job(job(RULE + "[analysis]", "in/b.xyz"))
    assert twin(graphs).analysis.rows() == graphs.analysis.rows()
    assert twin(graphs).files == graphs.files
