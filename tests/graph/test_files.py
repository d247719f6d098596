import csv
import tempfile
from pathlib import Path

import numpy as np
import pytest
from graph.systems import HYDROGEN_BOND, hydrogen_bonds, ice
from hypothesis import given, settings
from hypothesis import strategies as st

from percolith import FormatError, Frame, SettingsError, graph

TRICKY = ["", " a ", "7", "1e3", "nan", "true", 'say "x"', "a,b", "a\tb", "a\nb", "a\rb", "-", "Å"]
TEXTS = st.sampled_from(TRICKY) | st.text(st.characters(codec="utf-8", exclude_characters="\0"))
VALUES = {
    float: st.floats(),
    int: st.integers(-(2**63), 2**63 - 1),
    bool: st.booleans(),
    str: TEXTS,
}


@st.composite
def graphs(draw):
    nodes = sorted(draw(st.sets(st.integers(0, 11), max_size=6)))
    ends, cells = st.sampled_from(nodes or [0]), st.integers(-2, 2)
    rows = draw(st.lists(st.tuples(ends, ends, cells, cells, st.just(0)), max_size=6))
    links = np.array(rows, dtype=int).reshape(-1, 5)
    frame = Frame.from_arrays(
        "C",
        np.random.default_rng(0).random((12, 3)),
        [[3, 0, 0], [0.1, 1 / 3, 0], [0, 0, 4]],
        (True, True, False),
        origin=[-1.5, 0, 0],
        timestep=draw(st.integers(-5, 10**12)),
    )
    network = graph.from_edges(frame, links[:, :2], links[:, 2:], draw(st.booleans()), nodes=nodes)
    names = st.sampled_from(["q", "a b", "c[1]", "7", "t:int", 'a,"b"', "graph:x", "TIMESTEP"])
    for table, size in [
        (network.node_attributes, len(nodes)),
        (network.edge_attributes, len(network.edges)),
    ]:
        for name, kind in draw(st.dictionaries(names, st.sampled_from(list(VALUES)))).items():
            table[name] = np.array([draw(VALUES[kind]) for _ in range(size)], dtype=kind)
    return network


@settings(max_examples=100)
@given(graphs(), st.sampled_from("\t ,;|=/&:"))
def test_a_graph_read_back_equals_the_one_written(network, delimiter):
    with tempfile.TemporaryDirectory() as folder:
        nodes, edges = Path(folder, "nodes"), Path(folder, "edges")
        network.write_nodes(nodes, delimiter=delimiter)
        network.write_edges(edges, node_attributes="*", delimiter=delimiter)
        back = graph.read(nodes, edges, network.timestep)
    assert back == network
    for name in ("nodes", "edges", "shifts", "lattice", "pbc", "directed", "timestep"):
        np.testing.assert_array_equal(getattr(back, name), getattr(network, name))
    for table in ("node_attributes", "edge_attributes"):
        assert list(getattr(back, table)) == list(getattr(network, table))
        for name, values in getattr(network, table).items():
            np.testing.assert_array_equal(getattr(back, table)[name], values, strict=True)


def test_a_graph_read_back_still_percolates(tmp_path):
    network = hydrogen_bonds(ice(timestep=40), nodes="@/O", directed=True)
    paths = network.write_nodes(tmp_path / "n.nds.gz"), network.write_edges(tmp_path / "e.edg.gz")
    assert paths[0].read_bytes()[:2] == b"\x1f\x8b"
    clusters = graph.read(*paths).clusters()
    assert clusters.dimensions.tolist() == [3]
    assert clusters.labels[network.nodes].tolist() == [0] * 64
    assert clusters.observables == pytest.approx(network.clusters().observables)


@pytest.fixture
def pair():
    frame = Frame.from_arrays(list("OXH"), [[0, 0, 0], [2, 2, 2], [3, 0, 0]], [4] * 3, timestep=7)
    network = graph.from_cutoffs(frame, 1.5, nodes=[0, 2])
    network.node_attributes["note"] = ["a,b", "2"]
    return network


