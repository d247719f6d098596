"""Seeded round trips of arbitrary frames."""

import numpy as np
import pytest
from formats.samples import SINGLE, WRITTEN, columns, written
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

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
