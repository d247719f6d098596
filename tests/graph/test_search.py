import os
import pickle
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from graph.systems import HYDROGEN_BOND, brute_force, ice

import percolith
from percolith import Frame, PercolithWarning, SettingsError
from percolith.graph import Row, ZMatrix

CELLS = {
    "cubic": (np.eye(3) * 5.0, True),
    "skewed": ([[5.0, 0, 0], [8.1, 4.6, 0], [-3.7, 5.3, 4.4]], True),
    "thin": ([[1.4, 0, 0], [0.6, 8.0, 0], [0.3, -2.0, 7.0]], True),
    "tiny": ([[2.3, 0, 0], [0.9, 2.4, 0], [0.5, 0.7, 2.6]], True),
    "left-handed": ([[0, 5.0, 0.4], [5.2, 0.9, 0], [0.3, 1.1, 4.8]], True),
    "slab": ([[2.1, 0, 0], [1.9, 8.0, 0], [0, 0, 5.0]], (True, True, False)),
    "open": (np.eye(3) * 4.0, False),
}


def random_case(cell, seed):
    rng = np.random.default_rng([seed, *cell.encode()])
    lattice, pbc = np.array(CELLS[cell][0]), CELLS[cell][1]
    count = max(3, int(abs(np.linalg.det(lattice)) * 0.15))
    fractions = rng.random((count, 3)) + rng.integers(-3, 4, (count, 3)) * np.array(pbc)
    molecules = rng.integers(0, 2, count)
    frame = Frame.from_arrays(
        np.resize(list("AB"), count),
        fractions @ lattice,
        lattice,
        pbc,
        attributes={"mol": molecules},
    )
    rows = []
    for place in range(2 + seed % 4):
        earlier = rng.permutation(place).tolist()
        row = {"atoms": {"symbol": [["A"], ["B"], ["A", "B"], ["A", "B"]][rng.integers(4)]}}
        if place:
            row["distance"] = earlier[0], rng.choice([0, 1.1]), rng.uniform(2.0, 2.5)
        if place > 2 or (place == 2 and rng.random() < 0.7):
            row["angle"] = earlier[1], rng.uniform(1, 70), rng.uniform(110, 179)
        if place > 2:
            ends = rng.uniform(20, 130), rng.uniform(-130, -20)
            row["dihedral"] = earlier[2], *(ends if seed % 8 < 4 else ends[::-1])
        if place and rng.random() < 0.2:
            row[str(rng.choice(["same_molecule", "other_molecule"]))] = [earlier[-1]]
        rows.append(Row(**row))
    return frame, rows, molecules


def listed(matches):
    shifts = [tuple(map(tuple, match)) for match in matches.shifts.tolist()]
    return list(zip(map(tuple, matches.atoms.tolist()), shifts, strict=True))


@pytest.mark.parametrize("cell", CELLS)
def test_matches_equal_brute_force(cell):
    total = across = 0
    for seed in range(16):
        frame, rows, molecules = random_case(cell, seed)
        expected, matches = brute_force(frame, rows, molecules), ZMatrix(rows).search(frame)
        assert listed(matches) == [match[:2] for match in expected], seed
        values = np.transpose(list(matches.values.values()))
        np.testing.assert_allclose(values.ravel(), np.ravel([m[2] for m in expected]), atol=1e-6)
        total += len(expected)
        across += np.sum(np.abs(matches.values.get("dihedral_3", [])) > 170)
    assert total > 50
    assert across > 0


@pytest.mark.parametrize("cell", ["cubic", "thin", "tiny"])
def test_unique_keeps_the_first_match_of_each_set(cell):
    frame = random_case(cell, 0)[0]
    pattern = ZMatrix([Row({}), Row({}, (0, 0, 2.4)), Row({}, (1, 0, 2.4))])
    first = {}
    for atoms, shifts in listed(pattern.search(frame)):
        origin = np.array(min(zip(atoms, shifts, strict=True))[1])
        key = frozenset((a, *(s - origin)) for a, s in zip(atoms, shifts, strict=True))
        first.setdefault(key, (atoms, shifts))
    assert listed(pattern.search(frame, unique=True)) == list(first.values())
    pairs = ZMatrix(pattern.rows[:2]).search(frame, unique=True)
    assert len(pairs) == len(percolith.neighbors(frame, 2.4)) > 0


