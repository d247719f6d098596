"""Outside projects build against the library."""

import re
import shutil
import tomllib

import pytest
from bindings.toolchain import HERE, PROGRAMS, ROOT, TARGET, run, tool

import percolith

CONSUMERS = HERE / "consumers"


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_pkg_config(static, prefix, sample, tmp_path):
    env = {"PKG_CONFIG_PATH": prefix / "lib/pkgconfig"}
    assert run("pkg-config", "--modversion", "percolith", env=env).strip() == percolith.__version__
    flags = run("pkg-config", "--cflags", "--libs", *["--static"] * static, "percolith", env=env)
    if static:
        flags = flags.replace("-lpercolith", str(prefix / "lib/libpercolith.a"))
    else:
        flags += f" -Wl,-rpath,{prefix}/lib"
    run("cc", CONSUMERS / "count.c", *flags.split(), "-o", tmp_path / "count")
    assert run(tmp_path / "count", sample.path) == "2\n"


@pytest.mark.parametrize("way", ["find_package", "add_subdirectory"])
def test_cmake(way, prefix, sample, tmp_path):
    tool("c++")
    tool("ninja")
    options = [f"-DCMAKE_PREFIX_PATH={prefix}"]
    if way == "add_subdirectory":
        options = [f"-DCHECKOUT={ROOT}", f"-DPERCOLITH_CARGO_TARGET_DIR={TARGET}"]
        options += ["-DPERCOLITH_CARGO_PROFILE=dev"]
    run("cmake", "-S", CONSUMERS, "-B", tmp_path, "-GNinja", *options)
    run("cmake", "--build", tmp_path)
    assert run(tmp_path / "count_shared", sample.path) == "2\n"
    assert run(tmp_path / "count_static", sample.path) == "2\n"


def test_meson_subproject(sample, tmp_path):
    tool("cargo")
    tool("ninja")
    project = shutil.copytree(CONSUMERS, tmp_path / "project")
    (project / "subprojects").mkdir()
    (project / "subprojects/percolith").symlink_to(ROOT)
    options = ["-Dpercolith:cargo_profile=dev", f"-Dpercolith:cargo_target_dir={TARGET}"]
    run("meson", "setup", "build", *options, cwd=project)
    run("meson", "compile", "-C", "build", cwd=project)
    assert run(project / "build/count", sample.path) == "2\n"


@pytest.mark.skipif(not shutil.which("cargo-cinstall"), reason="cargo-c is not installed")
def test_cargo_cinstall(sample, tmp_path):
    run(
        "cargo", "cinstall", "--locked", "--debug", f"--prefix={tmp_path}", "--libdir=lib", cwd=ROOT
    )
    env = {"PKG_CONFIG_PATH": tmp_path / "lib/pkgconfig", "LD_LIBRARY_PATH": tmp_path / "lib"}
    flags = run("pkg-config", "--cflags", "--libs", "percolith", env=env).split()
    run("c++", "-std=c++17", PROGRAMS / "readcon_core.cpp", *flags, "-o", tmp_path / "program")
    run(tmp_path / "program", sample.path, cwd=tmp_path, env=env)
    assert (tmp_path / "lib/libpercolith.a").exists()


def test_every_package_has_the_same_version():
    julia = tomllib.loads((ROOT / "julia/Percolith/Project.toml").read_text())
    meson = re.search(r" version: '(.*?)'", (ROOT / "meson.build").read_text())
    assert julia["version"] == meson[1] == percolith.__version__


@pytest.mark.parametrize(
    ("package", "features", "recycles"),
    [("ffi", "", False), ("rpc", "client", False), ("rpc", "rpc", True), ("python", "", True)],
)
def test_only_python_and_the_server_ask_for_the_recycling_allocator(package, features, recycles):
    options = [f"--package=percolith-{package}", f"--features={features}", "--format={p} [{f}]"]
    tree = run("cargo", "tree", "--locked", "--depth=1", *options, cwd=ROOT)
    [waist] = [line for line in tree.splitlines() if "percolith-ffi v" in line]
    assert waist.endswith("[recycler]") == recycles
