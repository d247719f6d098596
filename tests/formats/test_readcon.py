"""`percolith.readcon` beside the real readcon."""

import gzip
import inspect
import json
import pickle

import ase
import numpy as np
import pytest
from ase.calculators.emt import EMT
from ase.constraints import FixAtoms, FixCartesian
from con_samples import full_frame

import percolith
import percolith.readcon as ours

real = pytest.importorskip("readcon")
BOTH = pytest.mark.parametrize("module", [ours, real], ids=["percolith", "readcon"])

#: After 0.17, readcon raises its own exception for a damaged file.
DAMAGE = {ours: OSError, real: (OSError, getattr(real, "ConError", OSError))}
#: What readcon has gained since 0.17.
NEWER = {"mass_column"}
#: Methods that take arguments, or give an object. They have tests of their own.
APART = {"select", "select_atoms", "write_con", "to_ase", "from_ase", "atom_index_by_id", "atoms"}


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")} - NEWER


def observed(thing, kind):
    """The value of every property of `kind`, and the result of every method without arguments."""
    names = (name for name in public(kind) - APART if not name.startswith("set_"))
    found = {name: getattr(thing, name) for name in names}
    return {name: value() if callable(value) else value for name, value in found.items()}


def assert_same(got, expected, where=""):
    assert type(got) is type(expected), where
    if isinstance(expected, dict):
        assert got.keys() == expected.keys(), where
        for key, value in expected.items():
            assert_same(got[key], value, f"{where}.{key}")
    elif isinstance(expected, np.ndarray):
        assert got.dtype == expected.dtype, where
        np.testing.assert_array_equal(got, expected, where)
    elif where.endswith("projection_json"):
        assert_same(json.loads(got), json.loads(expected), where + "()")
    elif expected and where.endswith(("cell_volume", "fmax", "total_mass")):
        assert got == pytest.approx(expected, rel=1e-14), where
    else:
        assert got == expected, where


def assert_same_frames(got, expected):
    for mine, theirs in zip(got, expected, strict=True):
        # First from the arrays, then from the atoms as objects.
        for _ in range(2):
            assert_same(observed(mine, real.ConFrame), observed(theirs, real.ConFrame))
            assert (repr(mine), repr(mine.atoms)) == (repr(theirs), repr(list(theirs.atoms)))
        for atom, their_atom in zip(mine, theirs, strict=True):
            assert_same(observed(atom, real.Atom), observed(their_atom, real.Atom))
        for atom_id in (0, 2, 10**6):
            assert mine.atom_index_by_id(atom_id) == theirs.atom_index_by_id(atom_id)


def assert_same_atoms(got, expected):
    def described(atoms):
        results = getattr(atoms.calc, "results", {})
        return {"cell": atoms.cell.array, "pbc": atoms.pbc, **atoms.arrays, **results}

    assert described(got).keys() == described(expected).keys()
    for name, value in described(expected).items():
        np.testing.assert_allclose(described(got)[name], value, rtol=1e-9, err_msg=name)
    assert got.info == pytest.approx(expected.info)
    assert [c.todict() for c in got.constraints] == [c.todict() for c in expected.constraints]


def assert_file_agrees(path):
    mine, theirs = ours.read_con(path), list(real.read_con(str(path)))
    assert ours.count_frames(path) == real.count_frames(str(path))
    assert_same_frames(mine, theirs)
    for got, expected in zip(ours.read_con_as_ase(path), theirs, strict=True):
        assert_same_atoms(got, expected.to_ase())
        assert_same_frames([ours.ConFrame.from_ase(got)], [real.ConFrame.from_ase(got)])
    # Each reads the other's output.
    texts = real.write_con_string(theirs), ours.write_con_string(mine)
    assert_same_frames(ours.read_con_string(texts[0]), real.read_con_string(texts[1]))
    assert ours.write_con_string(mine, 9) == real.write_con_string(theirs, 9)


@pytest.fixture
def full(tmp_path):
    real.write_con(str(tmp_path / "full.con"), [full_frame(real, seed) for seed in range(3)])
    return str(tmp_path / "full.con")


@pytest.mark.parametrize("name", ["Atom", "ConFrame", "ConFrameIterator"])
def test_every_name_is_there(name):
    mine, theirs = getattr(ours, name), getattr(real, name)
    assert public(theirs) <= public(mine)
    for key in public(theirs):
        if inspect.isroutine(method := getattr(theirs, key)):
            parameters = list(inspect.signature(getattr(mine, key)).parameters)
            assert parameters == list(inspect.signature(method).parameters), key


def test_every_section_in_other_units(full):
    assert_file_agrees(full)
    assert_same_frames([full_frame(ours)], [full_frame(real)])
    assert ours.write_con_string([full_frame(ours)]) == real.write_con_string([full_frame(real)])


