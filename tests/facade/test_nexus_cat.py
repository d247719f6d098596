"""One script under the real Nexus-CAT and under Percolith."""

import ast
import importlib.util
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import jobs
import numpy as np
import pytest

import percolith
from percolith.nexus import MultipleFilesSummaryWriter, StrategyFactory, XYZReader

SPEC = importlib.util.find_spec("nexus")
needs_nexus_cat = pytest.mark.skipif(SPEC is None, reason="nexus-cat is not installed")

SCRIPT = """
from nexus import SettingsBuilder, main
from nexus.io.writer.writer_factory import WriterFactory
import nexus.config.settings as c

for name, file, rule in RUNS:
    rule = rule | {"cutoffs": [c.Cutoff(*cutoff) for cutoff in rule["cutoffs"]]}
    general = c.GeneralSettings(
        project_name=name, export_directory=FOLDER, file_location=file,
        apply_pbc=True, range_of_frames=(0, 1)
    )
    clustering = c.ClusteringSettings(
        node_masses=[1.0] * len(rule["node_types"]), with_printed_unwrapped_clusters=True,
        print_mode="connectivity", **rule
    )
    settings = (
        SettingsBuilder()
        .with_general(general)
        .with_lattice(c.LatticeSettings())
        .with_clustering(clustering)
        .with_analysis(c.AnalysisSettings(with_all=True, overwrite=False, **SETTING))
        .build()
    )
    main(settings)
settings.export_directory = FOLDER + "/series"
for mode in ("all", "connectivity"):
    WriterFactory(settings).get_writer("MultipleFilesSummaryWriter", mode).write()
"""

