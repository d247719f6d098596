"""`percolith actions`, and the page that describes it."""

import json
from pathlib import Path

import numpy as np

import percolith
from percolith.actions import commands


def test_a_script_from_a_file_or_from_standard_input(cli, solvated, frames, tmp_path):
    script = "distance d @1 @3 out d.dat\navg d\n"
    (tmp_path / "script.in").write_text(f"parm {solvated}\ntrajin {solvated}\n{script}", "utf-16")
    expected = [np.linalg.norm(frame.positions[0] - frame.positions[2]) for frame in frames]
    done = cli("actions", "-i", "script.in")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.split()[9] == f"{np.mean(expected):.4g}"
    np.testing.assert_allclose(np.loadtxt(tmp_path / "d.dat")[:, 1], expected, atol=1e-4)
    done = cli("actions", "-p", solvated, "-y", solvated, "--json", input=script)
    np.testing.assert_allclose(json.loads(done.stdout)["d"]["values"], expected)


def test_options_alone_convert_a_trajectory(cli, solvated, tmp_path):
    assert cli("actions", "-y", solvated, "-x", "out.xyz").returncode == 0
    assert len(percolith.open(tmp_path / "out.xyz")) == 12
    assert "would replace an input" in cli("actions", "-y", "out.xyz", "-x", "out.xyz").stderr


def test_a_fault_is_one_line(cli):
    done = cli("actions", input="trajin missing.nc\nradgir")
    assert done.returncode == 2
    assert done.stderr == (
        'percolith: error: standard input, line 2: "radgir" is not a supported command '
        '(did you mean "radgyr"?)\n'
    )


def test_the_manual_lists_every_command_and_keyword():
    page = (Path(__file__).parents[2] / "docs" / "actions.md").read_text("utf-8")
    for names, usage, unsupported in commands():
        assert f"`{names[0]} {usage}".strip() + "`" in page.replace("\\|", "|")
        assert all(f"`{word}`" in page for word in (*names[1:], *unsupported))
