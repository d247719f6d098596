"""The C and C++ interfaces."""

import ctypes
import re

import pytest
from bindings.toolchain import PROGRAMS, ROOT, VALGRIND, run

HEADER = (ROOT / "include/percolith.h").read_text(encoding="utf-8")
FUNCTIONS = re.findall(r"^(\w[\w ]*[ *])(percolith_\w+)\(([^)]*)\);", HEADER, re.M)


@pytest.mark.parametrize("checker", [[], ["valgrind", *VALGRIND]], ids=["alone", "valgrind"])
@pytest.mark.parametrize("name", ["api.c", "plans.c", "readcon.c", "api.cpp"])
def test_program(name, checker, command, sample, tmp_path):
    run(*checker, *command(PROGRAMS / name), sample.path, cwd=tmp_path)


@pytest.mark.parametrize("header", sorted((ROOT / "include").rglob("*.hpp")), ids=lambda p: p.name)
def test_each_header_includes_what_it_needs(header):
    run("c++", "-std=c++20", "-fsyntax-only", "-xc++", "-include", header, "/dev/null")


def test_the_library_exports_what_the_header_declares(library):
    exported = re.findall(r" T _?(percolith_\w+)", run("nm", "-g", library))
    assert sorted(exported) == sorted(name for _, name, _ in FUNCTIONS)


def test_every_function_states_ownership_and_threads():
    documented = re.findall(r"Ownership: [^/]+ Threads: [^/]+/\n[\w *]+(percolith_\w+)\(", HEADER)
    assert len(documented) == len(FUNCTIONS) > 100


def test_null_pointers_give_a_status(library):
    """Every function is called with all pointers NULL, and then with room for its result."""
    loaded = ctypes.CDLL(str(library))
    loaded.percolith_last_error.restype = ctypes.c_char_p
    for result, name, listed in FUNCTIONS:
        parameters = [each.strip() for each in listed.split(",")]
        if "*" not in listed:
            continue
        kinds = [
            ctypes.c_double if re.match(r"double \w", p) else ctypes.c_size_t for p in parameters
        ]
        arguments = [kind("*" not in p) for kind, p in zip(kinds, parameters, strict=True)]
        status = getattr(loaded, name)(*arguments)
        if result == "void ":
            continue
        assert status == 1, name
        assert b"NULL" in loaded.percolith_last_error(), name
        if listed.count("*") > listed.count("**") + 1 and re.match(
            r"(?!const)\w+ \*", parameters[-1]
        ):
            room = (ctypes.c_uint64 * 32)()
            assert getattr(loaded, name)(*arguments[:-1], room) == 1, name
            assert re.fullmatch(rb"`\w+` is NULL", loaded.percolith_last_error()), name
