"""Ties at a cutoff in single precision, and runs that may be two-dimensional."""

import numpy as np
import pytest

import percolith
from percolith import ClusteringSettings, PercolithWarning
from percolith.study import MoleculeRule

SPACING = 2.3
SKEW = np.array([[1, 0, 0], [2, 1, 0], [-1, 3, 1]])


def stored(folder, name="grid.nc", offset=0.0, skew=None, strays=()):
    """A cubic lattice of 1,000 atoms, of two types in turn, after a trip through a file."""
    cells = np.argwhere(np.ones((10, 10, 10)))
    lattice = (np.eye(3) if skew is None else skew) @ np.eye(3) * 10 * SPACING
    positions = np.array([*(cells * SPACING + offset), *strays])
    percolith.write(folder / name, percolith.Frame.from_arrays("C", positions, lattice))
    symbols = [*np.where(cells.sum(axis=1) % 2, "A", "B"), *["S"] * len(strays)]
    return percolith.open(folder / name)[0].replace(symbols=symbols)


@pytest.mark.parametrize("options", [{}, {"offset": -700.1}, {"skew": SKEW}])
def test_a_lattice_keeps_its_pairs_at_its_spacing_and_has_none_just_below(tmp_path, options):
    frame = stored(tmp_path, **options)
    assert len(percolith.neighbors(frame, SPACING)) == 3000
    assert len(percolith.neighbors(frame, [("A", "B", SPACING)])) == 3000
    assert len(percolith.neighbors(frame, SPACING - (4e-4 if options else 2e-5))) == 0


def test_a_stray_does_not_loosen_the_cutoff(tmp_path):
    frame = stored(tmp_path, strays=[[1e7, 1.1, 1.1]])
    assert len(percolith.neighbors(frame, [("A", "B", SPACING - 2e-5)])) == 0


def test_double_precision_gets_no_such_allowance(tmp_path):
    frame = stored(tmp_path)
    exact = percolith.Frame.from_arrays("C", frame.positions, frame.lattice)
    assert len(percolith.neighbors(exact, SPACING)) < 2000


def test_the_tolerance_does_not_swamp_a_cutoff_in_metres():
    frame = percolith.Frame.from_arrays("A", [[0, 0, 0], [2.6e-10, 0, 0], [7.6e-10, 0, 0]])
    assert len(percolith.neighbors(frame, 2.6e-10)) == 1
    critical = percolith.critical_cutoff(frame, "A-A")
    assert critical.sizes_at([2.5e-10, 2.6e-10, 5e-10])[0].tolist() == [0, 2, 3]


def test_every_rule_keeps_the_ties(tmp_path):
    frame = stored(tmp_path).replace(attributes={"mol": np.arange(1, 1001)})
    cutoffs = [("A", "B", SPACING)]
    six = {"with_coordination_number": True, "coordination_range": [6, 6]}
    for links, options in [
        (3000, {"connectivity": ["A", "B"], "cutoffs": cutoffs}),
        (3000, {"connectivity": ["A", "B"], "cutoffs": cutoffs, **six}),
        (4500, {"connectivity": ["A", "B", "A"], "cutoffs": cutoffs, "criterion": "bond"}),
        (3000, {"link_rule": MoleculeRule(SPACING)}),
    ]:
        [found] = percolith.find_clusters(frame, ClusteringSettings(**options)).values()
        assert len(found.links) == links, options
    assert len(frame.select(percolith.Mask(f"@556 <@{SPACING}", image=True))) == 7


def test_critical_cutoffs_agree_with_the_clusters(tmp_path):
    frame = stored(tmp_path)
    critical = percolith.critical_cutoff(frame, "A-B", max_cutoff=SPACING)
    assert SPACING - 2e-5 < critical[0] <= critical[2] <= SPACING
    assert critical.sizes_at(SPACING)[0] == 1000
    for cutoff, wraps in ((critical[2], True), (critical[2] - 1e-8, False)):
        rule = ClusteringSettings(connectivity=["A", "B"], cutoffs=[("A", "B", cutoff)])
        assert percolith.find_clusters(frame, rule)["A-B"].percolating.any() == wraps


def test_a_cutoff_across_a_flat_cell_warns_until_z_is_open(inputs, recwarn):
    # A box that begins at z = 0 is not what `dimension 2` makes, so its reader leaves z periodic.
    text = (inputs / "dump-2d-c.dump").read_text().replace("-0.1 0.1", "0 1")
    (inputs / "flat.dump").write_text(text)
    frame = percolith.open("flat.dump")[0]
    assert len(percolith.neighbors(frame, 0.9)) == 0
    assert len(percolith.neighbors(frame.replace(pbc=(True, True, False)), 1.2)) == 18
    assert not recwarn
    symbol = str(frame.symbols[0])
    rule = ClusteringSettings(connectivity=[symbol] * 2, cutoffs=[(symbol, symbol, 1.2)])
    for search, argument in [
        (percolith.neighbors, 1.2),
        (percolith.find_clusters, rule),
        (percolith.critical_cutoff, [symbol] * 2),
    ]:
        with pytest.warns(PercolithWarning, match="needs z open, with --pbc xy") as caught:
            search(frame, argument)
        assert len(caught) == 1
