"""Fixtures for asking a question on the command line."""

import shlex

import pandas
import pytest


@pytest.fixture
def simulate(tool, tmp_path, monkeypatch):
    """Runs one of `simulations` in the test's folder, which becomes the current one."""
    monkeypatch.chdir(tmp_path)
    return lambda simulation, *arguments: simulation(tool, tmp_path, *arguments)


@pytest.fixture
def ask(cli):
    """Runs a command line, which must succeed without a warning, and gives what it prints."""

    def run(line):
        done = cli(*shlex.split(line))
        assert done.returncode == 0, done.stderr
        assert "warning" not in done.stderr, done.stderr
        return done.stdout

    return run


@pytest.fixture
def per_frame(ask, tmp_path):
    """Runs a command line, and gives its table of frames."""

    def run(line):
        ask(f"{line} --per-frame frames.csv")
        return pandas.read_csv(tmp_path / "frames.csv")

    return run
