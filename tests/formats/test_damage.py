"""Untidy, cut-off and damaged files, in every format."""

import gzip
import re
import struct
import subprocess
import sys
import warnings

import numpy as np
import pytest
from formats import layouts, samples
from formats.samples import ALL, BINARY, SERIES, TEXT, columns, read, sample, written
from numpy.testing import assert_allclose

import percolith
from percolith import FormatError, TruncatedFileWarning

pytestmark = pytest.mark.filterwarnings("ignore:.* is a topology", "ignore:.*the timestep")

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


#: What a first frame that ends exactly between two of its parts cannot show to be missing.
OPTIONAL = {
    "rst7": {"velocities", "lattice", "pbc"},
    "data": {"velocities"},
    "mdcrd": {"lattice", "pbc"},
    "vasp": {"velocities"},
}


def outcome(folder, name, content, options):
    """The columns of each frame and whether there was a warning, or the message of the error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TruncatedFileWarning)
        try:
            return list(map(columns, read(folder, name, content, **options))), bool(caught)
        except FormatError as error:
            return [], str(error)


@pytest.mark.parametrize(
    "name", [*(f"cut.{extension}" for extension in ALL), "cut.con.gz", "cut.gro.gz", "cut.nc.gz"]
)
def test_a_cut_at_any_byte_gives_whole_frames_or_an_error(tmp_path, name):
    extension = name.split(".")[1]
    content, options = sample(tmp_path, extension)
    content = gzip.compress(content) if name.endswith("gz") else content
    whole, _ = outcome(tmp_path, name, content, options)
    counts, unnoticed = [], 0
    for length in range(len(content)):
        found, complaint = outcome(tmp_path, name, content[:length], options)
        assert found or name in complaint
        counts.append(len(found))
        unnoticed += len(found) < len(whole) and not complaint
        for index, (frame, expected) in enumerate(zip(found, whole, strict=False)):
            differing = {key for key in expected if frame.get(key) != expected[key]}
            if name == "cut.gro" and index == 0 and differing == {"lattice"}:
                # Three of its nine numbers are a box too.
                assert frame["lattice"] == np.diag(np.diag(expected["lattice"])).tolist()
            elif name == "cut.mdcrd" and index == 0 and frame["lattice"] and differing:
                # So are three lengths, with the angles of the topology.
                assert differing == {"lattice"}
                assert_allclose(frame["lattice"], expected["lattice"], atol=0.01)
            elif extension.endswith("cif") and index == 0 and differing:
                # Nothing counts the rows of a loop, or marks its end.
                atoms = len(frame["positions"])
                is_one_site = extension == "cif" and atoms <= 2
                assert is_one_site or frame["positions"] == expected["positions"][:atoms]
            elif differing:
                assert index == 0, length
                assert differing <= OPTIONAL.get(extension, set()), length
                assert all(frame[key] is None for key in differing - {"pbc"}), length
    if extension in SERIES:
        assert 1 in counts
        assert min(counts[counts.index(2) :]) >= 1
        # A cut between frames cannot be noticed, nor one behind the last thing that a frame needs.
        allowed = {"mol2": 160, "pdb": 22, "gro": 10, "mdcrd": 15, "mmcif": 18, "arc": 14}
        assert unnoticed <= allowed.get(extension, 4)


@pytest.mark.parametrize("extension", SERIES)
def test_a_killed_run_warns_or_fails_when_strict(tmp_path, extension):
    content, options = sample(tmp_path, extension)
    # Most of a small GSD file is its index.
    cut = content[: -20 if extension == "gsd" else len(content) * 15 // 16]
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
    if extension in samples.WRITTEN:
        path, options = written(tmp_path, extension, content)
    else:
        path, options = tmp_path / f"sample.{extension}", {}
        path.write_text(getattr(layouts, extension)(content))
    text = path.read_text()
    number = re.search(r" [67]\.\d{8}" if extension == "xdatcar" else r"77\.770*|7\.777", text)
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
    # An odd stride meets each byte of a number in turn. The fuzz targets go further.
    for place in range(0, len(content), 7 if len(content) > 4000 else 1):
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
        read(tmp_path, "a.con", '\n{"a":' + "[" * 200 + "\n" * 20)


@pytest.mark.parametrize("extension", ["xyz", "pdb"])
def test_an_endless_line_is_refused(tmp_path, extension):
    endless = gzip.compress(b"1" * (1 << 20)) * 65
    with pytest.raises(FormatError, match="limit of 64 MiB"):
        read(tmp_path, f"a.{extension}.gz", endless)


PEAK = """
import re, sys, percolith
count = sum(len(frame) for frame in percolith.open(sys.argv[1]))
print(count, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak of memory from /proc")
@pytest.mark.parametrize("name", ["a.con", "a.con.zst"])
def test_ten_times_the_frames_stream_in_the_same_memory(tmp_path, name):
    path, peaks = tmp_path / name, []
    percolith.write(path, samples.frames(1, atoms=4_000))
    frame = path.read_bytes()
    for count in (40, 400):
        path.write_bytes(frame * count)
        atoms, peak = map(int, subprocess.check_output([sys.executable, "-c", PEAK, path]).split())
        assert atoms == 4_000 * count
        peaks.append(peak)
    # The longer trajectory has about 100 MB, and its frames would take 90 MB. The shorter ends
    # before frames are read in their largest batches. These are kB.
    assert peaks[1] - peaks[0] < 20_000
