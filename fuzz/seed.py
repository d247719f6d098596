"""Give each fuzz target valid files to start from: `python fuzz/seed.py`."""

import gzip
import sys
import tempfile
import warnings
from pathlib import Path

import percolith

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent / "tests"))

from formats import samples, typed  # noqa: E402


def add(target: str, name: str, content: bytes) -> None:
    (HERE / "corpus" / target).mkdir(parents=True, exist_ok=True)
    (HERE / "corpus" / target / name).write_bytes(content)


def main() -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = [(f"a.{kind}", *samples.sample(folder, kind)) for kind in samples.ALL]
        five_atoms = {"topology": folder / "atoms.xyz"}
        for key, text in typed.FILES.items():
            files.append((key, text.encode(), five_atoms if key.endswith(".crd") else {}))
        for index, (key, content, options) in enumerate(files):
            (folder / key).write_bytes(content)
            format = percolith.open(folder / key, **options).format or ""
            own = format.removesuffix("-restart") if "netcdf" in format else format
            add(own.replace("-", "_"), key, content)
            add("any_format", key, gzip.compress(content) if index % 4 == 0 else content)
    graph = HERE.parent / "tests/fixtures/graph-v1"
    others = {
        "mask": b"(:1-3@O,H* & !@/H) | (:2 <@3.5)",
        "graph_files": b"\0".join(
            (graph / name).read_bytes() for name in ("nodes.100.nds", "edges.100.edg")
        ),
    }
    for target, seed in others.items():
        add(target, "seed", seed)


if __name__ == "__main__":
    main()
