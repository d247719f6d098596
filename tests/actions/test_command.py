"""`percolith actions`, and the page that describes it."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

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


def test_a_terminal_gets_a_prompt_that_outlives_a_fault(cli, solvated, tmp_path):
    keyboard, terminal = pytest.importorskip("pty").openpty()
    typed = "radgir\nfor i=2;i<4;i++\ndistance d$i @1 @$i \\\nout d.dat\ndone\nrun\n"
    os.write(keyboard, f"{typed}calc max(d2 - d2) + 7\nquit\n".encode())
    done = cli("actions", "-p", solvated, "-y", solvated, stdin=terminal)
    os.close(keyboard)
    os.close(terminal)
    assert done.returncode == 0
    assert 'did you mean "radgyr"' in done.stderr
    assert "> ... ... ... > > Result: 7.000000" in done.stdout
    assert np.loadtxt(tmp_path / "d.dat").shape == (12, 3)


def test_the_manual_lists_every_command_and_keyword():
    docs = Path(__file__).parents[2] / "docs"
    page, switching = (
        (docs / name).read_text("utf-8") for name in ("actions.md", "from-cpptraj.md")
    )
    for names, usage, unsupported in commands():
        assert f"`{names[0]} {usage}".strip() + "`" in page.replace("\\|", "|")
        assert all(f"`{word}`" in page for word in names[1:])
        assert f"`{names[0]}`" in switching
        refused = ", ".join(f"`{word}`" for word in unsupported)
        rows = [row for row in switching.splitlines() if row.endswith(f"| {refused} |")]
        assert not unsupported or any(f"`{names[0]}`" in row for row in rows)