BONDS = {key: jobs.UNITS[key] for key in ("criterion", "node_types", "connectivity", "cutoffs")}
NEAR = {"node_types": ["Si"], "connectivity": ["Si", "Si"], "cutoffs": [("Si", "Si", 2.9)]}
EDGES = jobs.UNITS | {
    "with_pairwise": False,
    "coordination_range": [6, 6],
    "with_number_of_shared": True,
    "shared_mode": "O",
    "shared_threshold": 2,
    "with_connectivity_name": "Stishovite",
}
DENSE = NEAR | {
    "cutoffs": [("Si", "Si", 3.3)],
    "with_coordination_number": True,
    "coordination_mode": "Si",
    "coordination_range": [6, 999],
    "with_connectivity_name": "dense",
}
#: The folder, the pressure and the rule. A second run in one folder adds to its files.
RUNS = [
    ("bonds", 0, BONDS),
    ("units", 6, jobs.UNITS),
    ("units", 13, EDGES),
    ("dense", 6, DENSE),
    ("series/0", 0, NEAR),
    ("series/6", 6, NEAR),
]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """What the script writes under Nexus-CAT, and under Percolith with the one setting."""
    top, runs = tmp_path_factory.mktemp("nexus"), []
    for name, pressure, rule in RUNS:
        (path := top / f"{pressure}.xyz").write_text(jobs.silica_text(pressure))
        runs.append((name, str(path), rule))
    for package, setting in (("nexus", {}), ("percolith", {"nexus_cat": "0.1.0"})):
        start = f"RUNS, FOLDER, SETTING = {runs, str(top / package), setting}"
        command = [sys.executable, "-c", start + SCRIPT.replace("nexus", package)]
        subprocess.run(command, check=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    return top / "nexus", top / "percolith"


def pairs_of(folders, pattern):
    names = [sorted(path.relative_to(top) for path in top.rglob(pattern)) for top in folders]
    assert names[0] == names[1] != []
    return [tuple(top / name for top in folders) for name in names[0]]


def cells(line):
    words = re.split("[, ]", line)
    return [float(word) if re.fullmatch(r"-?\d[\d.e+-]*", word) else word for word in words]


@needs_nexus_cat
def test_the_same_files_with_the_same_numbers(folders):
    assert len(pairs_of(folders, "*")) > 100
    for paths in pairs_of(folders, "*.dat"):
        # Nexus-CAT misnames columns in the comments of its summaries.
        skipped = "#" if "summary" in paths[0].name else "# Date"
        theirs, ours = (
            [cells(line) for line in path.read_text().splitlines() if not line.startswith(skipped)]
            for path in paths
        )
        assert ours == [pytest.approx(row, abs=1e-9) for row in theirs], paths[0]


def printed(path):
    """The header of a file of clusters, and its rows of silicon by the atoms of their cluster."""
    count, header, *lines = path.read_text().splitlines()
    clusters = {}
    for _, *numbers in (line.split() for line in lines if line.startswith("Si ")):
        clusters.setdefault(numbers[4], []).append(list(map(float, numbers)))
    atoms = sorted(line.split()[:2] for line in lines)
    found = {tuple(row[0] for row in rows): np.array(rows) for rows in clusters.values()}
    return (count, header, atoms), found


def links(path):
    indices = [line.split()[1] for line in path.with_suffix(".xyz").read_text().splitlines()[2:]]
    ends = re.findall(r"Si\((\d+)\)-Si\((\d+)\)", path.read_text())
    return {frozenset(indices[int(end) - 1] for end in pair) for pair in ends}


@needs_nexus_cat
def test_the_same_printed_clusters(folders):
    for paths in pairs_of(folders, "*.xyz"):
        (their_header, theirs), (our_header, ours) = map(printed, paths)
        assert our_header == their_header
        assert ours.keys() == theirs.keys()
        for atoms, rows in theirs.items():
            # The columns `coordination`, `percolating` and `spanning`.
            assert not rows[:, 5].any() or (ours[atoms][:, 5] == rows[:, 5]).all()
            assert (ours[atoms][:, 6] == rows[:, 6]).all()
            assert (ours[atoms][:, 7] == rows[:, 7]).all()
            if not rows[:, 6].any():
                np.testing.assert_allclose(ours[atoms][:, 1:4], rows[:, 1:4], atol=1.1e-5)
    for theirs, ours in pairs_of(folders, "*.bonds"):
        assert bool(theirs.read_text()) == bool(ours.read_text())
        assert links(theirs) <= links(ours)


@needs_nexus_cat
def test_every_module_class_and_method_is_there():
    root, missing = Path(SPEC.origin).parent, set()
    for path in root.rglob("*.py"):
        name = ".".join(["percolith", *path.relative_to(root).with_suffix("").parts])
        module = importlib.import_module(name.removesuffix(".__init__"))
        for item in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(item, ast.ClassDef | ast.FunctionDef) and item.name[0] != "_":
                found = getattr(module, item.name)
                methods = item.body if isinstance(item, ast.ClassDef) else []
                names = (each.name for each in methods if isinstance(each, ast.FunctionDef))
                missing |= {each for each in names if each[0] != "_" and not hasattr(found, each)}
    assert missing == {"get_networking_nodes"}


def test_a_diagonal_chain_has_three_directions(tmp_path):
    chain = percolith.Frame.from_arrays("Si", np.outer(range(6), [1.5] * 3), [9, 9, 9])
    percolith.write(path := tmp_path / "chain.xyz", chain)
    for release, expected in ((None, [0, 0]), ("0.1.0", [1, 0]), ("0.1.1", [1, 1])):
        results = percolith.main(jobs.settings(tmp_path, path, NEAR, {"nexus_cat": release}))
        stems = ("percolation_probability", "order_parameter")
        assert [results[stem]["Si-Si"].mean for stem in stems] == expected


def test_release_0_1_1(tmp_path):
    def files(name, **analysis):
        percolith.main(jobs.settings(tmp_path / name, clustering=NEAR, analysis=analysis))
        return jobs.written(tmp_path / name)

    old, new = files("old", nexus_cat="0.1.0"), files("new", nexus_cat="0.1.1")
    expected = files("by-hand", percolation_dimension=1, order_parameter_norm="clustered")
    sizes = "job/cluster_size_distribution-Si-Si.dat"
    expected[sizes][2:] = [line.rpartition(",")[0] for line in expected[sizes][2:]]
    assert new == expected
    assert new[sizes][2] == "# Connectivity_type,Concentration,Cluster_size,N_clusters"
    assert new["job/percolation_probability.dat"] != old["job/percolation_probability.dat"]
    with pytest.raises(percolith.SettingsError, match=r"nexus_cat.*0\.1\.1"):
        files("unknown", nexus_cat="0.2")


def test_a_strategy_by_hand_follows_the_setting(tmp_path):
    def sizes(rule, **analysis):
        settings = jobs.settings(tmp_path, clustering=rule, analysis=analysis)
        frame = next(XYZReader(settings).parse(0))
        clusters = StrategyFactory(frame, settings).get_strategy(settings).build_clusters()
        return [cluster.size for cluster in clusters]

    assert sizes(EDGES, nexus_cat="0.1.0") == sizes(EDGES | {"shared_rule": "node"}) != sizes(EDGES)


def test_small_helpers(tmp_path):
    settings = jobs.settings(tmp_path, range_of_frames=(2, -1))
    assert (settings.resolve_frame_range(9), settings.clustering.get_max_cutoff()) == ((2, 8), 2.3)
    XYZReader(settings).seek_to_line(file := io.StringIO("a\nb\nc\n"), 2)
    assert file.read() == "c\n"


def test_a_summary_of_runs_that_differ(tmp_path):
    for name, rows in (("a", "A,0.5,1,2,0"), ("b", "B,0.5,3,4,0")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "order_parameter.dat").write_text(rows)
    writer = MultipleFilesSummaryWriter(jobs.settings(tmp_path))
    writer.write()
    lines = (tmp_path / "order_parameter_summary.dat").read_text().splitlines()
    assert lines[2:] == ["# 3 : std A", "# 4 : std B", "1.0 nan 2.0 nan", "nan 3.0 nan 4.0"]
    for rows, cause in (("B,0.5", "line 1: expected"), ("B,1,1,1\nB,2,2,2", "line 2: B has")):
        (tmp_path / "b/order_parameter.dat").write_text(rows)
        with pytest.raises(percolith.FormatError, match=cause):
            writer.write()
