"""Nothing that a release has offered may disappear.

`fixtures/interface.txt` has a line for each public Python name, parameter, command-line flag, C
function and RPC method. `python tests/test_interface.py` adds the new ones, and removes none.
"""

import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import percolith
from percolith.cli import COMMANDS, program

ROOT = Path(__file__).parents[1]
RELEASED = ROOT / "tests/fixtures/interface.txt"
SPECIAL = {"__len__", "__iter__", "__getitem__", "__enter__", "__contains__"}


def parameters(name, function):
    """A caller depends on a parameter's name, its place, and that it may be left out."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return
    own = [each for each in signature.parameters.values() if each.name not in ("self", "cls")]
    for place, each in enumerate(own):
        where = "keyword" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else place
        optional = each.default is not each.empty or each.kind.name.startswith("VAR")
        yield f"python {name}({where}: {each.name}{'=' * optional})"


def members(name, kind):
    for base in kind.__mro__:
        if base.__module__.startswith("percolith"):
            for key in [*vars(base), *inspect.get_annotations(base)]:
                if key in SPECIAL or not key.startswith("_"):
                    yield f"python {name}.{key}"
                    if key not in SPECIAL and inspect.isroutine(value := getattr(kind, key, None)):
                        yield from parameters(f"{name}.{key}", value)


def exported():
    """The modules that have an `__all__`."""
    found = pkgutil.walk_packages(percolith.__path__, "percolith.")
    modules = [importlib.import_module(each.name) for each in found if "._" not in each.name]
    return [module for module in (percolith, *modules) if hasattr(module, "__all__")]


def python_names():
    described = set()
    for module in exported():
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield f"python {name}"
            if callable(value) and value not in described:
                described.add(value)
                yield from parameters(name, value)
                if inspect.isclass(value):
                    yield from members(name, value)


def interface():
    lines = set(python_names())
    for name in COMMANDS:
        command = program.get_command(None, name)
        flags = (flag for each in command.params for flag in (*each.opts, *each.secondary_opts))
        lines |= {f"command {name}", *(f"command {name} {flag}" for flag in flags)}
    header = (ROOT / "include/percolith.h").read_text(encoding="utf-8")
    functions = re.findall(r"^\w[\w ]*[ *]percolith_\w+\([^)]*\)", header, re.MULTILINE)
    lines |= {f"c {' '.join(function.split())}" for function in functions}
    constants = re.findall(r"^ +(PERCOLITH_\w+ = \d+)", header, re.MULTILINE)
    lines |= {f"c {constant}" for constant in constants}
    schema = (ROOT / "crates/percolith-rpc/percolith.capnp").read_text(encoding="utf-8")
    return lines | {f"rpc {method}" for method in re.findall(r"(\w+ @\d+) *\(", schema)}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def test_nothing_has_disappeared_and_all_that_is_new_is_recorded():
    now = interface()
    # A parameter may gain a default.
    gone = {line for line in released() - now if f"{line[:-1]}=)" not in now}
    assert not gone
    assert not now - released(), "record these with `python tests/test_interface.py`"


@pytest.mark.parametrize(
    "name", ["analysis", "config.job", "graph", "actions", "io.reader", "io.writer", "study"]
)
def test_a_package_can_be_the_first_that_is_imported(name):
    code = f"import percolith.{name}; from percolith import *; assert callable(main)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released() | interface())) + "\n", encoding="utf-8")
