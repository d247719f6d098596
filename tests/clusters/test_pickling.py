"""Results answer after pickling or a deep copy as they did before."""

import copy
import itertools
import pickle
from functools import cached_property

import brute
import numpy as np
import pytest

import percolith
from percolith import ClusteringSettings, graph
from percolith.cutoffs import automatic_cutoff
from percolith.study import MoleculeRule

COPIES = {"pickle": lambda value: pickle.loads(pickle.dumps(value)), "deepcopy": copy.deepcopy}
ARRAYS = [
    name
    for name, member in vars(percolith.Clusters).items()
    if isinstance(member, property | cached_property) and not name.startswith("_")
]
OF_A_CLUSTER = (
    *("size", "root_id", "indices", "symbols", "unwrapped_positions", "center_of_mass"),
    *("gyration_radius", "period_vectors", "percolation_probability", "is_percolating"),
    *("linkages", "decoration_atoms", "order_parameter", "frame_id", "lattice"),
)
BRIDGED = {
    "criterion": "bond",
    "connectivity": ["A", "X", "A"],
    "cutoffs": [("A", "X", 1.7)],
    "with_coordination_number": True,
    "coordination_range": [1, 2],
    "with_mixing": True,
}


@pytest.fixture(params=COPIES)
def copied(request):
    return COPIES[request.param]


def of_a_node(node):
    ties = [other.node_id for other in (node.parent, *node.neighbors)]
    return {**vars(node), "parent": None, "neighbors": ties}


def answers(clusters):
    each = [
        [[getattr(one, name) for name in OF_A_CLUSTER], [of_a_node(node) for node in one.nodes]]
        for one in clusters
    ]
    return [clusters.connectivity, {name: getattr(clusters, name) for name in ARRAYS}, each]


def settings_for(kind):
    if kind == "pattern":
        rows = [{"atoms": {"symbol": "A"}}, {"atoms": {"symbol": "X"}, "distance": [0, 0.1, 1.6]}]
        return ClusteringSettings(link_rule=graph.PatternRule(graph.ZMatrix(rows)))
    return {
        "direct": ClusteringSettings(connectivity=["A", "B"], cutoffs=[("A", "B", 1.6)]),
        "bridged": ClusteringSettings(**BRIDGED),
        "selected": ClusteringSettings(**BRIDGED, selection="@1-25"),
        "molecules": ClusteringSettings(link_rule=MoleculeRule(0.9), min_cluster_size=1),
    }[kind]


@pytest.mark.parametrize("kind", ["direct", "bridged", "selected", "molecules", "pattern"])
def test_clusters_of_every_kind_of_rule(kind, copied):
    frame = brute.system("skewed", 3).replace(attributes={"mol": np.arange(30) // 2 + 1})
    settings = settings_for(kind)
    found = percolith.find_clusters(frame, settings)
    assert any(found.values())
    fresh = copied(found)
    expected = [answers(clusters) for clusters in found.values()]
    np.testing.assert_equal([answers(clusters) for clusters in fresh.values()], expected)
    # The nodes exist by this time, and go along.
    np.testing.assert_equal([answers(c) for c in copied(copied(found)).values()], expected)


def test_a_later_change_of_the_settings_does_not_reach_the_copy(copied):
    settings = ClusteringSettings(**BRIDGED)
    first, second = (percolith.find_clusters(brute.system("cubic", 1), settings) for _ in "12")
    expected = [answers(clusters) for clusters in first.values()]
    settings.cutoffs = [("A", "X", 0.5)]
    np.testing.assert_equal([answers(clusters) for clusters in copied(second).values()], expected)


def test_clusters_that_keep_no_links(copied):
    positions = np.random.default_rng(0).random((1000, 3)) * [6, 6, 1]
    frame = percolith.Frame.from_arrays("A", positions, [6, 6, 20])
    rule = ClusteringSettings(connectivity=["A", "A"], cutoffs=[("A", "A", 2.7)])
    found = percolith.find_clusters(frame, rule)["A-A"]
    twin = copied(found)
    assert twin.gyration_radii == found.gyration_radii
    np.testing.assert_array_equal(twin.links, found.links)
    assert len(pickle.dumps(found)) < 2 * len(found.links)


def test_the_clusters_of_a_run(tmp_path, copied):
    percolith.write(tmp_path / "in.xyz", brute.system("cubic", 2))
    settings = percolith.Settings(
        file_location=tmp_path / "in.xyz",
        export_directory=tmp_path,
        clustering=ClusteringSettings(**BRIDGED),
    )
    seen = []

    class Keeper(percolith.BaseAnalyzer):
        def analyze(self, frame, connectivities):
            seen.append((copied(frame.networks), frame.networks, copied(frame.clusters)))

        def finalize(self):
            return {}

    percolith.AnalyzerFactory(settings).register_analyzer(Keeper(settings))
    percolith.main(settings)
    [(twins, networks, singles)] = seen
    np.testing.assert_equal(*([answers(c) for c in own.values()] for own in (twins, networks)))
    assert [one.indices for one in singles] == [c.indices for own in networks.values() for c in own]


def test_a_long_chain_of_nodes_keeps_its_ties(copied):
    frame = percolith.Frame.from_arrays("A", np.arange(3000)[:, None] * [1.0, 0, 0])
    rule = ClusteringSettings(connectivity=["A", "A"], cutoffs=[("A", "A", 1.1)])
    cluster = percolith.find_clusters(frame, rule)["A-A"][0]
    cluster.nodes[7].parent, cluster.nodes[7].other = cluster.nodes[2], ["mine"]
    nodes = copied(cluster).nodes
    assert all(a.neighbors[-1] is b for a, b in itertools.pairwise(nodes))
    assert (nodes[7].parent, nodes[7].other, nodes[8].parent) == (nodes[2], ["mine"], nodes[8])
    assert of_a_node(copied(cluster.nodes[7])).keys() == vars(cluster.nodes[7]).keys()
    assert copy.copy(nodes[7]).neighbors is nodes[7].neighbors


def test_neighbours_and_cutoffs(silica, copied):
    frame = percolith.open(silica / "silica-13GPa.xyz.xz")[0]
    pairs = percolith.neighbors(frame, 2.0)
    for name in ("i", "j", "shifts", "distances"):
        np.testing.assert_array_equal(getattr(copied(pairs), name), getattr(pairs, name))
    critical = percolith.critical_cutoff(frame, "Si-O-Si")
    for found in (critical, automatic_cutoff(frame, "Si", "O")):
        np.testing.assert_equal(vars(copied(found)), vars(found))