def test_the_corpus(corpus):
    valid, invalid = (sorted((corpus / "con" / name).iterdir()) for name in ("valid", "invalid"))
    assert valid
    assert invalid
    for path in valid:
        assert_file_agrees(path)
    for path in invalid:
        with pytest.raises(OSError, match=path.name):
            ours.read_con(path)


def test_changes_last(full):
    frames = []
    for module in (ours, real):
        frame = module.read_first_frame(full)
        frame.set_metadata_json('{"z": 1, "con_spec_version": 2, "sections": []}')
        frame.metadata["own"] = (1, 2)
        for name in ("energy", "time", "timestep", "frame_index", "neb_bead", "neb_band"):
            assert getattr(frame, f"set_{name}")(len(name)) is None
        frame.set_scalar_metadata("number", 2)
        frame.set_string_metadata("generator", "test")
        frame.atoms[0].x, frame[-1].fixed = 5, (True, False, False)
        frame.write_con(f"{full}.{module.__name__}")
        frames.append(module.read_con(f"{full}.{module.__name__}"))
    assert_same_frames(*frames)
    frame = pickle.loads(pickle.dumps(frames[0][0]))
    frame.atoms.append(ours.Atom("Cu", 1, 1, 1, atom_id=20, mass=63.546))
    (again,) = real.read_con_string(ours.write_con_string([frame]))
    assert again.atom_ids_array().tolist() == [4, 0, 20, 9, 2]


def frame_of(module, *atoms, **keywords):
    return module.ConFrame([9, 9, 9], [90, 90, 90], list(atoms), **keywords)


def text_of(module, *atoms, **keywords):
    return module.write_con_string([frame_of(module, *atoms, **keywords)])


