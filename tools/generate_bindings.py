"""Generate include/percolith.h from the Rust source, and Julia's declarations from that header.

With --check, nothing is written, and the exit status is 1 if either file is out of date.
"""

import argparse
import difflib
import os
import re
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FFI = Path("crates/percolith-ffi")
HEADER = Path("include/percolith.h")
JULIA = Path("julia/Percolith/src/generated.jl")

COMMENT = r"/\*\*(?P<doc>(?:(?!\*/).)*)\*/"
FUNCTION = re.compile(
    COMMENT + r"\n(?P<result>[\w ]+[ *])(?P<name>percolith_\w+)\((?P<parameters>[^)]*)\);", re.S
)
JULIA_TYPES = {
    "void": "Cvoid",
    "bool": "Bool",
    "char": "Cchar",
    "double": "Cdouble",
    "size_t": "Csize_t",
    "int32_t": "Int32",
    "int64_t": "Int64",
    "uint8_t": "UInt8",
    "uint32_t": "UInt32",
    "uint64_t": "UInt64",
}


def cbindgen(root: Path) -> str:
    """The declarations as cbindgen writes them."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "tools"
    command = ["cargo", "run", "--quiet", "--locked", "--target-dir", str(target)]
    command += ["--manifest-path", str(ROOT / "tools/cbindgen/Cargo.toml"), "--"]
    command += [str(root / FFI / "cbindgen.toml"), str(root / FFI / "src/c/mod.rs")]
    text = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    text = text.replace("PERCOLITH_STATUS_T_", "PERCOLITH_")
    return text.replace("const const char * *", "const char *const *").replace("char * ", "char *")


def split(declaration: str) -> tuple[str, str]:
    """The type and the name of a parameter or field."""
    name = re.search(r"\w+$", declaration.strip())
    assert name, declaration
    return declaration.strip()[: name.start()].strip(), name[0]


def parameters(function: re.Match[str]) -> list[tuple[str, str]]:
    listed = function["parameters"]
    return [] if listed == "void" else [split(each) for each in listed.split(",")]


def ownership(name: str, arguments: list[tuple[str, str]]) -> str:
    if name.endswith("_free"):
        return f"takes `{arguments[0][1]}`, which must not be used again."
    for kind, argument in arguments:
        if made := re.fullmatch(r"(char|percolith_\w+_t) \*\*", kind):
            stem = "percolith_string" if made[1] == "char" else made[1].removesuffix("_t")
            return f"the caller frees `*{argument}` with `{stem}_free`."
        if re.fullmatch(r"const \w+ \*\*", kind):
            owner = arguments[0][1]
            return f"`*{argument}` belongs to `{owner}`, and is valid until it is changed or freed."
    return "nothing changes hands."


def threads(name: str, arguments: list[tuple[str, str]], handles: list[str]) -> str:
    for kind, argument in arguments:
        if name.endswith("_free") or kind.removesuffix(" *") in handles:
            return f"no other thread may use `{argument}` during the call."
    if any(kind.removeprefix("const ").removesuffix(" *") in handles for kind, _ in arguments):
        return "many threads may share the handles, as long as none changes or frees them."
    return "safe from any thread."


def annotate(function: re.Match[str], handles: list[str]) -> str:
    """A function whose comment also says what its signature implies."""
    name, arguments = function["name"], parameters(function)
    doc, _, stated = function["doc"].rstrip().partition("\n *\n * Ownership: ")
    notes = [
        "Ownership: " + (stated.replace("\n * ", " ") or ownership(name, arguments)),
        "Threads: " + threads(name, arguments, handles),
    ]
    lines = [f" * {line}" for note in notes for line in textwrap.wrap(note, 97)]
    return "\n".join([f"/**{doc}", " *", *lines, " */"]) + function[0].partition("*/")[2]


def opaque_types(header: str) -> list[str]:
    return re.findall(r"typedef struct (\w+) \1;", header)


def c_header(root: Path) -> str:
    template = (root / FFI / "percolith.h.in").read_text(encoding="utf-8")
    manifest = tomllib.loads((root / "Cargo.toml").read_text(encoding="utf-8"))
    version = manifest["workspace"]["package"]["version"]
    handles = opaque_types(template)
    declarations = FUNCTION.sub(lambda function: annotate(function, handles), cbindgen(root))
    declarations = re.sub(r"/\*\*\n *\* (.*)\n *\*/", r"/** \1 */", declarations)
    fields = dict(zip(["MAJOR", "MINOR", "PATCH"], re.findall(r"\d+", version), strict=False))
    fields |= {"VERSION": version, "DECLARATIONS": declarations.strip()}
    return re.sub(r"@(\w+)@", lambda field: fields[field[1]], template)


def julia_type(c_type: str, *, argument: bool = False) -> str:
    if argument and c_type == "const char *":
        return "Cstring"
    base = re.sub(r"\bconst\b|[* ]", "", c_type)
    result = base if base.startswith("percolith_") else JULIA_TYPES[base]
    for _ in range(c_type.count("*")):
        result = f"Ptr{{{result}}}"
    return result


def julia_struct(name: str, body: str) -> str:
    fields = []
    for field in body.split(";")[:-1]:
        c_type, field_name = split(field.partition("[")[0])
        kind = julia_type(c_type)
        for length in reversed(re.findall(r"\[(\d+)\]", field)):
            kind = f"NTuple{{{length},{kind}}}"
        fields.append(f"    {field_name}::{kind}\n")
    return f"struct {name}\n{''.join(fields)}end"


def julia_function(function: re.Match[str]) -> str:
    name, arguments = function["name"], parameters(function)
    result = julia_type(function["result"].strip())
    types = "".join(f"{julia_type(kind, argument=True)}, " for kind, _ in arguments).rstrip()
    names = [argument for _, argument in arguments]
    call = ", ".join([f"@symbol({name})", result, f"({types})", *names])
    call = f"check(ccall({call}))" if result == "percolith_status_t" else f"ccall({call})"
    return f"{name}({', '.join(names)}) =\n    {call}"


def julia_declarations(header: str) -> str:
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    constants = re.findall(r"(PERCOLITH_\w+) (?:= )?(\d+|\".*\")", code)
    structs = re.findall(r"typedef struct \{(.*?)\} (\w+);", code, re.S)
    blocks = [
        "# Generated from percolith.h by tools/generate_bindings.py; do not edit.",
        "const percolith_status_t = Cint",
        "\n".join(f"const {name} = {value}" for name, value in constants),
        "\n".join(f"abstract type {name} end" for name in opaque_types(header)),
        *(julia_struct(name, body) for body, name in structs),
        *(julia_function(function) for function in FUNCTION.finditer(header)),
    ]
    return "\n\n".join(blocks) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="compare instead of writing")
    parser.add_argument("--root", type=Path, default=ROOT, help="the checkout to work on")
    options = parser.parse_args()
    header = c_header(options.root)
    stale = False
    for path, text in [(HEADER, header), (JULIA, julia_declarations(header))]:
        if not options.check:
            (options.root / path).write_text(text, encoding="utf-8", newline="\n")
        elif (old := (options.root / path).read_text(encoding="utf-8")) != text:
            stale = True
            lines = old.splitlines(keepends=True), text.splitlines(keepends=True)
            sys.stdout.writelines(difflib.unified_diff(*lines, str(path), "generated", n=1))
            print(f"{path} is out of date: run tools/generate_bindings.py", file=sys.stderr)
    return int(stale)


if __name__ == "__main__":
    sys.exit(main())
