"""`convert`, in Python and as a command."""

import pytest
from formats import samples
from formats.typed import FILES

import percolith


def test_con_ids_restore_the_order(tmp_path):
    frame = samples.frames(1)[0].replace(symbols=["O", "H", "H", "O", "H"])
    percolith.write(tmp_path / "a.con", frame)
    assert percolith.open(tmp_path / "a.con")[0].symbols.tolist() == ["O", "O", "H", "H", "H"]
    assert percolith.convert(tmp_path / "a.con", tmp_path / "b.xyz") == 1
    again = percolith.open(tmp_path / "b.xyz")[0]
    assert again.symbols.tolist() == frame.symbols.tolist()
    assert again.positions.tolist() == frame.positions.tolist()


def test_what_the_target_cannot_hold_gets_a_warning(tmp_path):
    (tmp_path / "a.con").write_text(FILES["strict.con"], encoding="utf-8")
    with pytest.warns(percolith.PercolithWarning) as caught:
        percolith.convert(tmp_path / "a.con", tmp_path / "b.gro")
    for name in ("masses", "forces", "fixed atoms", "open boundaries", '"energies"', '"energy"'):
        assert name in str(caught[0].message)


def test_command(tmp_path, cli):
    percolith.write(
        tmp_path / "top.pdb", percolith.Frame.from_arrays(["O", "H", "H"] * 6, samples.water()[0])
    )
    done = cli(
        "convert", samples.WATER_XTC, "out/a.xyz.gz", "--topology", "top.pdb", "--frames", "1:"
    )
    assert (done.returncode, done.stdout) == (0, "")
    frames = percolith.read_all_frames(tmp_path / "out/a.xyz.gz")
    assert [frame.positions.tolist() for frame in frames] == samples.water()[1:].tolist()
    assert frames[0].composition == {"O": 6, "H": 12}
    assert "warning: b.nc: left out" in cli("convert", "top.pdb", "b.nc").stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("a.xyz ./a.xyz", "is an input"),
        ("a.xyz b.xyz --topology b.xyz", "is an input"),
        ("a.xyz a.xyz b.xyz", "--force"),
        ("a.xyz c.xzy", "does not show the format"),
        ("a.xyz c.data", "single frame"),
        ("a.xyz c.xyz --frames 7:", "no frame to write"),
    ],
)
def test_refusals_change_no_file(tmp_path, cli, arguments, cause):
    for name in ("a.xyz", "b.xyz"):
        percolith.write(tmp_path / name, samples.frames())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = cli("convert", *arguments.split())
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
