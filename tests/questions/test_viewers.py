"""Can I see the clusters in OVITO or VMD?"""

import importlib.util
import pickle
import subprocess
import sys
from pathlib import Path

import MDAnalysis
import numpy as np
import pytest
from programs.compare import partition
from questions import checks, simulations

MICELLES = "clusters micelles.xtc --topology micelles.tpr --select :SDS --cutoff 3.5 --molecules"

#: Saves the labels that OVITO reads, and the clusters that it finds itself in an open box.
OVITO = """
import pickle, sys
from ovito.io import import_file
from ovito.modifiers import ClusterAnalysisModifier

pipeline, frames = import_file(sys.argv[1]), []
for frame in range(pipeline.num_frames):
    data = pipeline.compute(frame)
    names = ["Cluster", "cluster_size", "dimension"]
    columns = [data.particles[name][...].copy() for name in names]
    data.cell_.pbc = (False, False, False)
    data.particles_.create_property("Selection", data=columns[0] == 0)
    data.apply(ClusterAnalysisModifier(cutoff=3.501, only_selected=True))
    pieces = data.attributes["ClusterAnalysis.cluster_count"]
    frames.append([*(column.tolist() for column in columns), pieces])
pickle.dump(frames, open("seen.pickle", "wb"))
"""


@pytest.fixture
def python_with_ovito():
    """This Python, or that of the benchmarks."""
    if importlib.util.find_spec("ovito"):
        return sys.executable
    environment = Path(__file__).parents[2] / ".venv-bench"
    if not any(environment.glob("lib/*/site-packages/ovito")):
        pytest.skip("OVITO is not installed; `make .venv-bench/ready` installs it")
    return environment / "bin" / "python"


@pytest.mark.parametrize("name", ["seen.dump", "seen.xyz"])
def test_ovito_reads_the_labels_and_whole_micelles(python_with_ovito, simulate, per_frame, name):
    simulate(simulations.micelles)
    rows = per_frame(f"{MICELLES} --label {name} --whole")
    subprocess.run([python_with_ovito, "-c", OVITO, name], check=True, timeout=300)
    frames = pickle.loads(Path("seen.pickle").read_bytes())
    for row, (labels, sizes, dimensions, pieces) in zip(rows.itertuples(), frames, strict=True):
        assert len(labels) == 480
        assert (max(labels) + 1, max(sizes)) == (row.clusters, row.largest_cluster_size)
        assert max(dimensions) == row.dimension
        assert row.dimension or pieces == min(row.clusters, 1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_labelled_files_hold_the_micelles_of_brute_force(simulate, ask):
    simulate(simulations.micelles)
    for name in ("seen.dump", "seen.pdb"):
        ask(f"{MICELLES} --label {name} --whole --frames -1")
    (frame,) = checks.dump_frames("seen.dump")
    # OVITO takes text in no other column.
    assert list(frame.table.select_dtypes(exclude="number")) == ["element"]
    labels = frame.table.cluster.to_numpy()
    assert MDAnalysis.Universe("seen.pdb").atoms.tempfactors.tolist() == labels.tolist()

    universe = MDAnalysis.Universe("micelles.tpr", "micelles.xtc")
    universe.trajectory[-1]
    moved = (checks.positions(frame) - universe.atoms.positions) / frame.box
    assert moved == pytest.approx(np.rint(moved), abs=1e-4)
    inside = labels >= 0
    assert not inside[universe.atoms.resnames == "NA"].any()
    # A whole micelle holds together even without periodic images.
    for points, periodic in [(universe.atoms.positions, True), (checks.positions(frame), False)]:
        points = points[inside]
        pairs = np.argwhere(checks.distances(points, points, frame.box, periodic) <= 3.5)
        assert partition(checks.components(len(points), pairs)) == partition(labels[inside])
