"""`info.csv`, tidy or not."""

from pathlib import Path

import pytest

from percolith.io.parser import Parser

EXPECTED = {"project_name": ["é one", "two"], "pressure": [1.5, -20.0]}


@pytest.fixture
def folder(tmp_path):
    for name in ("a.xyz", "b.XYZ.gz", "notes.txt"):
        (tmp_path / name).touch()
    return tmp_path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("project_name,pressure\né one,1.5\ntwo,-20", "utf-8"),
        ("project_name,pressure\r\né one,1.5\r\ntwo,-20\r\n", "utf-8-sig"),
        ("project_name\tpressure\ré one\t+1.5\rtwo\t-2.0D+01\r", "utf-16"),
        ("Project_Name;PRESSURE;\né one;1,5;\n;;\ntwo;-20;\n", "cp1252"),
        ('My runs, May\n\n"project_name", "pressure"\n"é one","1,5"\n two , −20 \n\n', "utf-8"),
    ],
)
def test_untidy_tables_read_like_the_tidy_one(folder, text, encoding, recwarn):
    (folder / "info.csv").write_bytes(text.encode(encoding))
    parser = Parser(file_location=str(folder), format="xyz")
    assert any("not UTF-8" in str(each.message) for each in recwarn) == (encoding == "cp1252")
    assert parser.get_infos() == EXPECTED
    assert parser.get_infos().get("Pressure") == EXPECTED["pressure"]
    assert [Path(file).name for file in parser.get_files()] == ["a.xyz", "b.XYZ.gz"]


@pytest.mark.parametrize(
    "text", ["project_name,x\nb,2\na,1", "project_name,x,file\nq,2,b.XYZ.gz\np,1,a.xyz"]
)
def test_a_row_goes_to_the_file_that_it_names(folder, text):
    (folder / "info.csv").write_text(text)
    assert Parser(folder / "a.xyz", "xyz").infos["x"] == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "No such file"),
        ("\n", "empty"),
        ("name,x\na,1\nb,2", "project_name"),
        ("project_name,x\na,1", "1 rows, but its folder has 2 trajectories: no row for 'b.XYZ.gz'"),
        ("project_name,x\na,1,5\nb,2", "line 2: expected 2 cells, found 3.*semicolons"),
        ("project_name,x\na,1\nb", "line 3: expected 2 cells"),
        ("project_name,x\na,1\nb,high", "line 3: expected a plain number for x, found 'high'"),
        ('project_name,x\na,"1,234"\nb,2', "line 2: expected a plain number"),
        ("project_name,x,x\na,1,1\nb,2,2", "twice"),
        ("project_name,x\nb,1\nc,2", "both 'b' and 'c'"),
        ("project_name,file\na,a.xyz\nb,b.xyz", 'did you mean "[ab]'),
    ],
)
def test_a_table_that_does_not_fit_is_refused(folder, text, message):
    if text is not None:
        (folder / "info.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        Parser(folder, "xyz")
