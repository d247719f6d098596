"""Data sets in each file format, read back by other programs."""

import csv
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

from percolith import FormatError
from percolith.actions import Pipeline


@pytest.fixture
def data(pipeline):
    return pipeline.script(
        """distance d :1 :9
        distance e :1 :20
        multidihedral m phi
        radial 0.5 6 @O name_with_`ticks`
        matrix @CA :4-8@O name mat
        grid 2 9 4 9 2 9 @O name g"""
    ).run()


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def test_sets_are_selected_by_name_aspect_and_index(data):
    def keys(pattern):
        return [each.key for each in data.select(pattern)]

    assert keys("m") == keys("m[p*]") == keys("*:2-3") == ["m[phi]:2", "m[phi]:3"]
    assert (keys("?[]"), keys("m:3,9")) == (["d", "e", "g"], ["m[phi]:3"])
    with pytest.raises(KeyError, match="selects 2 sets"):
        data["m"]
    with pytest.raises(KeyError, match='did you mean "mat"'):
        data["matt"]


@pytest.mark.parametrize("file", ["x.dat", "x.dat.gz", "x.csv", "x.agr"])
def test_series_read_back(pipeline, data, file):
    pipeline.script(f"writedata {file} d m prec 16.10\nreaddata {file} name back")
    assert [each.legend for each in data.select("back")] == ["d", "phi:2", "phi:3"]
    assert_allclose(data.select("back"), [data["d"], *data.select("m")], atol=1e-10)


def test_columns_and_csv_hold_every_form(pipeline, data):
    pipeline.script(
        """writedata s.dat d e time 0.5 xlabel ps
        writedata m.dat mat
        writedata g.dat g
        writedata s.csv d name*
        writedata m.csv mat
        writedata g.dx g
        readdata g.dx
        readdata m.dat read2d"""
    )
    assert_allclose(np.loadtxt("s.dat").T, [np.arange(1, 13) / 2, data["d"], data["e"]], atol=1e-4)
    assert_allclose(np.loadtxt("m.dat"), data["mat"], atol=1e-3)
    assert_allclose(np.loadtxt("g.dat")[:, 3].reshape(2, 4, 2).T, data["g"])
    assert_allclose(
        np.loadtxt("m.csv", delimiter=",", skiprows=1)[:, 2], data["mat"].values.ravel(), atol=1e-3
    )
    with open("s.csv") as file:
        assert next(csv.reader(file)) == ["Frame", "d", "Distance (Ang)", "'@O => @O"]
    assert_allclose(data["g.dx"], data["g"])
    assert_allclose(data["g.dx"].axes[1], data["g"].axes[1])
    assert_allclose(data["m.dat"], data["mat"], atol=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3\n", "line 2: expected 2 columns"),
        ("1\n2\nx\n", "line 3: expected a number"),
        ("#\n", "no data"),
    ],
)
def test_a_damaged_data_file_is_refused(tmp_path, text, message):
    (tmp_path / "bad.dat").write_text(text)
    with pytest.raises(FormatError, match=f"bad.dat.*{message}"):
        Pipeline().add("readdata", tmp_path / "bad.dat")


@pytest.mark.parametrize(("sets", "last"), [("d e", "de"), ("d name* mat", ["mat"])])
def test_gnuplot_draws_the_values(pipeline, data, sets, last):
    pipeline.add(f"writedata x.gnu {sets} xlabel `touch${{IFS}}ran`")
    show = "print GPVAL_DATA_Z_MAX"
    arguments = [
        program("gnuplot"),
        "-e",
        "set terminal svg; set output 'x.svg'",
        "x.gnu",
        "-e",
        show,
    ]
    done = subprocess.run(arguments, input="\n" * 3, capture_output=True, text=True, check=True)
    assert float(done.stderr) == pytest.approx(max(np.max(data[key]) for key in last), abs=1e-3)
    assert Path("x.svg").read_text().count("<polygon") >= sum(data[key].values.size for key in last)
    assert not Path("ran").exists()


@pytest.mark.parametrize("sets", ["d e", "mat", "name*"])
def test_grace_loads_the_values(pipeline, data, sets):
    pipeline.add(f"writedata x.agr {sets}")
    arguments = [program("gracebat"), "-nosafe", "-noprint", "x.agr", "-saveall", "saved.agr"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    expected = [found.values.ravel() for pattern in sets.split() for found in data.select(pattern)]
    loaded = np.loadtxt("saved.agr", comments=["@", "#", "&"], usecols=1)
    assert_allclose(loaded, np.concatenate(expected), atol=1e-3)


def test_pictures(pipeline, data):
    pipeline.script("writedata all.svg *\nwritedata d.png d")
    assert ElementTree.parse("all.svg").getroot().tag.endswith("svg")
    assert all(f"<!-- {each.legend}" in Path("all.svg").read_text() for each in data.select("?[]"))
    picture = imread("d.png")
    assert (picture[..., 2] - picture[..., 0] > 0.3).sum() > 500
