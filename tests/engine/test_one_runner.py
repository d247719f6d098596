"""Every way to run a job gives one answer, and every analysis gets all that the runner has."""

import csv
import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import jobs
import numpy as np
import pytest
from jobs import Failing

import percolith
from percolith import study

LINK = '[link]\nrule = "Si-O-Si"\n'
MEASURES = ["clusters", "coordination", "species"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Works where `glass.xyz` has eight frames."""
    monkeypatch.chdir(tmp_path)
    Path("glass.xyz").write_text(jobs.silica_text(6) + jobs.silica_text(30))


def job(text, file="glass.xyz"):
    Path("job.toml").write_text(f"[general]\nfile_location = {str(file)!r}\n{text}")
    return "job.toml"


def tables(folder):
    return {
        path.name: path.read_text() for path in Path(folder).glob("*.*") if path.suffix != ".dat"
    }


def test_all_take_the_same_automatic_cutoff_on_the_32_silica_frames(silica, cli):
    files = silica / "silica-*.xz"
    expected = study.automatic_cutoff(percolith.open(files)[::2], "Si", "O").distance
    assert expected != study.automatic_cutoff(percolith.open(files)[:8], "Si", "O").distance
    ways = [
        percolith.main(percolith.load_job(job(LINK, files))),
        percolith.graph.run_job(job(LINK + "[output]", files), clean=True).results,
        percolith.analyze(files, "Si-O-Si"),
        percolith.analyze(list(percolith.open(files)), "Si-O-Si", analyses="track"),
    ]
    for results in ways:
        assert len(results.frames) == 32
        assert results.table("cutoffs")["distance"].tolist() == [expected]
    printed = json.loads(cli("species", files, "--link", "Si-O-Si", "--json").stdout)
    assert printed["cutoffs"] == [["Si", "O", expected]]


def test_files_trajectories_lists_and_streams_give_the_same_tables():
    trajectory, options = percolith.open("glass.xyz"), {"cutoff": 2.3, "analyses": MEASURES}
    expected = percolith.analyze("glass.xyz", "Si-O-Si", frames=slice(1, 7, 2), **options)
    assert expected.frames.tolist() == [1, 3, 5]
    for source in (trajectory, list(trajectory), iter(trajectory)):
        results = percolith.analyze(source, "Si-O-Si", frames=slice(1, 7, 2), threads=1, **options)
        assert results.frames.to_pandas().equals(expected.frames.to_pandas())
        assert results.table("species").rows() == expected.table("species").rows()
    sliced = percolith.analyze(trajectory[1:], "Si-O-Si", frames=slice(0, 6, 2), **options)
    assert sliced.rows() == expected.rows()
    assert [path.name for path in Path().iterdir()] == ["glass.xyz"]


def test_coordination_in_python_the_command_line_a_job_file_mpi_and_the_report(cli, tool):
    results = percolith.analyze(
        "glass.xyz", "Si-O-Si", cutoff=2.3, analyses="coordination", out="python"
    )
    expected = tables("python")
    assert expected.keys() == {"summary.csv", "frames.csv", "coordination_distribution.csv"}
    pairs = [
        len(percolith.neighbors(frame, [("Si", "O", 2.3)])) / frame.composition["Si"]
        for frame in percolith.open("glass.xyz")
    ]
    rows = csv.DictReader(expected["frames.csv"].splitlines())
    assert [float(row["coordination"]) for row in rows] == pytest.approx(pairs)

    words = ["coordination", "glass.xyz", "--link", "Si-O-Si", "--cutoff", "2.3", "--out"]
    assert "mean coordination" in cli(*words, "command").stdout
    assert tables("command/glass") == expected
    assert cli("run", job(LINK + "cutoff = 2.3\n[analysis.coordination]")).returncode == 0
    assert tables("exports/job") == expected

    page = Path(study.report(results)).read_text()
    assert "<h2>Coordination</h2>" in page
    assert "coordination_distribution: counts per frame" in page

    pytest.importorskip("mpi4py")
    ranks = [tool("mpiexec"), "-n", "3", sys.executable, "-m", "percolith"]
    subprocess.run([*ranks, *words, "ranks", "--mpi"], check=True, timeout=200, capture_output=True)
    assert tables("ranks/glass") == expected


def test_any_analysis_resumes_but_not_the_pieces_of_another():
    def run(**options):
        return percolith.analyze("glass.xyz", 1.7, **{"analyses": MEASURES, "out": "out"} | options)

    run()
    expected = tables("out")
    with pytest.raises(OSError, match="lost"):
        run(executor=Failing([2, 5]))
    with pytest.raises(percolith.SettingsError, match="another job"):
        run(analyses="species", resume=True)
    run(executor=(counting := Failing()), resume=True)
    assert (counting.tasks, tables("out")) == (2, expected)
    with pytest.raises(percolith.SettingsError, match="in their order"):
        run(analyses="track", executor=Failing())


def test_a_graph_job_has_workers_resume_and_a_report(cli):
    path = job(LINK + 'cutoff = 2.3\n[graph]\nmeasures = ["modularity"]\n[analysis.coordination]')
    rows, expected = percolith.graph.run_job(path).frames, tables("exports/job")
    assert len(expected) == 2 * 8 + 4
    with ProcessPoolExecutor(2) as pool:
        assert percolith.graph.run_job(path, executor=pool).frames == rows
    assert tables("exports/job") == expected

    for each in Path("exports/job").iterdir():
        each.unlink()
    with pytest.raises(OSError, match="lost"):
        percolith.graph.run_job(path, executor=Failing([4]))
    assert [each.name for each in Path("exports/job").iterdir()] == [".pieces"]
    percolith.graph.run_job(path, executor=(counting := Failing()), resume=True)
    assert (counting.tasks, tables("exports/job")) == (1, expected)
    assert cli("graph", path, "--report").returncode == 0
    assert "<h2>Graph</h2>" in Path("exports/job/report.html").read_text()


def test_a_sweep_runs_further_analyses_beside_the_clusters(silica):
    settings = percolith.load_job(job(LINK + "cutoff = 2.3\n[analysis.coordination]", silica))
    numbers = [row["coordination"] for row in study.sweep(settings).rows()]
    assert numbers[0] == pytest.approx(4, abs=0.05)
    assert (np.diff(numbers) > 0).all()


def test_the_tables_of_an_earlier_run_are_named_and_a_users_are_not():
    percolith.analyze("glass.xyz", 1.7, analyses={"coordination": {"per_atom": True}}, out="out")
    Path("out/events.csv").write_text("my,own\n")
    with pytest.warns(
        percolith.PercolithWarning,
        match=r"run: coordination_distribution.csv, node_coordination.csv;",
    ):
        percolith.analyze("glass.xyz", 1.7, analyses="species", out="out")


def test_the_table_of_lifetimes_agrees_with_the_tracks():
    frames = percolith.open("glass.xyz")
    table = percolith.analyze(frames, 1.55, analyses="track").table("track_lifetimes")
    tracks = study.track(frames, 1.55)
    assert table["lifetime"].tolist() == tracks.lifetimes.tolist()
    assert table["censored"].tolist() == tracks.censored.tolist()
    assert 0 < tracks.censored.sum() < len(tracks.lifetimes)
    assert table["largest"][:20].tolist() == [tracks.history(track).max() for track in range(20)]


def test_a_run_that_stops_early_has_the_tables_of_the_whole_run():
    stopped, sliced = (
        percolith.analyze("glass.xyz", 1.55, analyses="track", **end).table("track_lifetimes")
        for end in ({"until": lambda row: row["frame"] == 2}, {"frames": slice(3)})
    )
    assert stopped.rows() == sliced.rows() != []


def test_no_frames_have_no_tracks_and_no_formulas():
    assert study.formula_counts(iter([]), 2.0) == {}
    assert study.track([], 2.0).events == []
    lone = percolith.Frame.from_arrays("A", [[0, 0, 0], [9, 0, 0]])
    assert study.formula_counts([lone], 2.0) == {}
    assert study.track([lone, lone], 2.0).lifetimes.tolist() == []
