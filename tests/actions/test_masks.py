"""Masks and topologies, on the project's own system."""

import pickle

import numpy as np
import pytest

from percolith import Frame, SettingsError
from percolith.actions import Mask, Topology

PEPTIDE, ATOMS = 15, 135


@pytest.mark.parametrize(
    ("mask", "atoms"),
    [
        ("*", range(ATOMS)),
        (":2", range(5, 10)),
        (":1,3@CA", [2, 12]),
        (" :1 , 3 @CA ", [2, 12]),
        (":GLY & @N,O", [0, 4, 10, 14]),
        (":A?A@C*", [7, 8]),
        (":4@H=", [16, 17]),
        ("@2-4,7", [1, 2, 3, 6]),
        ("@134-9999", [133, 134]),
        (":;102@/C", [7, 8]),
        ("::A@H", [1, 6, 11]),
        ("^1", range(PEPTIDE)),
        ("^2-3@O", [15, 18]),
        ("!:WAT & !(@/C | @/H) & !@N", [4, 9, 14]),
        (":1 | :2 & @CA", [0, 1, 2, 3, 4, 7]),
        ("@1 <@1.1", [0, 1]),
        ("@4 <:1.4", range(10)),
        ("@1 <^0.1", range(PEPTIDE)),
        ("@16 >^0.1", [*range(PEPTIDE), *range(18, ATOMS)]),
        (":NONE", []),
    ],
)
def test_a_mask_selects(frames, mask, atoms):
    assert Mask(mask).indices(frames[0]).tolist() == list(atoms)


def test_distances_cross_the_boundary_only_when_asked(frames, shortest):
    frame = frames[3]
    spans = frame.positions[:, None] - frame.positions[:PEPTIDE]
    plain = np.linalg.norm(spans, axis=-1).min(axis=1) <= 6
    imaged = shortest(spans, frame.lattice).min(axis=1) <= 6
    assert imaged.sum() > plain.sum()
    assert np.array_equal(Mask("^1<@6").flags(frames[0]), Mask(":1-3<@6").flags(frames[0]))
    assert np.array_equal(Mask(":1-3<@6").flags(frame), plain)
    mask = pickle.loads(pickle.dumps(Mask(":1-3<@6", image=True)))
    assert np.array_equal(mask.flags(frame), imaged)


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        ("", "column 1: expected @"),
        ("CA", "column 1: expected @"),
        (":1-3@", "column 6: expected a number or a name"),
        (":5-2", "column 2: the range 5-2 runs backwards"),
        ("@0", "column 2: numbers in a mask count from 1"),
        ("@1-", "column 2: expected a number or a range"),
        ("@99999999999999999999", "column 2: expected a number"),
        ("(:1|:2", "column 7: expected &, | or )"),
        (":1)", "column 3: this ) closes nothing"),
        (":1 :2", "column 4: expected & or |"),
        (":1<3", "column 4: expected @, : or ^ after <"),
        (":1<@x", "column 5: expected a positive distance"),
        ("^WAT", "column 2: expected a number"),
        ("(" * 5000, "levels of nesting"),
    ],
)
def test_a_syntax_error_points_at_its_place(mask, message):
    with pytest.raises(SettingsError) as caught:
        Mask(mask)
    assert message in str(caught.value)


def test_frames_share_a_topology_with_guessed_bonds(frames):
    topology = Topology.of(frames[0])
    assert Topology.of(frames[5]) is topology
    assert (topology.label(7), topology.mask_label(-1)) == ("ALA_2@CA", ":43@H2")
    assert topology.residues[1] == ("ALA", 102, "A", None, range(5, 10))
    assert topology.elements[:5].tolist() == ["N", "H", "C", "C", "O"]
    assert topology.masses[2] == pytest.approx(12.011)
    assert topology.bonds[:5].tolist() == [[0, 1], [0, 2], [2, 3], [3, 4], [3, 5]]
    assert len(topology.bonds) == 14 + 2 * 40
    assert [len(atoms) for atoms in topology.molecules] == [PEPTIDE] + [3] * 40


def test_names_and_residues_outlast_the_topology(frames):
    part = frames[0].take(np.arange(5, 21))
    assert Mask(":ALA@CA | :WAT@O").indices(part).tolist() == [2, 10, 13]
    assert Mask("^1").indices(part).tolist() == list(range(10))


def test_a_frame_without_a_topology_has_its_symbols_as_names():
    positions = [[0.2, 0, 0], [9.4, 0, 0], [0.4, 0.9, 0], [5, 5, 5], [5, 5, 6.6]]
    frame = Frame.from_arrays(["O", "H", "H", "Si", "O"], positions, [10, 10, 10])
    assert Mask("@O").indices(frame).tolist() == Mask("@%O").indices(frame).tolist() == [0, 4]
    assert Mask("^1").indices(frame).tolist() == [0, 1, 2]
    assert Mask("^2@/Si").indices(frame).tolist() == [3]
    numbered = frame.replace(attributes={"mol_id": [7, 7, 3, 3, 7]})
    assert Mask("^1").indices(numbered).tolist() == [0, 1, 4]
    assert Mask(":2").indices(numbered).tolist() == [2, 3]
