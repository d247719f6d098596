"""Seeded round trips of arbitrary frames."""

import re
from pathlib import Path

import numpy as np
import pytest
from formats.samples import SINGLE, WRITTEN, bonds, columns, written
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import percolith

FINITE = st.floats(allow_nan=False, allow_infinity=False)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63 - 1) | FINITE | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)


@st.composite
def lattices(draw):
    tilts = np.tril(draw(arrays(float, (3, 3), elements=st.floats(-4, 4))), -1)
    return tilts + np.diag(draw(arrays(float, 3, elements=st.floats(10, 90))))


@st.composite
def frames(draw, atoms, numbers):
    def rows(dtype=float, elements=numbers):
        return draw(st.none() | arrays(dtype, (atoms, 3), elements=elements))

    return percolith.Frame.from_arrays(
        draw(st.lists(st.sampled_from(["H", "O", "Si"]), min_size=atoms, max_size=atoms)),
        draw(arrays(float, (atoms, 3), elements=numbers)),
        draw(lattices()),
        velocities=rows(),
        forces=rows(),
        fixed=rows(bool, st.booleans()),
    )


@pytest.mark.parametrize("extension", ["con", "xyz"])
@settings(max_examples=60)
@given(data=st.data())
def test_lossless_formats_keep_every_bit(tmp_path, extension, data):
    atoms = data.draw(st.integers(1, 6))
    frame = data.draw(frames(atoms, FINITE))
    frame = frame.replace(
        lattice=frame.lattice[data.draw(st.permutations(range(3)))],
        pbc=data.draw(st.tuples(*[st.booleans()] * 3)),
        masses=data.draw(arrays(float, atoms, elements=st.sampled_from([1.008, 2.014]))),
        atom_ids=range(atoms),
        fixed=np.zeros((atoms, 3), bool) if frame.fixed is None else frame.fixed,
        attributes={"spins": data.draw(arrays(float, atoms, elements=FINITE))},
        metadata={"mine": data.draw(JSON)},
        timestep=data.draw(st.none() | st.integers(0, 2**62)),
    )
    again = percolith.open(written(tmp_path, extension, [frame] * 2)[0])[1]
    assert (again.metadata["mine"], again.timestep) == (frame.metadata["mine"], frame.timestep)
    again = again.take(np.argsort(again.atom_ids))
    assert columns(again) == columns(frame)
    assert again.positions.tobytes() == frame.positions.tobytes()


@pytest.mark.parametrize("extension", [name for name in WRITTEN if name != "con"])
@settings(max_examples=25)
@given(data=st.data())
def test_every_format_keeps_positions_and_cell_to_its_precision(tmp_path, extension, data):
    frame = data.draw(frames(data.draw(st.integers(1, 12)), st.floats(-999, 999)))
    content = [frame] * (1 if extension in SINGLE else 2)
    path, options = written(tmp_path, extension, content)
    found = percolith.read_all_frames(path, strict=True, **options)
    assert len(found) == len(content)
    assert_allclose(found[-1].positions, frame.positions, rtol=1e-7, atol=WRITTEN[extension])
    assert_allclose(found[-1].lattice, frame.lattice, atol=20 * WRITTEN[extension] + 1e-9)


def documented():
    """For each extension, what the manual's table says that a round trip keeps."""
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    table = re.search(r"\| Written as \| Keeps .*?\n\n", page, re.DOTALL)[0]
    rows = [row.strip("| ").split(" | ") for row in table.strip().splitlines()[2:]]
    return {
        extension: set(kept.split(", ")) - {"nothing else"}
        for names, kept in rows
        for extension in re.findall(r"`\.(\w+)`", names)
    }


#: How to get each thing that a format may keep, and how far it may be off.
KEPT = {
    "symbols": (lambda frame: frame.symbols, None),
    "ids": (lambda frame: frame.atom_ids, None),
    "atom names": (lambda frame: frame.attributes["atom_name"], None),
    "residues": (lambda frame: [frame.attributes[key] for key in ("mol_id", "mol_type")], None),
    "bonds": (bonds, None),
    "charges": (lambda frame: frame.topology.charges, 1e-9),
    "masses": (lambda frame: frame.masses, 0),
    "velocities": (lambda frame: frame.velocities, 6e-4),
    "forces": (lambda frame: frame.forces, 1e-5),
    "fixed atoms": (lambda frame: frame.fixed, None),
    "open axes": (lambda frame: frame.pbc, None),
    "origin": (lambda frame: frame.origin, 1e-12),
    "time": (lambda frame: frame.time(), 1e-5),
    "step": (lambda frame: frame.timestep, None),
    "other columns": (lambda frame: frame.attributes["order"], 0),
    "other metadata": (lambda frame: frame.metadata["run"], None),
}


@pytest.mark.parametrize("extension", WRITTEN)
@settings(max_examples=20)
@given(seed=st.integers(0, 2**32), pbc=st.sampled_from([(True, True, True), (True, False, True)]))
def test_a_round_trip_keeps_what_the_manual_says(tmp_path, extension, seed, pbc):
    random, kept = np.random.default_rng(seed), documented()[extension]
    atoms = int(random.integers(3, 12))
    symbols = random.choice(["C", "N", "O"], atoms)
    residues = np.cumsum(random.random(atoms) < 0.4) + 1
    chain = random.permutation(atoms)
    frame = percolith.Frame.from_arrays(
        symbols,
        random.uniform(-50, 50, (atoms, 3)),
        np.diag(random.uniform(20, 90, 3)),
        pbc if "open axes" in kept else True,
        origin=random.uniform(-5, 5, 3),
        velocities=random.normal(size=(atoms, 3)),
        forces=random.normal(size=(atoms, 3)),
        masses=random.choice([12.011, 13.003], atoms),
        atom_ids=np.cumsum(random.integers(1, 9, atoms)),
        fixed=random.random((atoms, 3)) < 0.5,
        timestep=int(random.integers(10**6)),
        attributes={
            "atom_name": [f"{symbol}{k}" for k, symbol in enumerate(symbols)],
            "mol_id": residues,
            "mol_type": [f"R{number}" for number in residues],
            "charge": random.normal(size=atoms).round(4),
            "order": random.random(atoms),
        },
        metadata={
            "time": round(random.uniform(0, 99), 3),
            "run": "second",
            "bonds": np.stack([chain[:-1], chain[1:]], axis=1).tolist(),
        },
    )
    path, options = written(tmp_path, extension, [frame])
    again = percolith.open(path, **options)[0]
    if extension == "con":
        again = again.take(np.argsort(again.atom_ids))
    assert_allclose(again.positions, frame.positions, rtol=1e-7, atol=WRITTEN[extension])
    for name in kept:
        get, tolerance = KEPT[name]
        if tolerance is None:
            assert_array_equal(get(again), get(frame), name)
        else:
            assert_allclose(get(again), get(frame), rtol=0, atol=tolerance, err_msg=name)
