"""Runs the benchmarks and prints their table: `python benches/run.py [NAME...] [--json FILE]`."""

from __future__ import annotations

import argparse
import dataclasses
import importlib
import json
import os
import platform
import sys
import tempfile
import warnings
from pathlib import Path

import percolith


def main() -> int:
    known = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
    )
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}")
    parser.add_argument("--json", type=Path, help="also write the rows to this file")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"there is no benchmark {min(unknown)!r}")

    # The inputs are one frame many times over.
    warnings.filterwarnings("ignore", ".*the timestep 0 repeats", percolith.PercolithWarning)
    print(f"Percolith {percolith.__version__}, {os.cpu_count()} cores, {platform.platform()}\n")
    print("| Work | Measured | Result | Target | |\n|---|---|---|---|---|")
    rows = []
    for name in arguments.names or known:
        with tempfile.TemporaryDirectory() as folder:
            for row in importlib.import_module(f"bench_{name}").run(Path(folder)):
                rows.append(row)
                print(row, flush=True)
    if arguments.json:
        arguments.json.write_text(json.dumps([dataclasses.asdict(row) for row in rows], indent=1))
    return 0 if all(row.met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
