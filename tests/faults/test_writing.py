"""Where written bytes go: through links, into pipes, never onto an input, and only whole."""

import os
import signal
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import percolith
from percolith import FormatError, SettingsError
from percolith.utils.files import sparing, write_text

FRAME = percolith.Frame.from_arrays("O", [[0, 0, 0], [1, 0, 0], [2, 0, 0]], [9, 9, 9])

pytestmark = pytest.mark.usefixtures("inputs")
either_writer = pytest.mark.parametrize(
    "write",
    [lambda path: percolith.write(path, FRAME), lambda path: write_text(path, "3\n")],
    ids=["frames", "text"],
)


@either_writer
@pytest.mark.parametrize("dangling", [False, True])
def test_writing_through_a_link(write, dangling):
    os.mkdir("folder")
    if not dangling:
        Path("target.xyz").write_text("earlier")
    os.symlink("../target.xyz", "folder/inner.xyz")
    os.symlink("folder/inner.xyz", "link.xyz")
    write("link.xyz")
    assert Path("target.xyz").read_text().startswith("3\n")
    assert os.path.islink("link.xyz")
    assert os.path.islink("folder/inner.xyz")


@either_writer
def test_a_loop_of_links_is_an_error(write):
    os.symlink("loop.xyz", "loop.xyz")
    with pytest.raises(OSError, match="symbolic links"):
        write("loop.xyz")


@either_writer
@pytest.mark.parametrize("mode", [0o600, 0o666, 0o444])
def test_the_mode_is_kept(write, mode):
    Path("a.xyz").touch()
    os.chmod("a.xyz", mode)
    write("a.xyz")
    assert stat.S_IMODE(os.stat("a.xyz").st_mode) == mode


@pytest.mark.parametrize("extension", ["xyz", "nc", "nc.gz"])
def test_a_fifo_gets_the_bytes_of_a_file(extension):
    percolith.write(f"file.{extension}", [FRAME] * 2000)
    os.mkfifo(name := f"fifo.{extension}")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(Path(name).read_bytes)
        percolith.write(name, [FRAME] * 2000)
    assert received.result() == Path(f"file.{extension}").read_bytes()
    assert Path(name).is_fifo()


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_standard_output_appends_where_the_shell_says_so(cli, name):
    percolith.write("a.xyz", FRAME)
    percolith.write("all.xyz", FRAME)
    with open("all.xyz", "ab") as output:
        cli("convert", "a.xyz", name, "--to", "xyz", capture_output=False, stdout=output)
    assert len(percolith.open("all.xyz")) == 2


@pytest.mark.parametrize("name", ["./a.xyz", "soft.xyz", "hard.xyz", "new/../a.xyz", "here/a.xyz"])
def test_no_name_of_an_input_can_be_written(name):
    percolith.write("a.xyz", FRAME)
    percolith.write("b.xyz", FRAME)
    os.symlink("a.xyz", "soft.xyz")
    os.symlink(".", "here")
    os.link("a.xyz", "hard.xyz")
    for source, topology in [("a.xyz", None), ("b.xyz", "a.xyz")]:
        with pytest.raises(SettingsError, match="is an input"):
            percolith.convert(source, name, topology=topology)
    with sparing(["a.*", None]), pytest.raises(SettingsError, match="is an input"):
        write_text(name, "lost")
    assert len(percolith.open("a.xyz")[0]) == 3
    write_text(name, "the run is over")


def test_write_may_replace_the_file_that_it_reads_from():
    moved = [FRAME.replace(positions=FRAME.positions + shift) for shift in range(600)]
    percolith.write("a.xyz", moved)
    trajectory = percolith.open("a.xyz")
    percolith.write("a.xyz", trajectory[::2])
    assert [frame.positions[0, 0] for frame in percolith.open("a.xyz")] == list(range(0, 600, 2))
    with pytest.raises(FormatError, match="has changed"):
        trajectory[0]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 143), (signal.SIGINT, 130)])
@pytest.mark.parametrize(
    "command", ["convert a.xyz out/b.xyz.xz", "actions -y a.xyz -x out/b.xyz.xz"]
)
def test_a_signal_leaves_no_part_behind(command, number, status):
    Path("a.xyz").write_text(("1000\n\n" + "O 1 2 3\n" * 1000) * 3000)
    process = subprocess.Popen(
        [sys.executable, "-m", "percolith", *command.split()],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not list(Path().glob("out/.*.part")) and process.poll() is None:
        time.sleep(0.002)
    process.send_signal(number)
    assert process.wait(60) == status
    assert os.listdir("out") == []
