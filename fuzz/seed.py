"""Give each fuzz target valid files to start from: `python fuzz/seed.py`."""

import gzip
import sys
import tempfile
import warnings
from pathlib import Path

import percolith

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent / "tests"))

from formats import layouts, samples, typed  # noqa: E402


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
            reader = format.removesuffix("-restart") if "netcdf" in format else format
            add("con_format" if reader == "con" else reader.replace("-", "_"), key, content)
            add("any_format", key, gzip.compress(content) if index % 4 == 0 else content)
    graph = HERE.parent / "tests/fixtures/graph-v1"
    others = {
        "condition": b"0 < x <= 2.5e0 and not (symbol == 'O' or z != y)",
        "binpos": b"fxyz\1\0\0\0" + bytes(12),
        "xyz_rows": b"#title\n" + b"0.5 1.0 1.5\n" * 5,
        "script": b"y = -(x + $a) ^ 2 / sqrt(avg(x[]))",
        "mask": b"(:1-3@O,H* & !@/H) | (:2 <@3.5)",
        "plan": b'{"rule": "Si,Al-O-Si", "cutoff": {"Si-O": 2.3}, "analyses": ["coordination"]}',
        "graph_files": b"\0".join(
            (graph / name).read_bytes() for name in ("nodes.100.nds", "edges.100.edg")
        ),
    }
    for target, seed in others.items():
        add(target, "seed", seed)
    for kind, text in layouts.BONDS.items():
        add("lammps_bonds", kind, text.encode())
    add("cp2k_cells", "seed", (HERE.parent / "tests/formats/cp2k/argon-1.cell").read_bytes())
    named = layouts.cif(samples.frames()[0]).replace("loop_\n_symmetry_equiv_pos_as_xyz", "")
    named = named.replace("'x, y, z'\n'-x, -y, -z'", "_space_group_name_H-M_alt 'P -1'")
    add("cif", "named", named.encode())


if __name__ == "__main__":
    main()
