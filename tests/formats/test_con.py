"""CON: its rules, its helpers, and writing without loss."""

import json

import numpy as np
import pytest
from formats import samples
from formats.samples import columns, read
from formats.typed import FILES
from numpy.testing import assert_allclose

import percolith
from percolith import ConFrameBuilder, FormatError, SettingsError

STRICT = FILES["strict.con"]


def test_version_3(tmp_path):
    (frame,) = read(tmp_path, "a.con", STRICT)
    assert_allclose(frame.positions[0], [0.7, 1.4, 2.9])
    assert_allclose(np.linalg.norm(frame.lattice, axis=1), [11, 12, 13])
    assert_allclose(frame.forces[0], [0.3, 0.07, 0])
    assert frame.fixed.tolist() == [[True, False, True], [True, False, False], [False] * 3]
    assert frame.attributes["energies"].tolist() == [-1, -0.25, -0.25]
    assert (frame.atom_ids.tolist(), frame.pbc) == ([1, 0, 2], (True, True, False))
    assert (frame.natms_per_type, frame.spec_version) == ([1, 2], 3)
    assert (frame.energy(), frame.neb_bead(), frame.neb_band(), frame.time()) == (
        -1.5,
        2,
        None,
        None,
    )


def test_writing_gives_back_the_very_text(tmp_path):
    percolith.write(tmp_path / "b.con", read(tmp_path, "a.con", STRICT))
    assert (tmp_path / "b.con").read_text(encoding="utf-8") == STRICT


def test_version_1_with_velocities_before_an_empty_first_line(tmp_path):
    first, second = read(tmp_path, "a.con", FILES["old.convel"])
    assert first.fixed.tolist() == [[True] * 3, [False] * 3]
    assert (first.spec_version, first.atom_ids.tolist()) == (1, [0, 1])
    assert (first.velocities.tolist(), second.velocities) == ([[1, 2, 3], [4, 5, 6]], None)
    assert len(read(tmp_path, "b.con", FILES["old.convel"] * 2)) == 4
    percolith.write(tmp_path / "c.con", first)
    assert "0.0 0.0 0.0 7 0" in (tmp_path / "c.con").read_text()
    assert percolith.open(tmp_path / "c.con")[0].spec_version == 2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"con_spec_version":3', '"con_spec_version":4', "line 2: .* 4 is not supported"),
        ('"con_spec_version":3', '"con_spec_version":"3"', "line 2: .* is not supported"),
        ('"con_spec_version":3,', "", 'line 2: the JSON has no "con_spec_version"'),
        ("-1.5,", "NaN,", "line 2: the JSON is malformed"),
        ("-1.5,", "1e999,", "line 2: the JSON is malformed"),
        ('"nm"', '"nm^2"', "line 2: .* not a unit of length"),
        (',"energy":"kJ/mol"', "", 'line 2: version 3 requires "units"'),
        ('"forces"]', '"force"]', 'line 2: unknown section "force" .did you mean "forces"'),
        ('"energies","forces"', '"forces","energies"', 'line 19: expected "Forces of Component 1"'),
        (',"forces"]', "]", 'line 27: found "forces", which "sections" does not list'),
        ('"forces"]', '"forces","spins"]', "line 3[23]: .*"),
        ("0.29 5 1", "0.29 8 1", 'line 12: expected a mask from 0 to 7, found "8"'),
        ("0.29 5 1", "inf 5 1", "line 12: expected a finite number"),
        ("80.0 95.5 101.25", "10 20 170", "line 3: no cell has"),
    ],
)
def test_faults_are_named(tmp_path, old, new, cause):
    with pytest.raises(FormatError, match=f"a.con, frame 0, {cause}"):
        read(tmp_path, "a.con", STRICT.replace(old, new, 1))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"neb_bead":2', '"neb_bead":2.5', '"neb_bead" must be an integer'),
        ("1.1 1.2 1.3", "1.1 1.2 0", "positive lengths"),
        ("15.999", "0", "positive masses"),
        (
            "Coordinates of Component 2",
            "Coordinates of component 2",
            '"Coordinates of Component 2"',
        ),
        ("O\nCoord", "Ow\nCoord", "the symbol of component 1"),
        ("O\nForces", "N\nForces", "the same symbol in the forces"),
        ("0.29 5 1", "0.29 5.0 1", "a mask from 0 to 7"),
        ("0.29 5 1", "0.29 5 1.0", "an id"),
        ("-1.0 5 1", "-1.0 4 1", "line 20: .* the same mask and id in the energies"),
        ("-1.0 5 1", "-1.0 5 7", "line 20: .* the same mask and id in the energies"),
    ],
)
def test_validation_refuses_what_is_otherwise_read(tmp_path, old, new, cause):
    text = STRICT.replace(old, new, 1)
    with pytest.raises(FormatError, match=cause):
        read(tmp_path, "a.con", text)
    assert len(read(tmp_path, "a.con", text.replace('"validate":true', '"validate":false'))[0]) == 3


