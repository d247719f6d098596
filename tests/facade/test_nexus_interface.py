"""The classes of Nexus-CAT's interface, used as its scripts use them."""

import gc
import pickle

import jobs
import numpy as np
import pytest

import percolith
import percolith.config.settings as c
from percolith import Cluster, Frame, SettingsBuilder, System, main
from percolith.analysis import (
    AnalyzerFactory,
    BaseAnalyzer,
    BaseClusteringStrategy,
    StrategyFactory,
)
from percolith.io.reader import BaseReader, LAMMPSReader, ReaderFactory
from percolith.io.writer import BaseWriter, WriterFactory
from percolith.utils import aesthetics, geometry

NEAR = {"node_types": ["Si"], "connectivity": ["Si", "Si"], "cutoffs": [("Si", "Si", 2.8)]}
UNITS = {
    "criterion": "bond",
    "node_types": ["Si", "O"],
    "connectivity": ["Si", "O", "Si"],
    "with_coordination_number": True,
}
UNITS |= {
    "coordination_mode": "different_type",
    "cutoffs": [c.Cutoff("Si", "O", 2.3), c.Cutoff("Si", "Si", 3.5), c.Cutoff("O", "O", 3.05)],
}


@pytest.mark.parametrize(
    ("clustering", "strategy", "labels"),
    [
        (
            {
                "node_types": ["Si", "O"],
                "node_masses": [1.0, 1.5],
                "connectivity": ["Si-O", "O-Si"],
                "cutoffs": [c.Cutoff("Si", "O", 1.6)],
            },
            "Distance",
            "Si-O",
        ),
        (
            {
                "connectivity": ["Si", "O"],
                "cutoffs": [c.Cutoff("Si", "O", 1.6)],
                "with_connectivity_name": "Si-O",
            },
            "Distance",
            "Si-O",
        ),
        (UNITS | {"with_coordination_number": False}, "Bonding", "Si-O-Si"),
        (
            UNITS | {"coordination_range": [4, 5], "with_pairwise": True},
            "Coordination",
            "SiO_4-SiO_4 SiO_5-SiO_5",
        ),
        (
            UNITS | {"coordination_range": [4, 5], "with_mixing": True},
            "Coordination",
            "SiO_4-SiO_4 SiO_4-SiO_5 SiO_5-SiO_5",
        ),
        (
            UNITS | {"coordination_range": [5, 6], "with_alternating": True},
            "Coordination",
            "SiO_5-SiO_5 SiO_5-SiO_6 SiO_6-SiO_6",
        ),
        (
            UNITS | {"coordination_range": [5, 7], "with_connectivity_name": "HD"},
            "Coordination",
            "HD",
        ),
        (
            NEAR
            | {
                "node_types": ["Si", "Si"],
                "with_coordination_number": True,
                "coordination_mode": "same_type",
                "coordination_range": [1, 2],
                "with_pairwise": True,
            },
            "Coordination",
            "Si_1-Si_1 Si_2-Si_2",
        ),
        (
            UNITS
            | {
                "coordination_range": [6, 6],
                "with_number_of_shared": True,
                "shared_mode": "different_type",
                "shared_threshold": 2,
                "with_connectivity_name": "Stishovite",
            },
            "Shared",
            "Stishovite",
        ),
    ],
)
def test_the_pipeline_by_hand_writes_what_main_writes(tmp_path, clustering, strategy, labels):
    def build(name):
        general = c.GeneralSettings(
            project_name=name,
            export_directory=tmp_path,
            file_location=jobs.silica_file(),
            apply_pbc=True,
        )
        builder = SettingsBuilder().with_general(general).with_lattice(c.LatticeSettings())
        return (
            builder.with_clustering(c.ClusteringSettings(**clustering))
            .with_analysis(c.AnalysisSettings(with_all=True))
            .build()
        )

    assert main(build("main")).labels == labels.split()
    settings = build("hand")
    factory = AnalyzerFactory(settings)
    analyzers = [factory.get_analyzer(name) for name in settings.analysis.get_analyzers()]
    for frame in System(ReaderFactory(settings).get_reader(), settings):
        frame.initialize_nodes()
        chosen = StrategyFactory(frame, settings).get_strategy(settings)
        assert type(chosen).__name__ == f"{strategy}Strategy"
        chosen.find_neighbors()
        frame.set_clusters(chosen.build_clusters())
        frame.set_connectivities(chosen.get_connectivities())
        for analyzer in analyzers:
            analyzer.analyze(frame, frame.get_connectivities())
    for analyzer in analyzers:
        analyzer.print_to_file()
    assert jobs.written(tmp_path / "hand") == jobs.written(tmp_path / "main")
    average = factory.get_analyzer("AverageClusterSizeAnalyzer")
    assert average.get_result()["average_cluster_size"] == average.average_sizes
    assert list(average.average_sizes) == list(average.error) == labels.split()


