"""Untidy, cut-off and damaged files, in every format."""

import gzip
import re
import struct
import subprocess
import sys
import warnings

import numpy as np
import percolith
import pytest
from formats import samples
from formats.samples import SINGLE, WRITTEN, columns, read, written
from numpy.testing import assert_allclose
from percolith import FormatError, TruncatedFileWarning

pytestmark = pytest.mark.filterwarnings("ignore:.* is a topology")

BINARY = ("nc", "ncrst", "xtc", "trr", "dcd")
ALL = (*WRITTEN, "xtc", "trr", "dcd", "psf", "parm7")
TEXT = [extension for extension in ALL if extension not in BINARY]
SERIES = [extension for extension in ALL if extension not in (*SINGLE, "psf", "parm7")]


def sample(folder, extension):
    """The bytes of a small file, and the options with which it opens."""
    positions = [frame.positions for frame in samples.frames()]
    match extension:
        case "psf":
            return samples.PSF.encode(), {}
        case "parm7":
            return samples.prmtop().encode(), {}
        case "trr":
            return samples.trr([(rows, rows, None) for rows in positions]), {}
        case "dcd":
            return samples.dcd(positions, cell=[9, 90, 9, 90, 90, 9]), {}
        case "xtc":
            return samples.WATER_XTC.read_bytes(), {}
    path, options = written(folder, extension)
    return path.read_bytes(), options


UNTIDY = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: text.replace("Percolith", "Pérçolith").encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "trailing spaces": lambda text: text.replace("\n", " \t \n"),
    "no final newline": lambda text: text.rstrip("\n"),
    "blank lines at the end": lambda text: text + "\n  \n\n",
    "gzip and CRLF": lambda text: gzip.compress(text.replace("\n", "\r\n").encode()),
}


@pytest.mark.parametrize("change", UNTIDY)
@pytest.mark.parametrize("extension", TEXT)
def test_untidy_text_reads_like_clean_text(tmp_path, extension, change):
    clean, options = sample(tmp_path, extension)
    expected = read(tmp_path, f"clean.{extension}", clean, **options)
    found = read(
        tmp_path,
        f"ünti dy.{extension.upper()}",
        UNTIDY[change](clean.decode()),
        strict=True,
        **options,
    )
    assert list(map(columns, found)) == list(map(columns, expected))


@pytest.mark.parametrize("extension", ["xyz", "lammpstrj", "con", "mol2", "data", "psf"])
def test_tabs_plus_signs_and_fortran_exponents(tmp_path, extension):
    clean = sample(tmp_path, extension)[0].decode()
    untidy = re.sub(r" +(\d+\.\d+)(?=\s)", r"\t+\1D+00", clean)
    assert untidy != clean
    expected, found = (read(tmp_path, f"a.{extension}", text) for text in (clean, untidy))
    assert list(map(columns, found)) == list(map(columns, expected))


@pytest.mark.parametrize("extension", ["xyz", "lammpstrj", "con", "mol2", "gro", "pdb"])
def test_blank_lines_between_frames(tmp_path, extension):
    clean, _ = sample(tmp_path, extension)
    expected = list(map(columns, read(tmp_path, f"a.{extension}", clean)))
    found = read(tmp_path, f"b.{extension}", clean + b"\n" + clean + b" \n\n\n" + clean)
    assert list(map(columns, found)) == expected * 3


#: What a file that ends exactly between two of its parts cannot show to be missing.
OPTIONAL = {
    "rst7": ("velocities", "lattice", "pbc"),
    "data": ("velocities",),
    "mol2": ("lattice", "pbc"),
    "mdcrd": ("lattice", "pbc"),
}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("extension", ALL)
def test_a_cut_at_any_byte_gives_whole_frames_or_an_error(tmp_path, extension, packed):
    content, options = sample(tmp_path, extension)
    content = gzip.compress(content) if packed else content
    whole = list(map(columns, read(tmp_path, f"a.{extension}", content, **options)))
    counts, quiet, lacking = set(), 0, 0
    for length in range(len(content)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TruncatedFileWarning)
            try:
                found = list(
                    map(columns, read(tmp_path, f"cut.{extension}", content[:length], **options))
                )
            except FormatError as error:
                assert f"cut.{extension}" in str(error)  # noqa: PT017
                assert not counts, f"the whole frames are lost at byte {length}: {error}"
                continue
        counts.add(len(found) if extension in SERIES else 0)
        counts.discard(0)
        quiet += not caught and len(found) < len(whole)
        for frame, expected in zip(found, whole, strict=False):
            differing = {key for key in expected if frame.get(key) != expected[key]}
            assert differing <= set(OPTIONAL.get(extension, ())), (length, content[:length][-60:])
            assert all(frame[key] is None for key in differing - {"pbc"}), (
                length,
                content[:length][-60:],
            )
            lacking += bool(differing)
    print(extension, packed, quiet, lacking)
    if extension in SERIES:
        assert counts >= {1, 2}


