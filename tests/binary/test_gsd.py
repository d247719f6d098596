"""HOOMD-blue's files, against the package gsd."""

import gzip
import pickle

import gsd.fl
import gsd.hoomd
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import percolith
from percolith import FormatError, TruncatedFileWarning


def snapshot(count=6, step=0, box=(10, 11, 12, 0.1, -0.2, 0.3), bonds=(), **particles):
    made = gsd.hoomd.Frame()
    made.configuration.step, made.configuration.box = step, box
    made.particles.N = count
    made.particles.position = np.random.default_rng(step).uniform(-3, 3, (count, 3))
    for name, values in particles.items():
        setattr(made.particles, name, values)
    if bonds:
        made.bonds.N, made.bonds.types, made.bonds.group = len(bonds), ["spring"], bonds
    return made


def write(path, snapshots, buffer=None, **options):
    with gsd.hoomd.open(path, "w", **options) as file:
        if buffer:
            file.file.maximum_write_buffer_size = buffer
        file.extend(snapshots)
    return path


def assert_agrees_with_gsd(path, opened=None):
    opened = percolith.open(path) if opened is None else opened
    with gsd.hoomd.open(path) as file:
        assert opened.atom_counts == [expected.particles.N for expected in file]
        for frame, expected in zip(opened, file, strict=True):
            particles = expected.particles
            assert frame.timestep == expected.configuration.step
            assert_array_equal(frame.positions, particles.position)
            assert_array_equal(frame.symbols, np.array(particles.types)[particles.typeid])
            assert_array_equal(frame.masses, particles.mass)
            assert_array_equal(
                0 if frame.velocities is None else frame.velocities, particles.velocity
            )
            defaults = {"diameter": None, "charge": 0, "body": -1, "image": 0}
            for name, default in defaults.items():
                assert_array_equal(frame.attributes.get(name, default), getattr(particles, name))
            pairs = [*expected.bonds.group.tolist(), *expected.constraints.group.tolist()]
            assert set(map(tuple, frame.topology.bonds.tolist())) == {
                tuple(sorted(pair)) for pair in pairs
            }
            x, y, z, xy, xz, yz = expected.configuration.box
            lattice = np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])
            assert_allclose(frame.lattice, lattice, rtol=1e-6)
            assert_allclose(frame.origin, -lattice.sum(axis=0) / 2, rtol=1e-6)


@pytest.mark.parametrize("precision", ["single", "double"])
def test_later_frames_fall_back_on_the_first_and_then_on_defaults(tmp_path, precision):
    first = snapshot(
        types=["A", "Big"],
        typeid=[0, 1, 1, 0, 0, 1],
        diameter=np.linspace(0.5, 2, 6),
        mass=np.arange(1, 7),
        charge=np.linspace(-1, 1, 6),
        image=np.arange(-9, 9).reshape(6, 3),
        velocity=np.ones((6, 3)),
        bonds=[[1, 0], [1, 2]],
    )
    first.constraints.N, first.constraints.group = 1, [[4, 5]]
    changed = snapshot(step=20, box=[9, 9, 9, 0, 0, 0], typeid=[1] * 6, bonds=[[2, 3]])
    changed.constraints.N = 1
    same = snapshot(step=10)
    same.bonds.N, same.constraints.N = 2, 1
    series = [first, same, changed, snapshot(9, step=30), snapshot(0, step=2**40)]
    path = write(tmp_path / "a.gsd", series, precision=precision)
    assert_agrees_with_gsd(path)
    frames = percolith.open(path)
    assert frames[0].topology is frames[1].topology
    assert frames[1].attributes["diameter"][0] == 0.5
    assert frames[3].attributes["diameter"].tolist() == [1] * 9


@pytest.mark.parametrize("name", ["example.gsd", "example_bonds.gsd"])
def test_files_of_hoomd_with_the_first_file_layer(mdanalysis_data, name):
    assert_agrees_with_gsd(mdanalysis_data / name)


def test_frames_that_lie_among_each_other_also_compressed_and_in_another_process(tmp_path):
    series = [snapshot(200, step, mass=np.full(200, step + 2.0)) for step in range(150)]
    path = write(tmp_path / "a.gsd", series, buffer=2000)
    assert_agrees_with_gsd(path)
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
    assert_agrees_with_gsd(path, pickle.loads(pickle.dumps(percolith.open(tmp_path / "a.gz"))))


