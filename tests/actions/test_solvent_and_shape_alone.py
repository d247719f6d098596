"""The commands about solvent and shape, where cpptraj is no guide: bad input, and what it lacks."""

import os
import pickle

import numpy as np
import pytest

from percolith.actions import Mask, Pipeline
from percolith.errors import PercolithWarning, SettingsError


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("hbond solvout s.dat", "need solventdonor or solventacceptor"),
        ("watershell :1 lower 6", "must not be above upper"),
        ("diffusion nocalc diffout d.dat", "exclude each other"),
        ("mindist :1 :2", "needs mask1"),
        ("mindist mask1 :1 resoffset 2", "resoffset needs byres"),
        ("nativecontacts resoffset 2", "resoffset needs byresidue"),
        ("nativecontacts byresidue resoffset -1", "must not be below 0"),
        ("nativecontacts resseries all", "resseries present or"),
        ("rms perresout r.dat", "need perres"),
        ("rms first previous", "not both"),
        ("vector :1", "needs 2 masks"),
        ("vector center :1 debye", "debye needs dipole"),
        ("dipole 2 1 2 1 2 1 :WAT", "needs a file name"),
        ("volume v\nlifetime v delta", "need window"),
        ("2drms @CA @N", "needs reftraj"),
        ("2drms crdset none", "none"),
        ("cluster dbscan epsilon 1", "needs minpoints and epsilon"),
        ("cluster hieragglo minpoints 3", "unexpected argument"),
        ("cluster repout r repfmt word", '"word"'),
        ("cluster bestrep any", "centroid or cumulative"),
    ],
)
def test_a_faulty_command_is_refused_before_the_run(pipeline, command, message):
    with pytest.raises(SettingsError, match=message):
        pipeline.script(f"radgyr out r.dat\nrun\n{command}")
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("rms reftraj {file} 1 3", "has only 3 frames"),
        ("rms perres range 1-3 refrange 1-2", "refrange must name 3 residues"),
        ("2drms @XX", "selects no atoms"),
        ("volume v\ncluster crdset v", "v holds no frames"),
        ("cluster singlerepout {file} noinfo", "input"),
        ("nativecontacts writecontacts {file}", "input"),
    ],
)
def test_what_only_the_run_can_show_is_a_clear_error(pipeline, solvated, command, message):
    before = solvated.read_bytes()
    with pytest.raises(SettingsError, match=message):
        pipeline.script(command.format(file=solvated)).run()
    assert solvated.read_bytes() == before


@pytest.mark.parametrize("command", ["vector dipole :1", "dipole d.dat 2 1 2 1 2 1 :WAT"])
def test_a_dipole_needs_charges(pipeline, command):
    with pytest.warns(PercolithWarning, match="no charges"):
        pipeline.add(command).run()


def test_extreme_distances_in_a_skewed_cell_equal_brute_force(pipeline, frames, shortest):
    for name in ("mindist", "maxdist"):
        pipeline.add(f"{name} mask1 :1 mask2 :4-9 name {name}")
    data = pipeline.add("nativecontacts :1 :4-9 includesolvent distance 12 name n").run()
    first, second = (Mask(mask).indices(frames[0]) for mask in (":1", ":4-9"))
    spans = (frame.positions[first, None] - frame.positions[second] for frame in frames)
    gaps = shortest(np.array(list(spans)), frames[0].lattice)
    np.testing.assert_allclose(data["mindist"], gaps.min(axis=(1, 2)))
    np.testing.assert_allclose(data["maxdist"], gaps.max(axis=(1, 2)))
    near = gaps < 12
    np.testing.assert_array_equal(data["n[native]"], (near & near[0]).sum(axis=(1, 2)))
    np.testing.assert_array_equal(data["n[nonnative]"], (near & ~near[0]).sum(axis=(1, 2)))


def test_vectors_are_rows_of_six_numbers_in_python_and_in_every_file(pipeline, frames):
    pipeline.add("vector v :1 :3 geom out v.csv").add("create v.svg v").add("create v.agr v")
    vectors = pickle.loads(pickle.dumps(pipeline.run()["v"]))
    start, end = (np.array([f.positions[k : k + 5].mean(axis=0) for f in frames]) for k in (0, 10))
    assert vectors.form == "vectors"
    np.testing.assert_allclose(vectors, np.hstack([end - start, start]), atol=1e-12)
    table = np.loadtxt("v.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(table[:, 1:], vectors, atol=1e-4)
    assert sorted(os.listdir()) == ["v.agr", "v.csv", "v.svg"]


def test_the_constants_of_one_atom_are_those_of_the_mean(pipeline):
    data = pipeline.add("diffusion d @1 individual separateout d.dat").run()
    np.testing.assert_allclose(data["d[D]"].values[4:], data["d[D]"].values[:4])
    slope, _ = np.polyfit(*data["d[X]"].axes, data["d[X]"].values, 1)
    assert data["d[D]"].values[1] == pytest.approx(10 * slope / 2)
    assert sorted(os.listdir()) == [f"{part}_d.dat" for part in ("a", "diff", "r", "x", "y", "z")]


def test_a_random_sieve_finds_the_same_groups_on_any_threads(frames):
    squashed = frames[0].replace(positions=frames[0].positions * [1, 1, 0.2])
    labels = []
    for threads in (1, 2):
        pipeline = Pipeline(threads=threads).add_frames([frames[0]] * 12 + [squashed] * 8)
        pipeline.add("cluster c clusters 2 sieve 4 random sieveseed 7 noinfo")
        labels.append(pipeline.run()["c"].values.tolist())
    assert labels == [[0] * 12 + [1] * 8] * 2


def test_frames_that_are_all_noise_get_a_warning(pipeline):
    with pytest.warns(PercolithWarning, match="no clusters"):
        data = pipeline.add("cluster c dbscan minpoints 3 epsilon 0.001").run()
    assert set(data["c"].values) == {-1}
