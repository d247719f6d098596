"""Comparing the files that a script writes into `o/` with those that cpptraj writes."""

import re
import warnings

from percolith.actions import Pipeline

NUMBER = re.compile(r" *-?\d+\.(\d+)")


def assert_same_text(ours, theirs, name):
    """The same characters, except that a value on the edge of rounding may fall either way."""
    assert len(ours) == len(theirs), name
    for number, (own, other) in enumerate(zip(ours, theirs, strict=True), 1):
        if own != other:
            where = f"{name}, line {number}:\n{own}\n{other}"
            assert NUMBER.sub("#", own) == NUMBER.sub("#", other), where
            assert len(own) == len(other) or name.endswith(".dx"), where
            for a, b in zip(NUMBER.finditer(own), NUMBER.finditer(other), strict=True):
                assert abs(float(a[0]) - float(b[0])) < 1.01 * 10 ** -len(b[1]), where


def comparable(path):
    """The lines of a file, without those in which the two programs are known to differ."""
    text, kinds = path.read_text(), set(path.name.split(".")[1:])
    if "crd" in kinds:
        # cpptraj leaves out the cell's angles.
        text = text.replace(" 109.471" * 3, "")
    if "mol2" in kinds:
        # Each molecule has a free title, and cpptraj leaves out the cell.
        text = re.sub(r"(?<=MOLECULE\n).*|@<TRIPOS>CRYSIN\n.*\n", "", text)
    if "pdb" in kinds:
        # cpptraj states only the cell of the first frame.
        text = re.sub(r"(?<=ENDMDL\n)CRYST1.*\n", "", text)
    if "xyz" in kinds:
        text = re.sub(r"(?m)^#.*", "#", text).replace("-0.000 ", "0.000 ")
    # These start with a free title or a date.
    return text.splitlines()[bool(kinds & {"crd", "rst7", "cor", "parm7"}) :]


def assert_same_files(folders):
    theirs, ours = ({file.name: file for file in (folder / "o").iterdir()} for folder in folders)
    assert theirs
    assert sorted(ours) == sorted(theirs)
    for name in theirs:
        assert_same_text(comparable(ours[name]), comparable(theirs[name]), name)


def run(script):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Pipeline().script(script).run()
