"""The header and Julia's declarations are what the source generates."""

import shutil
import subprocess
import sys

import pytest
from bindings.toolchain import ROOT, run, tool

CHECK = [sys.executable, ROOT / "tools/generate_bindings.py", "--check"]
HEADER, JULIA = "include/percolith.h", "julia/Percolith/src/generated.jl"


def test_nothing_has_drifted():
    tool("cargo")
    assert run(*CHECK) == ""


@pytest.mark.parametrize(
    ("path", "old", "new", "stale"),
    [
        (
            "crates/percolith-ffi/src/c/pattern.rs",
            "min_size: u32",
            "min_size: u64",
            [HEADER, JULIA],
        ),
        (HEADER, "uint32_t min_size", "uint64_t min_size", [HEADER]),
        (JULIA, "Cdouble", "Cfloat", [JULIA]),
    ],
)
def test_drift_is_noticed(path, old, new, stale, tmp_path):
    tool("cargo")
    for folder in ["crates/percolith-ffi", "include", "julia"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "Cargo.toml", tmp_path)
    changed = tmp_path / path
    changed.write_text(changed.read_text("utf-8").replace(old, new, 1), "utf-8")
    done = subprocess.run([*CHECK, "--root", tmp_path], capture_output=True, text=True)
    assert done.returncode == 1
    assert [line.split()[0] for line in done.stderr.splitlines()] == stale
