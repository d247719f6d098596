"""The command line, as a user meets it."""

import json
import os
import re

import click
import jobs
import pytest

import percolith
from percolith.cli import COMMANDS, main, program

SILICA = str(jobs.silica_file())


@pytest.fixture
def call(capsys, monkeypatch, tmp_path):
    """Runs a command line in this process, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("percolith.cli.common.logger.handlers", [])
    return lambda *words: (main(words), *capsys.readouterr())


def test_the_demo_shows_each_unit_percolating_in_turn(cli, tmp_path):
    done = cli("demo")
    networks = dict(re.findall(r"^ *(\d+) .*\d  (SiO.*)$", done.stdout, re.MULTILINE))
    assert (done.returncode, networks["0"], networks["13"], networks["50"]) == (
        0,
        "SiO4",
        "SiO5",
        "SiO6",
    )
    written = jobs.written(tmp_path / "percolith-demo")
    assert sum(not name.startswith("anatomy") for name in written) == 8 * 13
    report = (tmp_path / "percolith-demo/report.html").read_text()
    assert all(word in report for word in ("Thresholds", "ring_sizes", "qn_distribution"))
    headings, _, *rows = (line.split() for line in done.stdout.strip().splitlines()[-10:])
    counts = [[float(cell) for cell in row[1:]] for row in rows]
    commonest = [headings[2 + row.index(max(row))] for row in counts]
    assert (commonest[0], commonest[-1]) == ("Q4", "Q6")


@pytest.mark.parametrize("cutoff", ["Si-O=2.3", "O-Si=2.3", "2.3"])
def test_clusters_and_run_give_the_rows_of_main(call, tmp_path, cutoff):
    expected = percolith.main(jobs.settings(tmp_path)).rows()
    status, out, _ = call(
        "clusters",
        SILICA,
        "--link",
        "Si-O-Si",
        "--cutoff",
        cutoff,
        "--coordination",
        "4-6",
        "--json",
        "--out",
        "out",
    )
    assert (status, json.loads(out)["rows"]) == (0, expected)
    assert jobs.written(tmp_path / "out/silica-13GPa") == jobs.written(tmp_path / "job")

    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/a.xyz").write_text(jobs.silica_text())
    (tmp_path / "sub/mine.toml").write_text(
        f'My job\n[General]\nFile_Location = "a.xyz"\n{jobs.UNITS_TOML}', "utf-16", newline="\r\n"
    )
    status, out, errors = call("run", "sub/mine.toml", "--json", "-q")
    assert (status, json.loads(out)["rows"], errors) == (0, expected, "")
    assert jobs.written(tmp_path / "sub/exports/mine") == jobs.written(tmp_path / "job")


def test_clusters_needs_no_cutoff_and_writes_nothing_unasked(call, tmp_path):
    status, out, errors = call("clusters", SILICA, "--link", "Si-O-Si")
    assert status == 0
    assert re.search(r"Si-O-Si +1 +0 +512 ", out)
    assert re.search(r"cutoff Si-O: 2\.\d+ Å", errors)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    ("text", "count"),
    [("1:3", 2), ("::2", 2), ("2", 1), ("-1", 1), ("1:", 3), (":-1", 3), ("0:100:3", 2)],
)
def test_frames_are_a_python_slice(call, text, count):
    assert (
        json.loads(
            call(
                "clusters", SILICA, "--link", "Si-Si", "--cutoff", "3", f"--frames={text}", "--json"
            )[1]
        )["frames"]
        == count
    )


def test_a_job_can_link_molecules(call, tmp_path):
    (tmp_path / "a.xyz").write_text(
        "6\n\n" + "".join(f"H {x} 0 0\nH {x} 0.7 0\n" for x in (0, 2, 9))
    )
    (tmp_path / "a.toml").write_text(
        '[general]\nfile_location = "a.xyz"\n[molecules]\ncutoff = 2.5\nlabel = "H2"\n'
    )
    [row] = json.loads(call("run", "a.toml", "--json")[1])["rows"]
    assert (row["connectivity"], row["largest_cluster_size"], row["concentrations"]) == (
        "H2",
        2,
        pytest.approx(2 / 3),
    )


def test_info(call):
    facts = json.loads(call("info", SILICA, "--type-map", "O=X", "--json")[1])
    assert (facts["frames"], facts["atoms"], facts["composition"]) == (
        4,
        1536,
        {"Si": 512, "X": 1024},
    )
    assert "Si: 512, O: 1024" in call("info", SILICA)[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["clustrs"], "clusters"),
        (["clusters", SILICA, "--lnk", "Si-Si"], "--link"),
        (["clusters", SILICA], "--link"),
        (["clusters", "none.xyz", "--link", "Si-Si"], "none.xyz: No such file"),
        (["clusters", ".", "--link", "Si-Si"], "Is a directory"),
        (["clusters", SILICA, "--link", "Si"], "--link must be"),
        (["clusters", SILICA, "--link", "si-O-si"], 'did you mean "Si"'),
        (["clusters", SILICA, "--link", "Si-Si", "--cutoff", "Si-Si=x"], "--cutoff must be"),
        (["clusters", SILICA, "--link", "Si-O-Si", "--cutoff", "Si-0=2.3"], "Si-0"),
        (
            ["clusters", SILICA, "--link", "Si-Si", "--cutoff", "3", "--frames", "9:"],
            "only 4 frames",
        ),
        (
            ["clusters", SILICA, "--link", "Si-Si", "--cutoff", "3", "--frames", "a"],
            "--frames must be",
        ),
        (["clusters", SILICA, "--link", "Si-Si", "--cutoff", "3", "--threads", "0"], "threads"),
        (
            ["clusters", SILICA, "--link", "Si-Si", "--cutoff", "3", "--lattice", "1,2"],
            "--lattice must be",
        ),
        (["info", SILICA, "--format", "xzy"], 'did you mean "xyz"'),
        (["run", "none.toml"], "none.toml: No such file"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(call, words, message):
    status, out, errors = call(*words)
    assert (status, out, errors.count("\n")) == (2, "", 1)
    assert message in errors


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[general\n", "not valid TOML"),
        ("[clusterin]\n", 'did you mean "clustering"'),
        ('[general]\nfile_locaton = "a"\n', 'did you mean "file_location"'),
        ('[general]\nfile_location = "a"\nframe_step = "2"\n', "frame_step must be a whole number"),
    ],
)
def test_a_wrong_job_file_is_named(call, tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    status, _, errors = call("run", "a.toml")
    assert (status, errors.startswith("percolith: error: a.toml: ")) == (2, True)
    assert message in errors


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_and_explains_each_option(call, name):
    status, out, _ = call(name, "--help")
    assert status == 0
    assert re.search(f"Example.*percolith {name}", out, re.DOTALL)
    options = [own for own in program.get_command(None, name).params if type(own) is click.Option]
    assert options
    assert all(option.help for option in options)


@pytest.mark.parametrize(
    "words",
    [
        ["clusters", SILICA, "--link", "Si-O-Si", "--cutoff", "2.3", "--out", "out"],
        ["convert", SILICA, "out/a.xyz"],
    ],
    ids=["clusters", "convert"],
)
def test_a_full_disk_is_one_line_and_leaves_no_half_written_file(cli, tmp_path, words):
    resource = pytest.importorskip("resource")
    done = cli(
        *words,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "File too large" in done.stderr
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