@BOTH
@pytest.mark.parametrize(
    ("error", "action"),
    [
        (TypeError, lambda m: m.Atom("H", "0", 0, 0)),
        (TypeError, lambda m: m.Atom("H", 0, 0, 0, fixed=True)),
        (ValueError, lambda m: m.Atom("H", 0, 0, 0, fixed=[True])),
        (OverflowError, lambda m: m.Atom("H", 0, 0, 0, atom_id=-1)),
        (AttributeError, lambda m: setattr(m.Atom("H", 0, 0, 0), "colour", 1)),
        (AttributeError, lambda m: setattr(frame_of(m), "cell", [1, 1, 1])),
        (TypeError, lambda m: frame_of(m, "H")),
        (IndexError, lambda m: frame_of(m)[0]),
        (ValueError, lambda m: frame_of(m, metadata={"a": object()})),
        (ValueError, lambda m: frame_of(m).set_energy(float("nan"))),
        (ValueError, lambda m: frame_of(m).set_metadata_json('{"pbc": 1}')),
        (ValueError, lambda m: frame_of(m).set_metadata_json('{"bonds": [[1]]}')),
        (ValueError, lambda m: frame_of(m, metadata={"units": {"length": "eV"}}).to_ase()),
        (RuntimeError, lambda m: frame_of(m).select("name H")),
        (RuntimeError, lambda m: m.select_atom_indices(frame_of(m), "name H")),
        (OSError, lambda m: text_of(m, m.Atom("H", 0, 0, 0), m.Atom("H", 1, 0, 0))),
        (OSError, lambda m: text_of(m, metadata={"units": {"length": "nm"}})),
        (ValueError, lambda m: text_of(m, m.Atom("H", 0, 0, 0, sx=-1, sy=0, sz=0))),
        (ValueError, lambda m: text_of(m, *(m.Atom("H", 0, 0, 0, None, k, k) for k in (1, 2)))),
        (TypeError, lambda m: m.write_con_string([1])),
        (OSError, lambda m: m.write_con("a.con", [frame_of(m)], compression="rar")),
        (OSError, lambda m: m.write_con("no/a.con", [frame_of(m)])),
        (OSError, lambda m: m.read_con("missing.con")),
        (OSError, lambda m: m.read_con_string("no frame")),
        (NotImplementedError, lambda m: m.read_con("a.con", comm=object())),
    ],
)
def test_errors(module, error, action, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(DAMAGE[module] if error is OSError else error):
        action(module)


@BOTH
def test_iterating_up_to_a_cut(module, full):
    frames = module.iter_con(full)
    assert frames.forward() is True
    assert frames.nth(1).xyz.tolist() == full_frame(real, 2).xyz.tolist()
    assert (frames.skip(2), frames.forward(), frames.nth(0)) == (0, False, None)
    with pytest.raises(DAMAGE[module], match=r"out of range|ended"):
        module.read_nth_frame(full, 3)
    with open(full, "r+") as file:
        file.truncate(len(file.read()) - 200)
    frames = module.iter_con(full)
    assert len(next(frames)) == len(next(frames)) == 4
    for action in (lambda: next(frames), lambda: module.read_con(full)):
        with pytest.raises(DAMAGE[module], match=r"end|cut|incomplete|expected"):
            action()


def test_compression_and_empty_files(tmp_path):
    path, frames = tmp_path / "a.con", [full_frame(ours)]
    ours.write_con(path, frames, compression="gzip")
    assert gzip.decompress(path.read_bytes()).decode() == ours.write_con_string(frames)
    assert ours.convert_to_con(path, f"{path}.gz") == real.convert_to_con(str(path), f"{path}.2")
    assert_same_frames(ours.read_con(f"{path}.2"), real.read_con(f"{path}.gz"))
    ours.write_con(path, [])
    assert ours.read_con(path) == list(real.read_con(str(path))) == ours.read_con_string("") == []
    # A frame without atoms may end with line 7.
    assert len(ours.read_con_string(text_of(real).rstrip() + "\n")) == 1


@pytest.mark.parametrize("tags", [[0, 0, 0], [7, 8, 9], [1, 1, 2]])
def test_from_ase(tags):
    atoms = ase.Atoms("HOH", np.eye(3), tags=tags, cell=5 - 5 * np.eye(3), pbc=[1, 1, 0])
    atoms.constraints = [FixAtoms([0]), FixCartesian(1, [True, False, False])]
    atoms.calc = EMT()
    assert_same_frames([ours.ConFrame.from_ase(atoms)], [real.ConFrame.from_ase(atoms)])


def test_elements():
    symbols = [real.atomic_number_to_symbol(number) for number in range(300)]
    assert list(map(ours.atomic_number_to_symbol, range(300))) == symbols
    for symbol in [*symbols, "D", "T", "Pu", "cu", ""]:
        assert ours.symbol_to_atomic_number(symbol) == real.symbol_to_atomic_number(symbol)


def test_other_formats(tmp_path):
    text = "".join(f"3\n\nH {x} 0 0\nO {x} 0.9 0\nH {x} 1.8 0\n" for x in range(3))
    (path := tmp_path / "water.xyz").write_text(text)
    report = ours.convert_to_con(path, tmp_path / "water.con")
    assert report == {"n_frames": 3, "n_atoms_last": 3, "native_con": False}
    last = real.read_nth_frame(str(tmp_path / "water.con"), 2)
    assert [(a.symbol, a.x, a.atom_id) for a in last] == [("H", 2, 0), ("H", 2, 2), ("O", 2, 1)]
    assert [frame[0].x for frame in ours.read_chemfiles(path, step=2)] == [0, 2]
    assert (ours.read_chemfiles_nsteps(path), ours.read_chemfiles_nth(path, 1)[0].x) == (3, 1)
    (frame,) = ours.read_chemfiles_memory(text, "XYZ", skip=2, guess_bonds=True)
    assert sorted(map(sorted, frame.bonds)) == [[0, 2], [1, 2]]


def test_what_readcon_would_change_in_silence():
    atoms = [ours.Atom(name, 0, 0, 0, None, k, 1, 1, 0, 0) for k, name in enumerate("HOH")]
    units = {"length": "angstrom", "energy": "eV", "time": "fs"}
    metadata = {"bonds": [[0, 1]], "time": 2.0, "units": units}
    (frame,) = real.read_con_string(text_of(ours, *atoms, metadata=metadata))
    assert [frame[atom].symbol for atom in frame.bonds[0]] == ["H", "O"]
    assert frame.metadata["units"] == units
    assert frame.to_ase().get_velocities()[0, 0] == 1


def test_displacements_and_spreads_are_lengths(full, tmp_path):
    frame, theirs = percolith.open(full)[0], real.read_first_frame(full)
    np.testing.assert_allclose(frame.attributes["displacements"], theirs.disp * 10)
    np.testing.assert_allclose(frame.attributes["spreads"], theirs.spread * 10)
    percolith.write(tmp_path / "copy.con", frame)
    again = real.read_first_frame(str(tmp_path / "copy.con"))
    np.testing.assert_allclose([again.disp, again.spread], [theirs.disp, theirs.spread], 1e-15)
    with pytest.raises(percolith.SettingsError, match="spreads of atom 0 are negative"):
        percolith.write(full, frame.replace(attributes={"spreads": -theirs.spread}))
    text = (tmp_path / "copy.con").read_text()
    heading = "Spreads of Component 2\n"
    (tmp_path / "copy.con").write_text(text.replace(heading, heading + "-"))
    with pytest.raises(percolith.FormatError, match=r"line \d+.*spreads cannot be negative"):
        percolith.open(tmp_path / "copy.con")[0]
