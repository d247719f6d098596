"""Patterns in whole runs, and `percolith graph`."""

import csv
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from graph.systems import HYDROGEN_BOND, ICE_BOND, hydrogen_bonds, ice

import percolith
from percolith import ClusteringSettings, PercolithWarning, SettingsError, graph

VERSION_1 = Path(__file__).parents[1] / "fixtures/graph-v1"
RULE = graph.PatternRule(HYDROGEN_BOND, edge=(0, 2), label="HB")
GENERAL = '[general]\nfile_location = "melting.xyz"\n'
PATTERN = """
[pattern]
label = "HB"
rows = [
    { atoms = { element = "O" } },
    { atoms = "@/H", distance = [0, 0, 1.2] },
    { atoms = { element = "O" }, distance = [1, 1.2, 2.5], angle = [0, 130, 180] },
]
"""


@pytest.fixture
def melting(tmp_path):
    """Three frames of ice, from perfect to so shaken that its network is in pieces."""
    frames = [ice(noise=noise, timestep=10 * k) for k, noise in enumerate([0, 0.15, 0.6])]
    percolith.write(tmp_path / "melting.xyz", frames)
    return frames


def job(folder, text):
    (folder / "job.toml").write_text(GENERAL + text)
    return folder / "job.toml"


def summary(folder):
    rows = list(csv.DictReader((folder / "exports/job/graphs.csv").read_text().splitlines()))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}


def test_a_pattern_is_the_link_rule_of_main(melting, tmp_path):
    settings = percolith.Settings(
        export_directory=tmp_path,
        file_location=tmp_path / "melting.xyz",
        clustering=ClusteringSettings(link_rule=pickle.loads(pickle.dumps(RULE))),
        analysis=percolith.AnalysisSettings(with_all=True),
    )
    results = percolith.main(settings)
    assert len(results.files) == 9
    assert results["percolation_probability"]["HB"].per_frame.tolist() == [1, 1, 0]
    for place, frame in enumerate(melting):
        for name, value in hydrogen_bonds(frame, nodes="@/O").clusters().observables.items():
            assert results[name]["HB"].per_frame[place] == pytest.approx(value)


def test_the_nodes_of_a_pattern_rule_know_their_neighbours():
    (clusters,) = percolith.find_clusters(ice(), ClusteringSettings(link_rule=RULE)).values()
    assert clusters.node_count == 64
    assert {node.coordination for node in clusters[0].nodes} == {4}
    np.testing.assert_allclose([node.distances for node in clusters[0].nodes], ICE_BOND)


def test_a_selection_narrows_a_pattern_rule():
    rule = ClusteringSettings(link_rule=RULE, selection="@1-96")
    (clusters,) = percolith.find_clusters(ice(), rule).values()
    expected = hydrogen_bonds(ice(), nodes=range(0, 96, 3)).clusters()
    assert clusters.labels.tolist() == expected.labels.tolist()
    assert (clusters.node_count, clusters.dimensions.tolist()) == (32, [2])


def test_a_rule_that_selects_nothing_warns():
    rule = graph.PatternRule([{"atoms": {"symbol": "Ow"}}, {"atoms": {}, "distance": (0, 0, 3)}])
    with pytest.warns(PercolithWarning, match='no symbol is "Ow"'):
        percolith.find_clusters(ice(1), ClusteringSettings(link_rule=rule))


def test_the_command_writes_every_frame(melting, tmp_path, cli):
    tables = """
        [graph]
        nodes = "@/O"
        directed = true
        measures = ["degree", "in_degree", "components", "betweenness", "modularity"]
        [output]
        nodes = "nds/nodes"
        edges = "edg/*"
        matches = "bonds"
        structures = ["network.pdb"]
        histograms = [{ attribute = "degree" }, { attribute = "angle_2", bins = 5, name = "a" }]
        delimiter = ";"
        [analysis]
    """
    pytest.importorskip("igraph")
    done = cli("graph", job(tmp_path, PATTERN + tables), "--json")
    assert done.returncode == 0, done.stderr
    assert [row["percolates"] for row in json.loads(done.stdout)["frames"]] == [1, 1, 0]
    out = tmp_path / "exports/job"
    for frame in melting:
        expected = hydrogen_bonds(frame, nodes="@/O", directed=True)
        expected.degree(), expected.degree("in"), expected.components()
        expected.betweenness(), expected.modularity()
        assert graph.read(out / "nds/nodes", out / "edg/*", frame.timestep) == expected
    assert (out / "degree.0.hst").read_text() == "TIMESTEP;0\ndegree;count\n4;64\n"
    for name in ("bonds.20.zmt", "network.10.pdb", "a.20.hst", "order_parameter.dat"):
        assert (out / name).is_file()
    assert summary(tmp_path)["timestep"] == [0, 10, 20]


