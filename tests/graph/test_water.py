"""Hydrogen bonds in liquid water, against MDAnalysis and SciPy."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import percolith
from percolith import graph


def pattern(angle, longest=2.5):
    return graph.ZMatrix(
        [
            graph.Row({"atom_type": ["OW"]}),
            graph.Row({"atom_type": ["HW"]}, distance=(0, 0.0, 1.2)),
            graph.Row({"atom_type": ["OW"]}, distance=(1, 1.2, longest), angle=(0, angle, 180.0)),
        ]
    )


@pytest.fixture
def files(corpus):
    return corpus / "amber/tz2.truncoct.nc", corpus / "amber/tz2.truncoct.parm7"


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning:MDAnalysis")
@pytest.mark.parametrize(("cutoff", "angle"), [(3.0, 150.0), (3.5, 130.0)])
def test_hydrogen_bonds_agree_with_mdanalysis(files, cutoff, angle):
    mda = pytest.importorskip("MDAnalysis")
    from MDAnalysis.analysis.hydrogenbonds import HydrogenBondAnalysis

    universe = mda.Universe(str(files[1]), str(files[0]))
    search = HydrogenBondAnalysis(
        universe, "type OW", "type HW", "type OW", d_a_cutoff=cutoff, d_h_a_angle_cutoff=angle
    )
    expected = {tuple(map(int, row[:4])): row[4:] for row in search.run().results.hbonds}
    found = {}
    for frame in percolith.open(*files):
        matches = pattern(angle, cutoff).search(frame)
        placed = frame.positions[matches.atoms] + matches.shifts @ frame.lattice
        lengths = np.linalg.norm(placed[:, 2] - placed[:, 0], axis=1)
        rows = zip(matches.atoms.tolist(), lengths, matches.values["angle_2"], strict=True)
        found |= {(frame.frame_id, *atoms): (d, a) for atoms, d, a in rows if d <= cutoff}
    assert len(found) > 15_000
    # MDAnalysis works in single precision, and may put a bond at the very limit on the other side.
    for key in found.keys() ^ expected.keys():
        length, bend = found.pop(key, None) or expected.pop(key)
        assert cutoff - length < 1e-5 or bend - angle < 1e-3
    np.testing.assert_allclose([found[key] for key in expected], list(expected.values()), atol=0.01)


@pytest.mark.parametrize(("angle", "percolates"), [(130.0, 1.0), (170.0, 0.0)])
def test_the_nine_analyzers_run_on_the_network(files, tmp_path, angle, percolates):
    rule = graph.PatternRule(pattern(angle), edge=(0, 2), label="HB")
    settings = percolith.Settings(
        export_directory=tmp_path,
        file_location=files[0],
        topology=files[1],
        clustering=percolith.ClusteringSettings(link_rule=rule),
        analysis=percolith.AnalysisSettings(with_all=True),
    )
    results = percolith.main(settings)
    assert len(results.files) == 9
    assert results["percolation_probability"]["HB"].mean == percolates
    largest, linked = [], []
    for frame in percolith.open(*files):
        donors, _, acceptors = pattern(angle).search(frame).atoms.T
        adjacency = coo_array((np.ones(len(donors)), (donors, acceptors)), (len(frame),) * 2)
        largest.append(np.bincount(connected_components(adjacency, directed=False)[1]).max())
        linked.append(len({*donors, *acceptors}) / 1869)
    assert results["largest_cluster_size"]["HB"].per_frame.tolist() == largest
    np.testing.assert_allclose(results["concentrations"]["HB"].per_frame, linked)