def test_a_users_analyzer_sees_each_frame_with_nodes_and_clusters(tmp_path):
    class Coordinations(BaseAnalyzer):
        def analyze(self, frame, connectivities):
            self.update_frame_processed(frame)
            self.last = frame

        def finalize(self):
            return self.frame_processed_count, self.last

    settings = jobs.settings(tmp_path)
    AnalyzerFactory(settings).register_analyzer(Coordinations(settings))
    results = main(settings)
    count, frame = results["Coordinations"]
    assert (count, frame.frame_id, len(frame)) == (4, 3, 1536)
    assert frame.get_concentration() == {
        label: own.per_frame[3] for label, own in results["concentrations"].items()
    }
    for cluster in frame.get_clusters():
        assert {node.coordination for node in cluster.get_nodes()} == {
            int(cluster.connectivity[-1])
        }
        assert cluster.root_id == min(node.node_id for node in cluster.nodes)
    node = frame.get_node_by_id(0)
    expected = [
        geometry.calculate_pbc_distance(node.position, other.position, frame.lattice)
        for other in node.neighbors
    ]
    assert len(expected) >= 4
    assert node.distances == pytest.approx(expected)


def test_a_users_strategy_gives_what_the_built_in_one_does(tmp_path):
    class ByHand(BaseClusteringStrategy):
        def build_clusters(self):
            for node in self._nodes:
                for other in node.neighbors:
                    self.union(node, other)
            groups = {}
            for node in self._nodes:
                groups.setdefault(self.find(node).node_id, []).append(node)
            for nodes in (nodes for nodes in groups.values() if len(nodes) > 1):
                cluster = Cluster(
                    "Si-Si", nodes[0].node_id, len(nodes), self._settings, self._lattice
                )
                for node in nodes:
                    cluster.add_node(node)
                cluster.calculate_unwrapped_positions()
                cluster.calculate_center_of_mass()
                cluster.calculate_gyration_radius()
                cluster.calculate_percolation_probability()
                self.clusters.append(cluster)
            return self.clusters

    rule = NEAR | {"cutoffs": [("Si", "Si", 2.9)]}
    settings = jobs.settings(tmp_path, clustering=rule)
    expected, frame = main(settings).rows(), percolith.open(jobs.silica_file())[0]
    StrategyFactory(frame, settings).register_strategy(ByHand(frame, settings))
    assert main(settings).rows() == [pytest.approx(expected[0])]
    assert 0 < expected[0]["percolation_probability"] < 1


def test_a_users_reader_and_writer_take_part(tmp_path):
    class NumpyReader(BaseReader):
        def detect(self, filepath):
            return filepath.endswith(".npz")

        def scan(self):
            self.data = np.load(self.filename)
            self.num_frames = len(self.data["positions"])

        def parse(self, frame_id):
            columns = {"symbol": self.data["symbols"], "position": self.data["positions"][frame_id]}
            yield Frame(frame_id, [], self.data["lattices"][frame_id], columns, self._settings)

    class LogsWriter(BaseWriter):
        def write(self):
            (tmp_path / "mine.txt").write_text(self._settings.project_name)

    frames = list(percolith.open(jobs.silica_file()))
    np.savez(
        tmp_path / "a.npz",
        symbols=frames[0].symbols,
        positions=[f.positions for f in frames],
        lattices=[f.lattice for f in frames],
    )
    settings = jobs.settings(tmp_path, tmp_path / "a.npz", save_logs=True)
    ReaderFactory(settings).register_reader(NumpyReader(settings))
    WriterFactory(settings).register_writer(LogsWriter)
    assert main(settings).rows() == main(jobs.settings(tmp_path)).rows()
    assert (tmp_path / "mine.txt").read_text() == "job"
    assert WriterFactory(settings).get_writer("NoSuchWriter") is None