def chain(degrees):
    turn = np.radians(degrees)
    positions = [[1, 0, 0], [0, 0, 0], [0, 0, 1], [np.cos(turn), np.sin(turn), 1]]
    return Frame.from_arrays(list("ABCD"), positions)


def torsion(low, high):
    a, b, c, d = ({"symbol": name} for name in "ABCD")
    exact = [Row(a), Row(b, (0, 1, 1)), Row(c, (1, 1, 1), (0, 90, 90))]
    return ZMatrix([*exact, Row(d, (2, 1, 1), (1, 90, 90), (0, low, high))])


@pytest.mark.parametrize("degrees", [-179.0, -60.0, 60.0, 179.0])
def test_the_dihedral_has_the_sign_that_ase_gives(degrees):
    ase = pytest.importorskip("ase")
    frame = chain(degrees)
    (value,) = torsion(-180, 180).search(frame).values["dihedral_3"]
    assert value == pytest.approx(degrees)
    assert value % 360 == pytest.approx(ase.Atoms("C4", frame.positions).get_dihedral(0, 1, 2, 3))


@pytest.mark.parametrize(
    ("low", "high", "inside", "outside"),
    [
        (170, -170, [170, 180, -180, -170], [169.9, -169.9, 0]),
        (170, 190, [170, 180, -170], [169.9, -169.9]),
        (-180, -170, [180, -180, -170], [179.9]),
        (60, 60, [60], [-60, 60.001]),
    ],
)
def test_ranges_include_their_ends(low, high, inside, outside):
    counts = [len(torsion(low, high).search(chain(value))) for value in inside + outside]
    assert counts == [1] * len(inside) + [0] * len(outside)


def test_atoms_in_a_line_have_no_dihedral():
    frame = Frame.from_arrays("C", np.outer(range(4), [0.6, 0.7, 0.1]))
    rows = [Row({}), Row({}, (0, 0, 1)), Row({}, (1, 0, 1), (0, 180, 180))]
    assert len(ZMatrix([*rows, Row({}, (2, 0, 1), (1, 0, 180))]).search(frame)) == 2
    assert len(ZMatrix([*rows, Row({}, (2, 0, 1), (1, 0, 180), (0, -180, 180))]).search(frame)) == 0


def test_a_large_frame_gives_the_same_on_any_threads_and_in_any_order():
    frame = ice(9, noise=0.03)
    matches = HYDROGEN_BOND.search(frame, threads=1)
    assert len(matches) == 2 * len(frame) // 3
    assert listed(HYDROGEN_BOND.search(frame, threads=3)) == listed(matches)
    order = np.random.default_rng(0).permutation(len(frame))
    shuffled = HYDROGEN_BOND.search(frame.take(order)).atoms
    assert shuffled.tolist() == sorted(shuffled.tolist())
    assert sorted(order[shuffled].tolist()) == matches.atoms.tolist()


