"""The Julia package."""

import subprocess

from bindings.toolchain import ROOT, run


def test_its_own_tests(command):
    assert "Pass" in run(*command(ROOT / "julia/Percolith/test/runtests.jl"))


def test_finding_the_library(command, library, tmp_path):
    script = tmp_path / "version.jl"
    script.write_text("using Percolith; print(Percolith.con_spec_version())")
    env, _, *julia = command(script)
    assert run(env, f"PERCOLITH_LIBRARY={library.parent}", *julia) == "3"
    assert run(env, "PERCOLITH_LIBRARY=", f"LD_LIBRARY_PATH={library.parent}", *julia) == "3"
    wrong = subprocess.run([env, "PERCOLITH_LIBRARY=/no/lib.so", *julia], capture_output=True)
    assert wrong.returncode == 1
    assert b'could not load library "/no/lib.so"' in wrong.stderr