@pytest.mark.parametrize("thickness", [0, 1])
def test_a_two_dimensional_box_is_open_along_z(tmp_path, thickness):
    grid = [[x - 2, y - 2, 0] for x, y in np.ndindex(4, 4)]
    flat = snapshot(16, box=[4, 4, thickness, 0, 0, 0], position=grid)
    flat.configuration.dimensions = 2
    frame = percolith.open(write(tmp_path / "a.gsd", [flat]))[0]
    assert frame.pbc == (True, True, False)
    assert percolith.critical_cutoff(frame, "A-A").by_dimension[:2] == pytest.approx((1, 1), 1e-5)
    assert len(percolith.neighbors(frame, 1.1).i) == 32


def test_it_opens_the_axes_of_frames_that_state_none(tmp_path):
    flat = snapshot(2, box=[4, 4, 1, 0, 0, 0], position=[[0, 0, 0], [1, 0, 0]])
    flat.configuration.dimensions = 2
    topology = write(tmp_path / "a.gsd", [flat])
    rows = "A 0 0 0\nA 1 0 0\n"
    for name, keys in {"silent": "", "stated": 'pbc="F T T"'}.items():
        (tmp_path / f"{name}.xyz").write_text(f'2\nLattice="4 0 0 0 4 0 0 0 1" {keys}\n{rows}')
    silent, stated = tmp_path / "silent.xyz", tmp_path / "stated.xyz"
    assert percolith.open(silent, topology=topology)[0].pbc == (True, True, False)
    assert percolith.open(stated, topology=topology)[0].pbc == (False, True, True)
    assert percolith.open(silent, topology=stated)[0].pbc == (False, True, True)
    stated.write_text(stated.read_text().replace("F T T", "F F F"))
    with pytest.warns(percolith.PercolithWarning, match="no periodic axis.*--pbc"):
        assert percolith.open(silent, topology=stated)[0].pbc == (True, True, True)


def test_bodies_and_bonds_make_molecules_and_letters_are_no_elements(tmp_path):
    made = snapshot(types=["A", "B"], typeid=[1] * 6, body=[0, 0, -1, -1, -2, -2], bonds=[[1, 2]])
    topology = percolith.open(write(tmp_path / "a.gsd", [made]))[0].topology
    assert topology.molecule_indices.tolist() == [0, 0, 0, 1, 2, 2]
    assert set(topology.elements) == {"X"}


def test_steps_that_go_back_warn(tmp_path):
    path = write(tmp_path / "a.gsd", [snapshot(step=step) for step in (10, 20, 15)])
    with pytest.warns(percolith.PercolithWarning, match="step"):
        percolith.open(path)


def test_a_copy_that_broke_off_keeps_its_whole_frames(tmp_path):
    path = write(tmp_path / "a.gsd", [snapshot(step=step) for step in range(3)])
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.warns(TruncatedFileWarning, match="frame 2"):
        assert [frame.timestep for frame in percolith.open(path)] == [0, 1]


@pytest.mark.parametrize(
    ("chunks", "message"),
    [
        ({"particles/N": [2_000_000_000]}, "2000000000 particles have no positions"),
        ({"particles/N": [2], "particles/typeid": [0, 1]}, "one of 1 types, found 1"),
        ({"particles/N": [2], "particles/typeid": [0]}, "1 rows, but particles/N is 2"),
        ({"particles/N": [2], "bonds/N": [1], "bonds/group": [[0, 2]]}, "of 2 particles, found 2"),
        ({"particles/position": [[1, 2, 3]]}, "position cannot be 1 by 3 integers"),
        ({"configuration/dimensions": [4]}, "2 or 3 dimensions, found 4"),
    ],
)
def test_chunks_that_do_not_fit_are_located(tmp_path, chunks, message):
    with gsd.fl.open(tmp_path / "a.gsd", "w", "test", "hoomd", [1, 4]) as file:
        for name, values in chunks.items():
            file.write_chunk(name, np.array(values, dtype=np.uint32))
        file.end_frame()
    with pytest.raises(FormatError, match=rf"a.gsd, .*byte \d+: .*{message}"):
        percolith.open(tmp_path / "a.gsd")[0]


@pytest.mark.parametrize(("schema", "version"), [("other", 1), ("hoomd", 3)])
def test_another_schema_is_refused_by_name(tmp_path, schema, version):
    gsd.fl.open(tmp_path / "a.gsd", "w", "test", schema, [version, 0]).close()
    with pytest.raises(FormatError, match=f'schema "{schema}" of version {version}'):
        percolith.open(tmp_path / "a.gsd")