@pytest.mark.parametrize(
    ("tables", "nodes", "edges"),
    [
        ('[graph]\ncutoffs = [["O", "O", 3.0]]', 192, 128),
        ("[graph]\ncutoffs = 2.0\nmolecules = true", 64, 128),
        ("[graph]\nbonds = true", 192, 128),
        ('[clustering]\nconnectivity = ["O", "H"]\ncutoffs = [["O", "H", 2.0]]', 192, 256),
    ],
)
def test_other_sources_of_edges(melting, tmp_path, cli, tables, nodes, edges):
    done = cli("graph", job(tmp_path, "range_of_frames = [0, 0]\n" + tables))
    assert done.returncode == 0, done.stderr
    assert "percolates" in done.stdout
    assert (summary(tmp_path)["nodes"], summary(tmp_path)["edges"]) == ([nodes], [edges])
    assert (
        len(graph.read(tmp_path / "exports/job/nodes", tmp_path / "exports/job/edges").edges)
        == edges
    )


def test_repeated_timesteps_do_not_overwrite_each_other(tmp_path):
    percolith.write(tmp_path / "melting.xyz", [ice(1, timestep=5)] * 2)
    with pytest.raises(SettingsError, match="frames 0 and 1 both have the timestep 5"):
        graph.run_job(job(tmp_path, PATTERN))
    results = graph.run_job(job(tmp_path, PATTERN + '[output]\nedges = "e"\nnumber_by = "frame"'))
    assert [path.name for path in results.files] == ["e.0.edg", "e.1.edg", "graphs.csv"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("", "not from nowhere"),
        (PATTERN + "[graph]\nbonds = true", "not from [pattern] and bonds"),
        (PATTERN.replace("[0, 0, 1.2]", "[2, 0, 1.2]"), "row 1: distance refers to row 2"),
        (PATTERN.replace("element", "elemnt"), 'row 0: the frame has no attribute "elemnt"'),
        (PATTERN + "edge = [0, 5]", "not (0, 5)"),
        (PATTERN + '[graph]\nmeasures = ["degre"]', 'did you mean "degree"'),
        (PATTERN + '[output]\nedge = "e"', 'did you mean "edges"'),
        (PATTERN + '[output]\nhistograms = [{ attribute = "q" }]', "no attribute 'q'"),
        ("[graph]\nbonds = true\ndirected = true", "directed needs edges from [pattern]"),
    ],
)
def test_a_wrong_job_gets_one_line(melting, tmp_path, cli, tables, message):
    done = cli("graph", job(tmp_path, tables))
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert "job.toml" in line
    assert message in line
    assert not (tmp_path / "exports").exists()


def test_the_files_of_version_1_still_open():
    network = graph.read(VERSION_1 / "nodes", VERSION_1 / "edges", 100)
    assert network.nodes.tolist() == list(range(0, 24, 3))
    assert (network.directed, network.pbc) == (True, (True, True, True))
    np.testing.assert_array_equal(network.lattice, np.eye(3) * 6.36)
    assert network.node_attributes["degree"].tolist() == [4] * 8
    assert network.node_attributes["atom_type"].tolist() == ["O"] * 8
    np.testing.assert_allclose(network.edge_attributes["distance"], [ICE_BOND] * 16, atol=0.1)
    assert network.clusters().dimensions.tolist() == [3]


def test_the_job_of_version_1_still_writes_the_same_files(tmp_path):
    pytest.importorskip("igraph")
    for name in ("job.toml", "ice.xyz"):
        shutil.copy(VERSION_1 / name, tmp_path)
    *files, _ = graph.run_job(tmp_path / "job.toml").files
    assert sorted(path.suffix for path in files) == [".edg", ".hst", ".nds", ".zmt"]
    for path in files:
        written, kept = (file.read_text().split() for file in (path, VERSION_1 / path.name))
        assert list(map(number, written)) == pytest.approx(list(map(number, kept)))


def number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell
