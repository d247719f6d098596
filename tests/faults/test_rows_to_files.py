"""Each row of `info.csv` gets its own trajectory."""

import csv
from pathlib import Path

import pytest

import percolith
from percolith import FormatError, PercolithWarning, SettingsError
from percolith.io.parser import Parser

pytestmark = pytest.mark.filterwarnings("error")


def paired(folder, files, projects):
    for name in files:
        (folder / name).touch()
    (folder / "info.csv").write_text("\n".join(["project_name", *projects]))
    parser = Parser(folder)
    found = dict(zip(parser.infos["project_name"], parser.files, strict=True))
    return [Path(found[project]).name for project in projects]


@pytest.mark.parametrize(
    "pairs",
    [
        {"0GPa": "sio2_0GPa.xyz", "5GPa": "sio2_5GPa.xyz", "10GPa": "sio2_10GPa.xyz"},
        {"5GPa": "p5.0-5GPa.xyz", "15GPa": "a_15GPa.xyz", "2.5GPa": "a_2.5GPa.xyz.gz"},
        {"5": "p_5.xyz", "5.5": "p_5.5.xyz", "10": "p_10.xyz"},
        {"HOT": "hot.xyz", "cold": "Cold.XYZ", "5gpa": "A 5GPa b.xyz"},
        {"glass": "z_glass.xyz", "glass_aged": "a_glass_aged.xyz"},
        {"5GPa": "p_5GPa.xyz", "-5GPa": "p_-5GPa.xyz"},
        {"a": "a.xyz", "A": "A.dump", "b (2)": "x_b (2).xyz"},
    ],
)
def test_a_row_finds_its_file_by_name_or_by_word(tmp_path, pairs):
    assert paired(tmp_path, pairs.values(), list(pairs)) == list(pairs.values())


def test_pairing_by_position_prints_the_pairs(tmp_path):
    with pytest.warns(
        PercolithWarning, match=r"'low' with b10\.xyz, 'high' with b2\.xyz; a column"
    ):
        files = paired(tmp_path, ["a.xyz", "b2.xyz", "b10.xyz"], ["a", "low", "high"])
    assert files == ["a.xyz", "b10.xyz", "b2.xyz"]


def test_position_never_overrules_a_word(tmp_path):
    with pytest.raises(FormatError, match=r"'hot' fits hot_5GPa\.xyz, but so does another row"):
        paired(tmp_path, ["cold.xyz", "hot_5GPa.xyz"], ["hot", "5GPa"])


def swept(folder, info):
    for atoms, name in enumerate(["sio2_0GPa", "sio2_5GPa", "sio2_10GPa"], 2):
        chain = percolith.Frame.from_arrays("Si", [[2 * k, 0, 0] for k in range(atoms)], [20] * 3)
        percolith.write(folder / f"{name}.xyz", chain)
    (folder / "info.csv").write_text(info)
    rule = percolith.ClusteringSettings(connectivity=["Si", "Si"], cutoffs=[("Si", "Si", 2.5)])
    sweep = percolith.study.sweep(
        percolith.Settings(file_location=folder, export_directory=folder, clustering=rule)
    )
    return sweep, list(csv.DictReader(Path(sweep.path).read_text().splitlines()))


@pytest.mark.parametrize(
    "info",
    [
        "project_name,p\n0GPa,0\n5GPa,5\n10GPa,10\n",
        "project_name,File,p\na,sio2_0GPa.xyz,0\nb,SIO2_5gpa.xyz,5\nc,sio2_10GPa.xyz,10\n",
    ],
)
def test_the_table_of_a_sweep_ends_with_the_file(tmp_path, info):
    _, rows = swept(tmp_path, info)
    assert list(rows[0])[-1] == "file"
    assert [(row["p"], row["largest_cluster_size"], row["file"]) for row in rows] == [
        ("0.0", "2.0", "sio2_0GPa.xyz"),
        ("5.0", "3.0", "sio2_5GPa.xyz"),
        ("10.0", "4.0", "sio2_10GPa.xyz"),
    ]


def test_text_may_start_with_a_digit_and_stays_text(tmp_path):
    info = "project_name,=note,p\n0GPa,=1+1,0 GPa\n10GPa,2nd melt,10 GPa\n5GPa,3,5 GPa\n"
    sweep, rows = swept(tmp_path, info)
    assert [row["'=note"] for row in rows] == ["'=1+1", "3", "2nd melt"]
    with pytest.raises(SettingsError, match="plain numbers, not text such as '10 GPa'"):
        sweep.threshold("p")