def test_the_layouts(pair, tmp_path):
    nodes = pair.write_nodes(tmp_path / "new/nodes", ["atom_type", "x"])
    assert nodes == tmp_path / "new/nodes.7.nds"
    assert nodes.read_text() == "TIMESTEP\t7\ni\tatom_type\tx\n0\tO\t0.0\n2\tH\t3.0\n"
    edges = pair.write_edges(tmp_path / "t*/e-*.csv", node_attributes=["note"], delimiter=",")
    assert edges == tmp_path / "t7/e-7.csv"
    assert list(csv.reader(edges.read_text().splitlines())) == [
        ["i", "i.note", "j", "j.note", "distance", "shift_a", "shift_b", "shift_c"],
        ["0", "a,b", "2", "2", "1.0", "-1", "0", "0"],
    ]
    counts = pair.histogram("atom_type").write(tmp_path / "types")
    assert counts.name == "types.7.hst"
    assert counts.read_text() == "TIMESTEP\t7\natom_type\tcount\nH\t1\nO\t1\n"


def test_matches_are_written_row_by_row(tmp_path):
    matches = HYDROGEN_BOND.search(ice(1, noise=0.02, timestep=3))
    path = matches.write(tmp_path / "bonds")
    assert path.name == "bonds.3.zmt"
    step, header = (line.split("\t") for line in path.read_text().splitlines()[:2])
    assert step == ["TIMESTEP", "3"]
    assert header[:7] == ["atom_0", "atom_1", "atom_2", *matches.values, "shift_a_1"]
    shifts = matches.shifts[:, 1:].reshape(-1, 6)
    expected = np.column_stack([matches.atoms, *matches.values.values(), shifts])
    np.testing.assert_array_equal(np.loadtxt(path, skiprows=2), expected)


def read(folder, nodes, edges="i\tj\n", timestep=0):
    (folder / "g.0.nds").write_bytes(nodes.encode())
    (folder / "g.0.edg").write_bytes(edges.encode())
    return graph.read(folder / "g", folder / "g", timestep)


def test_files_from_elsewhere_are_read(tmp_path):
    nodes = "\ufeffTIMESTEP 0\r\n\r\n i   name  q\r\n 9   OW    1\r\n 4   HW  -0.5  \r\n"
    network = read(tmp_path, nodes, "TIMESTEP,0\ni, i.name, j, j.name, order\n9, OW, 4, HW, 2\n")
    assert network.nodes.tolist() == [4, 9]
    assert network.node_attributes["name"].tolist() == ["HW", "OW"]
    assert network.node_attributes["q"].tolist() == [-0.5, 1.0]
    assert (network.edges.tolist(), list(network.edge_attributes)) == ([[9, 4]], ["order"])


NODES = "TIMESTEP\t0\ni\tq\n0\t1\n5\t2\n"


@pytest.mark.parametrize(
    ("nodes", "edges", "message"),
    [
        (NODES, "i\tj\n0\t5\n5\t3\n", "edg, line 3: the edge 5-3 ends at node 3, which does not"),
        (NODES, "i\tk\n", 'edg, line 1: the header has no column "j"'),
        (NODES, "TIMESTEP\t4\ni\tj\n", "edg: it is of timestep 4, not 0"),
        (NODES, "i\tj\tshift_a\n0\t5\t0.5\n", "edg, line 2: shift_a must be a whole number"),
        (NODES + "0\t3\n", "", "nds, line 5: node 0 is already in line 3"),
        (NODES + "-1\t3\n", "", "nds, line 5: i must be the index of a node"),
        (NODES + "7\n", "", "nds, line 5: expected 2 values, found 1"),
        (NODES + "7\t1.2", "", "nds, line 5: .* cut off"),
        (NODES + '7\t"a\n', "", "nds, line 5: a quote is not closed"),
        ("i\tq\n", "", "nds, line 1: expected TIMESTEP"),
        ("TIMESTEP\tx\n", "", "nds, line 1: expected a whole number"),
        ("TIMESTEP\t0\ni\tq\tq\n", "", 'nds, line 2: the column "q" is there twice'),
        ("TIMESTEP\t0\ni\tgraph\n0\tlattice=1/2\n", "", "nds, line 3: .* not understood"),
        ("", "", "nds"),
    ],
)
def test_a_damaged_file_is_named_with_its_line(tmp_path, nodes, edges, message):
    with pytest.raises(FormatError, match=rf"g\.0\.{message}"):
        read(tmp_path, nodes, edges)


def test_a_missing_timestep_names_its_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"g\.8\.nds"):
        read(tmp_path, NODES, timestep=8)


def test_a_refused_write_leaves_no_file(pair, tmp_path):
    with pytest.raises(SettingsError, match=r'no attribute "nots" .did you mean "note"'):
        pair.write_nodes(tmp_path / "n", ["nots"])
    with pytest.raises(SettingsError, match="delimiter"):
        pair.write_edges(tmp_path / "e", delimiter=".")
    assert not list(tmp_path.iterdir())
