"""Settings and files that many tests use."""

from concurrent.futures import Executor, Future
from pathlib import Path

import percolith
from percolith.data import SILICA

UNITS = {
    "criterion": "bond",
    "node_types": ["Si", "O"],
    "connectivity": ["Si", "O", "Si"],
    "cutoffs": [("Si", "O", 2.3)],
    "with_coordination_number": True,
    "coordination_mode": "O",
    "coordination_range": [4, 6],
    "with_pairwise": True,
}

UNITS_TOML = """
[clustering]
criterion = "bond"
connectivity = ["Si", "O", "Si"]
cutoffs = [["Si", "O", 2.3]]
with_coordination_number = true
coordination_mode = "O"
coordination_range = [4, 6]
with_pairwise = true
"""


def silica_file(pressure=13):
    return Path(SILICA, f"silica-{pressure:02}GPa.xyz.xz")


def silica_text(pressure=13):
    import lzma

    return lzma.decompress(silica_file(pressure).read_bytes()).decode()


def settings(folder, file=None, clustering=None, analysis=None, **general):
    """A job that writes all analyzers' files to `folder / "job"`."""
    return percolith.Settings(
        project_name="job",
        export_directory=folder,
        file_location=file or silica_file(),
        clustering=percolith.ClusteringSettings(**(UNITS if clustering is None else clustering)),
        analysis=percolith.AnalysisSettings(**({"with_all": True} | (analysis or {}))),
        **general,
    )


def written(folder):
    """The lines of each .dat file under a folder, without the date."""
    return {
        str(path.relative_to(folder)): [
            line for line in path.read_text().splitlines() if not line.startswith("# Date")
        ]
        for path in sorted(Path(folder).rglob("*.dat"))
    }


class Failing(Executor):
    """Does its tasks at once, and fails those that it is told to."""

    def __init__(self, failing=()):
        self.failing, self.tasks = failing, 0

    def submit(self, work, *arguments):
        future = Future()
        if self.tasks in self.failing:
            future.set_exception(OSError("lost"))
        else:
            future.set_result(work(*arguments))
        self.tasks += 1
        return future