@pytest.mark.parametrize(
    ("atoms", "expected"),
    [
        ("@/H & @1-4", [1, 2]),
        ({"element": "O", "index": {"max": 5}}, [0, 3]),
        ({"atom_type": {"H"}, "index": range(3)}, [1, 2]),
        ({"molecule": 1}, [3, 4, 5]),
        ({"q": [0.1, 0.2]}, [1, 2]),
        ({"q": {"min": 2.15}}, [22, 23]),
        ({"kind": ["2", np.int64(3)]}, [2, 3]),
        ({"chosen": True}, [7]),
        ({"dipole[1]": 4.0}, [1]),
    ],
)
def test_rows_choose_by_mask_or_attribute(atoms, expected):
    index = np.arange(24)
    columns = {"q": index * 0.1, "kind": index, "chosen": index == 7}
    frame = ice(1, attributes={**columns, "dipole": np.arange(72.0).reshape(24, 3)})
    assert ZMatrix([Row(atoms)]).search(frame).atoms.ravel().tolist() == expected


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (Row({}, (3, 0, 1)), "distance refers to row 3, which is a later row"),
        (Row({}, (2, 0, 1)), "distance refers to row 2, which is itself"),
        (Row({}, (1, 0, 1), (5, 0, 90)), "angle refers to row 5"),
        (Row({}, (1, 0, 1), same_molecule=4), "same_molecule refers to row 4"),
        (Row({}, (1, 0, 1), same_molecule=0, other_molecule=0), "both refer to row 0"),
        (Row({}, (-1, 0, 1)), "the row of distance must be at least 0"),
        (Row({}), "needs a distance"),
        (Row({}, (1, 0, 1), (1, 0, 90)), "distance and angle both refer to row 1"),
        (Row({}, (1, 0, 1), None, (0, 0, 90)), "a dihedral needs an angle"),
        (Row({}, (1, 2, 1)), "not 2 to 1"),
        (Row({}, (1, 0, np.inf)), "finite"),
        (Row({}, (1, 0, 1), (0, 181, 200)), "angle must have"),
        (Row({}, (1, 0, 1), (0, 0, 1800)), "angle must have"),
        (Row({}, (1, -2, -1)), "distance must have"),
        (Row({}, (1, 0, 1), conditions=[((0,), 0, 1)]), "2, 3 or 4 different rows"),
        (Row({}, (1, 0, 1), conditions=[((0, 1, 0), 0, 1)]), "2, 3 or 4 different rows"),
        (Row({}, (1, 0, 1), conditions=[((0, 3), 0, 1)]), "row 3, which is a later row"),
        (Row({}, (1, 0, 1), conditions=[((0, 2), 2, 1)]), "not 2 to 1"),
        (Row({}, (1, 0, 1), conditions=[((0, 2), 0, 1)] * 2), "two conditions"),
        (Row({}, (1, 0, 1), conditions=((0, 2), 0, 1)), r"must be \(rows, low, high\)"),
        (Row({}, (1, 0, 1), conditions=[(0, 0, 1)]), "conditions must be a list of"),
        (Row({}, (1, 2.5)), r"distance must be \(row, low, high\)"),
        (Row(["O"], (1, 0, 1)), "atoms must be a mask"),
        (Row("@CA &", (1, 0, 1)), "mask"),
        (Row({"element": []}, (1, 0, 1)), "element must be a value"),
        (Row({"x": {"low": 1}}, (1, 0, 1)), "x must be a value"),
        ({"atoms": {}, "distanse": (1, 0, 1)}, 'did you mean "distance"'),
    ],
)
def test_a_wrong_row_is_named(row, message):
    with pytest.raises(SettingsError, match=f"pattern row 2: .*{message}"):
        ZMatrix([Row({}), Row({}, (0, 0, 1)), row])


@pytest.mark.parametrize(
    ("atoms", "message"),
    [
        ({"atom_typ": "O"}, 'no attribute "atom_typ" .did you mean "atom_type"'),
        ({"element": {"min": 1}}, "element is not a number"),
        ({"index": "first"}, "index holds whole numbers"),
    ],
)
def test_an_attribute_that_does_not_fit_the_frame_is_named(atoms, message):
    with pytest.raises(SettingsError, match=f"pattern row 1: .*{message}"):
        ZMatrix([Row({}), Row(atoms, (0, 0, 1))]).search(ice(1))


def test_a_row_that_selects_nothing_warns():
    pattern = ZMatrix([Row({}), Row({"element": "o"}, (0, 0, 3))])
    with pytest.warns(PercolithWarning, match='row 1: .* no element is "o" .did you mean "O"'):
        assert pattern.search(ice(1)).atoms.shape == (0, 2)


def test_a_pattern_survives_pickle_and_its_repr():
    assert pickle.loads(pickle.dumps(HYDROGEN_BOND)) == HYDROGEN_BOND
    assert eval(repr(HYDROGEN_BOND)) == HYDROGEN_BOND


def test_too_many_matches_are_refused():
    pattern = ZMatrix([Row({}), *[Row({}, (0, 0, 6))] * 7])
    with pytest.raises(SettingsError, match="narrow its ranges"):
        pattern.search(ice(1))


@pytest.mark.skipif(os.name != "posix", reason="needs SIGINT")
def test_ctrl_c_ends_a_search_that_would_take_years():
    script = """
import signal
from graph.systems import ice
from percolith.graph import Row, ZMatrix
signal.signal(signal.SIGINT, signal.default_int_handler)
pattern = ZMatrix([Row({}), *[Row({}, (0, 0, 6))] * 9, Row({}, (0, 0, 0.1))])
frame = ice(1)
try:
    print(flush=True)
    pattern.search(frame)
except KeyboardInterrupt:
    print("stopped")
"""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as child:
        try:
            child.stdout.readline()
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "stopped\n"
        finally:
            child.kill()
