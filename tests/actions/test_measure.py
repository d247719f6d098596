"""Each action and analysis against its definition in NumPy or SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

from percolith import Frame
from percolith.actions import Mask, Pipeline, Topology

OXYGENS = np.arange(15, 135, 3)


@pytest.fixture
def xyz(frames):
    return np.array([frame.positions for frame in frames])


@pytest.fixture
def lattice(frames):
    return frames[0].lattice


@pytest.fixture
def masses(frames):
    return Topology.of(frames[0]).masses


def test_distances_are_between_the_nearest_images(pipeline, xyz, lattice, masses, shortest):
    data = pipeline.script("distance d :1 :9\ndistance g :1 :9 geom noimage").run()
    one, nine = slice(0, 5), slice(30, 33)
    centers = [np.average(xyz[:, atoms], axis=1, weights=masses[atoms]) for atoms in (one, nine)]
    assert_allclose(data["d"], shortest(centers[0] - centers[1], lattice))
    assert_allclose(data["g"], np.linalg.norm(xyz[:, one].mean(1) - xyz[:, nine].mean(1), axis=1))
    assert (data["d"].kind, data["d"].axes[0].tolist()) == ("distance", list(range(1, 13)))


def test_angles_are_those_that_the_peptide_was_built_with(pipeline):
    data = pipeline.script(
        """image byatom
        angle a :2@N :2@CA :2@C image
        dihedral t :1@C :2@N :2@CA :2@C range360 image
        multidihedral m phi psi omega image"""
    ).run()
    assert [each.legend for each in data.select("m")] == [
        *("psi:1", "phi:2", "psi:2", "omega:2", "phi:3", "omega:3")
    ]
    first = [data[key][0] for key in ("a", "t", "m[phi]:3", "m[psi]:1", "m[omega]:2")]
    assert_allclose(first, [111, 290, -70, 140, 175], atol=0.2)


def test_a_fit_is_that_of_scipy(pipeline, xyz, masses):
    data = pipeline.script("rms raw :1-3 nofit\nrms r :1-3 first mass\ncreatecrd fitted").run()
    weights = masses[:15]
    centers = np.average(xyz[:, :15], axis=1, weights=weights)
    arms = xyz - centers[:, None]
    for number, own in enumerate(arms):
        rotation, residual = Rotation.align_vectors(arms[0, :15], own[:15], weights)
        assert data["r"][number] == pytest.approx(residual / weights.sum() ** 0.5, abs=1e-6)
        assert_allclose(data["fitted"][number], rotation.apply(own) + centers[0], atol=1e-8)
    assert_allclose(data["raw"], np.sqrt(((xyz - xyz[0])[:, :15] ** 2).sum(2).mean(1)), atol=1e-12)


@pytest.mark.parametrize("extent", [(1, 1, 1), (1, 1, 0), (1, 0, 0), (0, 0, 0)])
def test_flat_and_straight_shapes_fit_and_mirror_images_do_not(extent):
    shape = np.random.default_rng(1).normal(size=(9, 3)) * extent
    turned = Rotation.from_rotvec([0, np.pi, 0]).apply(shape) + 5
    frames = [Frame.from_arrays("C", positions) for positions in (shape, turned, -shape)]
    rmsd = Pipeline().add_frames(frames).add("rms r").run()["r"]
    assert rmsd[1] < 1e-6
    assert (rmsd[2] > 0.1) == all(extent)


def test_a_fit_keeps_imaged_distances(pipeline):
    data = pipeline.script("distance before :5 :9\nrms :4-9\ndistance after :5 :9").run()
    assert_allclose(data["before"], data["after"])


def test_gyration_and_fluctuations(pipeline, xyz, masses):
    data = pipeline.script(
        "radgyr g :1-3\natomicfluct f @CA\natomicfluct b :1-3 byres bfactor start 2 offset 2"
    ).run()
    radii = np.linalg.norm(xyz[:, :15] - xyz[:, :15].mean(1, keepdims=True), axis=2)
    assert_allclose(data["g"], np.sqrt((radii**2).mean(1)))
    assert_allclose(data["g[Max]"], radii.max(1))
    assert_allclose(data["f"], np.sqrt(xyz[:, [2, 7, 12]].var(0).sum(1)))
    assert data["f"].axes[0].tolist() == [3, 8, 13]
    factors = (8 * np.pi**2 / 3 * xyz[1::2, :15].var(0).sum(1)).reshape(3, 5)
    assert_allclose(data["b"], np.average(factors, axis=1, weights=masses[:5]))


def test_hydrogen_bonds(pipeline, xyz, lattice, shortest):
    data = pipeline.add(
        "hbond h donormask :WAT@O acceptormask :WAT@O dist 3.5 angle 120 image series"
    ).run()
    counts = np.zeros(len(xyz))
    for hydrogens in (OXYGENS + 1, OXYGENS + 2):
        donors, acceptors = xyz[:, OXYGENS, None], xyz[:, None, OXYGENS]
        c = shortest(donors - acceptors, lattice)
        a = shortest(xyz[:, hydrogens, None] - acceptors, lattice)
        b = np.linalg.norm(xyz[:, hydrogens, None] - donors, axis=-1)
        counts += ((c > 0) & (c <= 3.5) & ((a * a + b * b - c * c) / (2 * a * b) <= -0.5)).sum(
            (1, 2)
        )
    assert counts.min() > 0
    assert_array_equal(data["h[UU]"], counts)
    assert_array_equal(np.sum(data.select("h[solutehb]"), axis=0), counts)


@pytest.mark.parametrize("second", [":WAT@O", "@/O", "@CA"])
def test_radial_distribution(pipeline, frames, xyz, lattice, shortest, second):
    data = pipeline.add(f"radial g 0.5 7 :WAT@O {second} volume R intrdf n.dat").run()
    others = Mask(second).indices(frames[0])
    distances = shortest(xyz[:, OXYGENS, None] - xyz[:, None, others], lattice)
    distances, edges = distances[distances > 0], np.arange(15) / 2
    counts = np.histogram(distances, edges)[0]
    ideal = distances.size * np.diff(4 / 3 * np.pi * edges**3) / np.linalg.det(lattice)
    assert_allclose(data["R"], counts / ideal)
    assert_allclose(data["R[int]"], counts.cumsum() / len(xyz) / len(others))


def test_an_ideal_gas_is_uniform_beyond_half_the_cell():
    positions = np.random.default_rng(2).uniform(0, 10, (20, 200, 3))
    frames = [Frame.from_arrays("Ar", each, [10, 10, 10]) for each in positions]
    data = Pipeline().add_frames(frames).add("radial 2 14 @Ar volume g").run()
    assert_allclose(data["g"], 1, atol=0.03)


def test_matrix_and_grid(pipeline, xyz, lattice, shortest):
    data = pipeline.script(
        """matrix dist :WAT@O @CA name m image
        matrix dist :1-3 byres name r
        grid 4 5 6 3 2 9 :WAT@O gridcenter 1.0001 2.0001 3.0001 name g normframe"""
    ).run()
    assert_allclose(
        data["m"], shortest(xyz[:, 2:15:5, None] - xyz[:, None, OXYGENS], lattice).mean(0)
    )
    atoms = np.linalg.norm(xyz[:, :15, None] - xyz[:, None, :15], axis=-1).mean(0)
    assert_allclose(data["r"], atoms)
    assert_allclose(data["r[ByRes]"], atoms.reshape(3, 5, 3, 5).mean((1, 3)))
    ranges = np.array([(-9, 11), (-7, 11), (-6, 12)]) + 0.0001
    counts = np.histogramdd(xyz[:, OXYGENS].reshape(-1, 3), (4, 6, 2), ranges)[0]
    assert_allclose(data["g"], counts / len(xyz))
    assert_allclose(data["g"].axes[2], [-1.4999, 7.5001])


def test_center_and_image_keep_molecules_whole(pipeline, xyz, lattice, shortest):
    data = pipeline.script(
        "center :1-3 origin\nimage origin\ncreatecrd cell\nimage familiar com @1\ncreatecrd ball"
    ).run()
    cell, ball = data["cell"].values, data["ball"].values
    assert_allclose(cell[:, :15].mean(1), 0, atol=1e-9)
    assert_array_equal(np.round(cell[:, OXYGENS] @ np.linalg.inv(lattice)), 0)
    assert_allclose(
        cell[:, OXYGENS + 1] - cell[:, OXYGENS], xyz[:, OXYGENS + 1] - xyz[:, OXYGENS], atol=1e-9
    )
    reach = np.linalg.norm(ball[:, OXYGENS] - ball[:, :1], axis=-1)
    assert_allclose(reach, shortest(xyz[:, OXYGENS] - xyz[:, :1], lattice))


@pytest.mark.parametrize("count", [3, 40])
def test_closest_keeps_the_nearest_waters_in_order(pipeline, xyz, lattice, shortest, count):
    data = pipeline.script(f"closest {count} :1-3 name c\ncreatecrd kept").run()
    gaps = shortest(xyz[:, 15:, None] - xyz[:, None, :15], lattice).reshape(len(xyz), 40, -1).min(2)
    order = gaps.argsort(axis=1)[:, :count]
    assert_array_equal(data["c[Mol]"], order.ravel() + 2)
    assert_allclose(data["c[Dist]"], np.sort(gaps)[:, :count].ravel())
    assert_array_equal(data["kept"][-1, 15::3], xyz[-1, OXYGENS[order[-1]]])
    assert len(Topology.of(data["kept"].frames[0]).residues) == 3 + count


def test_strip_unstrip_and_runavg(pipeline, xyz):
    data = pipeline.script(
        """strip :1|:WAT
        createcrd bare
        center origin
        unstrip
        runavg window 4
        createcrd smooth
        distance d @1 @2"""
    ).run()
    assert_array_equal(data["bare"], xyz[:, 5:15])
    assert Topology.of(data["bare"].frames[0]).label(0) == "ALA_1@N"
    assert_allclose(
        data["smooth"], [xyz[start : start + 4].mean(0) for start in range(9)], atol=1e-9
    )
    assert np.isnan(data["d"]).tolist() == [True] * 3 + [False] * 9


def test_percolate_finds_the_connected_components(pipeline, xyz, lattice, shortest):
    data = pipeline.add("percolate p :WAT@O cutoff 3.3").run()
    for number, positions in enumerate(xyz[:, OXYGENS]):
        labels = connected_components(shortest(positions[:, None] - positions, lattice) <= 3.3)[1]
        sizes = np.bincount(labels)
        assert data["p[largest_cluster_size]"][number] == sizes.max()
        assert data["p[concentrations]"][number] == sizes[sizes > 1].sum() / 40


def test_percolate_through_bridges():
    sites = np.mgrid[0:3, 0:3, 0:3].reshape(3, -1).T * 3.2
    positions = np.vstack([sites, sites + np.array([1.6, 0, 0])])
    frame = Frame.from_arrays(["Si"] * 27 + ["O"] * 27, positions, [9.6] * 3)
    pipeline = Pipeline().add_frames(frame)
    for dimension in (1, 2):
        pipeline.add(
            "percolate", f"p{dimension}", "@Si", bridge="@O", cutoff=2, dimension=dimension
        )
    data = pipeline.run()
    assert [each[0] for each in data.select("p?[percolation_probability]")] == [1, 0]
    assert data["p1[order_parameter]"][0] == pytest.approx(3 / 27)


def test_averages_of_torsions_are_periodic(pipeline):
    data = pipeline.script(
        """distance d :1 :9
        dihedral w :1@CA :1@C :2@N :2@CA
        avg d w name a nostdout"""
    ).run()
    d, w = data["d"].values, data["w"].values
    assert w.min() < -150 and w.max() > 150  # noqa: PT018
    mean = stats.circmean(w, 180, -180)
    assert_allclose(data["a[avg]"], [d.mean(), mean])
    assert_allclose(data["a[sd]"], [d.std(), np.sqrt((((w - mean + 180) % 360 - 180) ** 2).mean())])
    assert (data["a[ymaxidx]"][0], data["a[names]"][1]) == (d.argmax() + 1, "w")


@pytest.mark.parametrize("method", ["", "direct"])
def test_histograms_and_correlations(pipeline, method):
    data = pipeline.script(
        f"""distance d :1 :9
        distance e :1 :20
        hist d min 0 max 16 bins 8 normint name h
        hist d,0,16,4 e,0,18,*,3 name h2
        autocorr d name a {method}
        corr d e lagmax 5 name c {method}"""
    ).run()
    d, e = data["d"].values, data["e"].values
    assert_allclose(data["h"], np.histogram(d, 8, (0, 16), density=True)[0])
    assert_array_equal(data["h2"], np.histogram2d(d, e, (4, 3), [(0, 16), (0, 18)])[0].T)
    auto, cross = (np.correlate(x - x.mean(), d - d.mean(), "full")[11:] for x in (d, e))
    assert_allclose(data["a"], auto / auto[0], atol=1e-12)
    assert_allclose(data["c"], cross[:5] / abs(cross[0]), atol=1e-12)
    assert data["c[coeff]"][0] == pytest.approx(np.corrcoef(d, e)[0, 1])
