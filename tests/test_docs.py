"""The examples of the manual run, and its tables and links are complete.

The blocks of a page run in order, in one namespace and one folder. A comment on the line before a
block says `no-test`, `corpus` (it needs the Amber files), `simulations` (from here on, the page
needs the files of `tests/questions`), or `file: NAME` (it is saved).
"""

import dataclasses
import lzma
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import percolith
from percolith.cli import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:<!-- ([^\n]*) -->\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page):
    return [
        (note, language, code)
        for note, language, code in BLOCK.findall(page.read_text())
        if note != "no-test"
        and (
            language == "python"
            or note.startswith("file: ")
            or re.search(r"^\$ (percolith|mpiexec) ", code, re.MULTILINE)
        )
    ]


def run_console(code, cli, tool):
    """Runs each command. The lines under it must be among those that it prints."""
    for command, shown in re.findall(
        r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code.replace("\\\n", ""), re.MULTILINE
    ):
        program, *arguments = shlex.split(command, comments=True)
        if program == "percolith":
            done = cli(*arguments)
        else:
            done = subprocess.run(
                [tool(program), *arguments], capture_output=True, text=True, timeout=300
            )
        assert done.returncode == 0, done.stderr
        assert set(shown.splitlines()) - {"..."} <= set(done.stdout.splitlines()), done.stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem
)
def test_examples_run(page, request, silica, cli, tool, tmp_path, monkeypatch):
    (tmp_path / "silica").mkdir()
    shutil.copy(silica / "info.csv", tmp_path / "silica")
    for packed in silica.glob("*.xz"):
        (tmp_path / "silica" / packed.stem).write_bytes(lzma.decompress(packed.read_bytes()))
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": page.stem}
    for note, language, code in examples(page):
        if note == "corpus":
            for path in (request.getfixturevalue("corpus") / "amber").iterdir():
                if not os.path.lexists(path.name):
                    os.symlink(path, path.name)
        if note == "simulations":
            shutil.copytree(ROOT / "tests/questions/scripts", tmp_path, dirs_exist_ok=True)
            for packed in ROOT.glob("tests/questions/files/*.xz"):
                Path(packed.stem).write_bytes(lzma.decompress(packed.read_bytes()))
        if note.startswith("file: "):
            Path(note.removeprefix("file: ")).write_text(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        else:
            run_console(code, cli, tool)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ]


def test_every_page_setting_and_command_is_listed():
    assert all(f"docs/{page.name}" in PAGES[0].read_text() for page in PAGES[1:])
    groups = (
        percolith.GeneralSettings,
        percolith.LatticeSettings,
        percolith.ClusteringSettings,
        percolith.AnalysisSettings,
    )
    names = {field.name for group in groups for field in dataclasses.fields(group)}
    assert names <= set(re.findall(r"`(\w+)`", (ROOT / "docs/python.md").read_text()))
    assert set(COMMANDS) <= set(
        re.findall(r"^\| `([\w-]+)", (ROOT / "docs/command-line.md").read_text(), re.MULTILINE)
    )