def test_the_lammps_reader_scans_and_parses(tmp_path):
    frame = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n"
    frame += "0 5\n1 7\n0 7\nITEM: ATOMS type id x y z\n8 2 1 2 3\n9 1 4 5 6\n"
    (tmp_path / "a.lammpstrj").write_text(frame * 3)
    reader = LAMMPSReader(
        c.Settings(file_location=str(tmp_path / "a.lammpstrj"), range_of_frames=(0, 100))
    )
    index = reader.scan()
    assert [(own.frame_id, own.num_nodes, own.byte_offset) for own in index] == [
        (k, 2, k * len(frame)) for k in range(3)
    ]
    assert (reader.num_frames, reader.columns) == (3, {"type": 0, "id": 1, "x": 2, "y": 3, "z": 4})
    parsed = next(reader.parse(2))
    assert [node.symbol for node in parsed.nodes] == ["9", "8"]
    assert np.array_equal(parsed.lattice, np.diag([5, 6, 7]))
    with pytest.raises(ValueError, match="No such file"):
        ReaderFactory(c.Settings(file_location=str(tmp_path / "b.xyz"))).get_reader()


def test_a_system_keeps_to_its_range(tmp_path):
    settings = jobs.settings(tmp_path, clustering=NEAR, range_of_frames=(1, 2))
    system = System(ReaderFactory(settings).get_reader(), settings)
    assert (system.get_num_frames(), system.load_frame(0), system.get_frame(3)) == (4, False, None)
    assert [(frame.frame_id, len(frame), frame.get_unique_elements()) for frame in system] == [
        (1, 512, ["Si"]),
        (2, 512, ["Si"]),
    ]


def test_geometry_agrees_with_ase_in_a_skewed_cell():
    from ase import Atoms

    lattice = np.array([[4, 0, 0], [11, 3, 0], [-7, 5, 3.5]])
    for points in np.random.default_rng(1).normal(size=(30, 3, 3)) * 9:
        atoms = Atoms("H3", points, cell=lattice, pbc=True)
        assert geometry.calculate_pbc_distance(*points[:2], lattice) == pytest.approx(
            atoms.get_distance(0, 1, mic=True)
        )
        assert geometry.calculate_direct_distance(*points[:2]) == pytest.approx(
            atoms.get_distance(0, 1)
        )
        assert geometry.calculate_pbc_angle(*points, lattice) == pytest.approx(
            atoms.get_angle(0, 1, 2, mic=True)
        )
        assert geometry.calculate_direct_angle(*points) == pytest.approx(atoms.get_angle(0, 1, 2))
        np.testing.assert_allclose(
            geometry.wrap_positions(points, lattice), atoms.get_positions(wrap=True), atol=1e-9
        )
        fractional = geometry.cartesian_to_fractional(points, lattice)
        np.testing.assert_allclose(fractional, atoms.get_scaled_positions(wrap=False), atol=1e-9)
        np.testing.assert_allclose(
            geometry.fractional_to_cartesian(fractional, lattice), points, atol=1e-9
        )


def test_utilities(tmp_path):
    assert aesthetics.generate_color_gradient(3) == [(255, 0, 0), (0, 255, 0), (0, 0, 255)]
    (tmp_path / "a").write_text("b\na\nb\n")
    aesthetics.remove_duplicate_lines(tmp_path / "a")
    assert (tmp_path / "a").read_text() == "b\na\n"
    record = percolith.utils.Performance("1", "work")
    for record.execution_time_ms in (2.0, None, 4.0):
        record.record_history()
    assert record.get_average_execution_time() == 3.0


def test_frames_go_to_ase_and_through_pickle():
    from ase.build import bulk

    atoms = bulk("NaCl", "rocksalt", 5.6).repeat(2)
    atoms.pbc = [True, False, True]
    frame = pickle.loads(pickle.dumps(Frame.from_ase(atoms)))
    assert frame.to_ase() == atoms


def test_arrays_keep_their_frame_alive_and_cannot_change_it():
    positions = Frame.from_arrays("A", np.full((100_000, 3), 7.0)).positions
    gc.collect()
    Frame.from_arrays("A", np.zeros((100_000, 3)))
    assert (positions == 7).all()
    with pytest.raises(ValueError, match="read-only"):
        positions[0] = 0