@pytest.mark.parametrize("extension", SERIES)
def test_a_killed_run_warns_or_fails_when_strict(tmp_path, extension):
    content, options = sample(tmp_path, extension)
    cut = content[: len(content) * 7 // 8]
    with pytest.warns(TruncatedFileWarning, match=f"cut.{extension}, frame 2"):
        assert len(read(tmp_path, f"cut.{extension}", cut, **options)) == 2
    with pytest.raises(FormatError, match="frame 2"):
        read(tmp_path, f"cut.{extension}", cut, strict=True, **options)


@pytest.mark.parametrize("word", ["oops", "nan"])
@pytest.mark.parametrize("extension", [name for name in SERIES if name in TEXT])
def test_damage_inside_is_located_and_can_be_passed(tmp_path, extension, word):
    content = samples.frames()
    positions = content[1].positions.copy()
    positions[2, 1] = 77.77
    content[1] = content[1].replace(positions=positions)
    path, options = written(tmp_path, extension, content)
    text = path.read_text()
    number = re.search(r"77\.770?|7\.777", text)
    path.write_text(text.replace(number[0], word.rjust(len(number[0]))))
    line = text[: number.start()].count("\n") + 1
    trajectory = percolith.open(path, skip_bad_frames=True, **options)
    with pytest.raises(FormatError, match=f"{path.name}, frame 1, line {line}: expected .*{word}"):
        trajectory[1]
    assert_allclose(trajectory[2].positions, content[2].positions, atol=6e-3)
    seen = []
    with pytest.raises(FormatError, match="frame 1"):
        seen.extend(frame.frame_id for frame in trajectory)
    assert seen == [0]


@pytest.mark.parametrize("extension", ["xyz", "lammpstrj", "con", "gro", "mol2"])
def test_a_missing_line_does_not_shift_later_frames(tmp_path, extension):
    content = samples.frames()
    path, _ = written(tmp_path, extension, content)
    x = content[1].positions[3, 0]
    mark = f"{x / 10:.3f}" if extension == "gro" else repr(float(x))
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if mark not in line))
    with pytest.raises(FormatError, match="frame 1, line"):
        list(percolith.open(path))
    assert_allclose(
        percolith.open(path, skip_bad_frames=True)[-1].positions, content[2].positions, atol=6e-3
    )


@pytest.mark.parametrize("extension", BINARY)
def test_no_changed_byte_of_a_binary_file_does_worse_than_an_error(tmp_path, extension):
    content, _ = sample(tmp_path, extension)
    refused = 0
    for place in range(len(content)):
        changed = content[:place] + bytes([content[place] ^ 0x7F]) + content[place + 1 :]
        try:
            found = read(tmp_path, f"a.{extension}", changed, strict=True)
        except FormatError:
            refused += 1
        else:
            assert all(np.isfinite(frame.positions).all() for frame in found)
    assert refused > 20


HUGE = 2_000_000_000


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xyz", f"{HUGE}\n\nO 0 0 0\n"),
        ("a.gro", f"title\n{HUGE}\n"),
        ("a.con", f"\n\n1 1 1\n90 90 90\n\n\n1\n{HUGE}\n1\nO\nCoordinates of Component 1\n"),
        ("b.con", f"\n\n1 1 1\n90 90 90\n\n\n{HUGE}\n1\n1\n"),
        ("a.mol2", f"@<TRIPOS>MOLECULE\nx\n{HUGE} {HUGE}\n"),
        ("a.data", f"title\n{HUGE} atoms\n{HUGE} atom types\n0 1 xlo xhi\n0 1 ylo yhi\n"),
        ("a.psf", f"PSF\n{HUGE} !NATOM\n"),
        ("a.rst7", f"title\n{HUGE}\n"),
        (
            "a.xtc",
            struct.pack(">3i10fif7i2i", 1995, HUGE, 0, *[0] * 10, HUGE, 1000, *[0] * 6, 9, 4, 0),
        ),
    ],
)
def test_a_count_in_a_header_sets_no_memory_aside(tmp_path, name, content):
    with pytest.raises(FormatError, match=name):
        read(tmp_path, name, content)


def test_limits_are_named(tmp_path):
    with pytest.raises(FormatError, match="at most 2147483647 atoms"):
        read(tmp_path, "a.con", "\n\n1 1 1\n90 90 90\n\n\n1\n2147483648\n1\n")
    with pytest.raises(FormatError, match="limit of 128 levels"):
        read(tmp_path, "a.con", '\n{"a":' + "[" * 200 + "\n")


@pytest.mark.parametrize("extension", ["xyz", "pdb", "con"])
def test_an_endless_line_is_refused(tmp_path, extension):
    endless = gzip.compress(b"1" * (1 << 20)) * 200
    with pytest.raises(FormatError, match="limit of 64 MiB"):
        read(tmp_path, f"a.{extension}.gz", endless)


PEAK = """
import re, sys, percolith
count = sum(len(frame) for frame in percolith.open(sys.argv[1]))
print(count, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak of memory from /proc")
@pytest.mark.parametrize("name", ["a.con", "a.con.gz", "a.xyz.zst"])
def test_ten_times_the_frames_stream_in_the_same_memory(tmp_path, name):
    path, peaks = tmp_path / name, []
    percolith.write(path, samples.frames(1, atoms=10_000))
    frame = path.read_bytes()
    for count in (30, 300):
        path.write_bytes(frame * count)
        atoms, peak = map(int, subprocess.check_output([sys.executable, "-c", PEAK, path]).split())
        assert atoms == 10_000 * count
        peaks.append(peak)
    print(name, peaks)
    # The longer trajectory is about 200 MB.
    assert peaks[1] - peaks[0] < 10_000