def test_lattice_vectors_only_where_they_are_needed(tmp_path):
    def line_two(lattice):
        percolith.write(tmp_path / "a.con", samples.frames(1)[0].replace(lattice=lattice))
        assert percolith.open(tmp_path / "a.con")[0].lattice.tolist() == lattice
        return json.loads((tmp_path / "a.con").read_text().splitlines()[1])

    assert "lattice_vectors" not in line_two([[3, 0, 0], [0, 4, 0], [0, 0, 5]])
    turned = [[0, 2, 2], [2, 0, 2], [2, 2, 0]]
    assert line_two(turned)["lattice_vectors"] == turned


def test_builder(tmp_path):
    builder = ConFrameBuilder(cell=[10.0, 10.0, 10.0], angles=[90.0, 90.0, 90.0])
    builder.set_energy(-42.5).add_atom("Cu", 0.0, 0.0, 0.0, 1, 63.546)
    builder.add_atom("H", 1, 2, 3, 0, fixed=[False, True, False]).add_atom(
        "Cu", 4, 5, 6, fixed=True
    )
    builder.set_time(1).set_timestep(0.5).set_frame_index(3).set_neb_bead(1).set_neb_band(0)
    builder.write(tmp_path / "a.con")
    (frame,) = percolith.iter_frames(tmp_path / "a.con")
    assert (frame.natms_per_type, frame.atom_ids.tolist()) == ([2, 1], [1, 2, 0])
    assert frame.masses.tolist() == [63.546, 63.546, 1.008]
    assert frame.fixed.sum(axis=1).tolist() == [0, 3, 1]
    helpers = (
        frame.energy,
        frame.time,
        frame.time_step,
        frame.frame_index,
        frame.neb_bead,
        frame.neb_band,
    )
    assert [helper() for helper in helpers] == [-42.5, 1, 0.5, 3, 1, 0]
    assert frame.set_energy(np.float32(2)).energy() == 2
    assert json.loads(frame.set_metadata_json('{"a": 1}').metadata_json()) == {"a": 1}


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda b: b.set_energy(float("nan")), "finite"),
        (lambda b: b.set_energy("low"), "finite number"),
        (lambda b: b.set_frame_index(-1), "not negative"),
        (lambda b: b.set_metadata_json("[1]"), "malformed"),
        (lambda b: b.add_atom("H", 0, 0, float("inf")), "finite"),
        (lambda b: b.add_atom("H", 0, 0, 0, velocity=[0, 0, 1]), "all atoms have a velocity"),
        (lambda b: ConFrameBuilder([1, 1, 1], [10, 20, 170]), "no cell has"),
    ],
)
def test_builder_refuses(misuse, cause):
    builder = ConFrameBuilder([5, 5, 5]).add_atom("H", 0, 0, 0)
    with pytest.raises(SettingsError, match=cause):
        misuse(builder)
    assert (len(builder.build()), builder.metadata) == (1, {})


def test_a_frame_that_asks_for_validation_is_written_only_if_it_passes(tmp_path):
    frame = samples.frames(1)[0].set_metadata("validate", True)
    percolith.write(tmp_path / "a.con", frame)
    with pytest.raises(SettingsError, match="symbol of component 1"):
        percolith.write(tmp_path / "a.con", frame.replace(symbols="OW"))


def test_forward_passes_a_frame_without_parsing_it(tmp_path):
    (tmp_path / "a.con").write_text(STRICT.replace("0.14", "oops") + STRICT, encoding="utf-8")
    frames = percolith.iter_frames(tmp_path / "a.con")
    assert frames.forward() == 1
    assert [frame.frame_id for frame in frames] == [1]
    assert frames.forward() == 0


def test_large_frames_read_alike_in_parallel_and_one_by_one(tmp_path):
    content = samples.frames(5, atoms=9001)
    percolith.write(tmp_path / "a.con", content)
    together = percolith.read_all_frames(tmp_path / "a.con")
    for frame, again, alone in zip(
        content, together, percolith.iter_frames(tmp_path / "a.con"), strict=True
    ):
        assert columns(again) == columns(alone)
        assert np.array_equal(again.positions, frame.positions)
        assert again.atom_ids.tolist() == list(range(9001))


def test_readcon_reads_what_is_written(tmp_path):
    readcon = pytest.importorskip("readcon")
    frame = samples.frames(1)[0].replace(fixed=np.eye(5, 3, dtype=bool), atom_ids=[4, 2, 0, 1, 3])
    frame = frame.replace(forces=frame.positions / 3, metadata={"energy": 0.1, "validate": True})
    percolith.write(tmp_path / "a.con", frame)
    (peer,) = readcon.read_con(str(tmp_path / "a.con"))
    rows = [
        [a.x, a.y, a.z, a.vx, a.vy, a.vz, a.fx, a.fy, a.fz, *a.fixed, a.atom_id] for a in peer.atoms
    ]
    parts = (frame.positions, frame.velocities, frame.forces, frame.fixed, frame.atom_ids)
    assert (rows, peer.energy) == (np.column_stack(parts).tolist(), 0.1)
