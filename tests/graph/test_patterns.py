"""Several patterns in one graph, further conditions, and files as ChemNetworks has them."""

import itertools
import json
import pickle
from dataclasses import replace

import networkx
import numpy as np
import pytest
from graph.systems import HYDROGEN_BOND, angle, brute_force, dihedral, hydrogen_bonds, ice

import percolith
from percolith import Frame, SettingsError, graph
from percolith.graph import PatternRule, Patterns, Row, ZMatrix

#: The brute force knows atoms by these symbols, and the search by their places in a molecule.
PLACES = ["O", "H1", "H2"]


def row(symbols, *ranges, **more):
    return Row({"symbol": symbols.split()}, *ranges, **more)


def donation(hydrogen):
    """The angle at the donor, together with H···O."""
    acceptor = row("O", (1, -1.0, 3.5), (0, -1.0, 35.0), conditions=[((0, 2), -1.0, 1.9)])
    return [row(hydrogen), row("O", (0, -1.0, 1.6), same_molecule=[0]), acceptor], (1, 2)


SECOND_SHELL = [((0, 2), 3.0, 4.2), ((1, 0, 2), 30.0, 185.0)]
FACING = [((1, 0, 2, 3), 100.0, -100.0), ((0, 2, 3), 110.0, 181.0)]
FOUR = {
    "first": donation("H1"),
    "second": donation("H2"),
    "shell": (
        [row("O"), row("O", (0, 0.0, 3.0)), row("O", (1, 0.0, 3.0), conditions=SECOND_SHELL)],
        (0, 2),
    ),
    "facing": (
        [
            row("H1"),
            row("O", (0, 0.0, 1.6), same_molecule=[0]),
            row("H1 H2", (0, 0.0, 2.4), other_molecule=[0]),
            row("O", (2, 0.0, 1.6), (0, 90.0, 181.0), same_molecule=[2], conditions=FACING),
        ],
        (1, 3),
    ),
}


def by_places(rows):
    places = ([PLACES.index(symbol) for symbol in row.atoms["symbol"]] for row in rows)
    return [replace(r, atoms={"place_in_molecule": p}) for r, p in zip(rows, places, strict=True)]


RULES = [PatternRule(by_places(rows), edge, label) for label, (rows, edge) in FOUR.items()]


def water(seed):
    """Shaken ice in a small skewed cell."""
    cubic = ice(cells=1)
    lattice = cubic.lattice @ [[1, 0, 0], [0.15, 1, 0], [-0.1, 0.1, 1]]
    positions = cubic.positions @ np.linalg.inv(cubic.lattice) @ lattice
    positions += np.random.default_rng(seed).normal(0, 0.2, positions.shape)
    molecules = {"mol": np.arange(len(positions)) // 3 + 1}
    return Frame.from_arrays(cubic.symbols, positions, lattice, timestep=seed, attributes=molecules)


def conditions_of(points, rows):
    """The value of each condition by its name, or `None` if one does not hold."""
    values = {}
    for ends, low, high in itertools.chain(*(row.conditions or () for row in rows)):
        measure = [lambda a, b: np.linalg.norm(a - b), angle, dihedral][len(ends) - 2]
        value = measure(*points[list(ends)])
        if not (low <= value <= high if low <= high else value >= low or value <= high):
            return None
        name = ["distance", "angle", "dihedral"][len(ends) - 2]
        values["_".join(map(str, [name, *ends]))] = value
    return values


def expected_edges(frame):
    """The ends and shift, the pattern and the conditions of each match, pattern by pattern."""
    named = Frame.from_arrays(PLACES * (len(frame.positions) // 3), frame.positions, frame.lattice)
    edges = []
    for label, (rows, (first, second)) in FOUR.items():
        placed = brute_force(named, rows, frame.attributes["mol"])
        before = len(edges)
        for atoms, shifts, _ in placed:
            points = frame.positions[list(atoms)] + np.array(shifts) @ frame.lattice
            if (values := conditions_of(points, rows)) is not None:
                shift = np.subtract(shifts[second], shifts[first]).tolist()
                edges.append(((atoms[first], atoms[second], *shift), label, values))
        assert 0 < len(edges) - before < len(placed), "the conditions must matter"
    return edges


def undirected(edge):
    i, j, *shift = edge
    return frozenset([edge, (j, i, *(-cells for cells in shift))])


def labelled(network):
    edges = map(tuple, np.hstack([network.edges, network.shifts]).tolist())
    return list(zip(edges, network.edge_attributes["pattern"].tolist(), strict=True))


def first_labels(edges):
    return {undirected(edge): label for edge, label, _ in reversed(edges)}


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


@pytest.fixture
def job(tmp_path):
    """Writes a job with the four patterns for two frames, and with any further tables."""
    percolith.write(tmp_path / "water.xyz", [water(1), water(2)])
    patterns = "".join(
        f'[[pattern]]\nlabel = "{rule.label}"\nedge = {list(rule.edge)}\n'
        f"rows = {toml(rule.pattern.as_plan())}\n"
        for rule in RULES
    )

    def write(tables=""):
        text = f'[general]\nfile_location = "water.xyz"\n{patterns}{tables}'
        (tmp_path / "job.toml").write_text(text)
        return tmp_path / "job.toml"

    return write


def test_a_job_with_four_patterns_and_further_conditions_equals_brute_force(job, tmp_path, cli):
    tables = '[graph]\ndirected = true\nparallel_edges = true\n[output]\nmatches = "found"\n'
    done = cli("graph", job(tables + 'nodes = "nodes"\nedges = "edges"\n'))
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "exports/job"
    for frame in percolith.open(tmp_path / "water.xyz"):
        network = graph.read(folder / "nodes", folder / "edges", frame.timestep)
        expected = expected_edges(frame)
        assert sorted(labelled(network)) == sorted(edge[:2] for edge in expected)
        for name in {name for *_, values in expected for name in values}:
            wanted = [values.get(name, np.nan) for *_, values in expected]
            np.testing.assert_allclose(np.sort(network.edge_attributes[name]), np.sort(wanted))
        for label in FOUR:
            rows = (folder / f"{label}-found.{frame.timestep}.zmt").read_text().splitlines()[2:]
            assert len(rows) == sum(edge[1] == label for edge in expected)


@pytest.mark.parametrize("order", [1, -1])
def test_an_edge_of_two_patterns_is_named_by_the_earlier(order):
    frame, rules = water(3), RULES[::order]
    expected = first_labels(expected_edges(frame)[::order])
    assert expected != first_labels(expected_edges(frame)[::-order])
    matches = {rule.label: rule.pattern.search(frame) for rule in rules}
    networks = [
        percolith.connect(frame, rules),
        percolith.connect(frame, pickle.loads(pickle.dumps(Patterns(rules))), select="*"),
        graph.from_matches(frame, matches, {rule.label: rule.edge for rule in rules}),
    ]
    for network in networks:
        assert {undirected(edge): label for edge, label in labelled(network)} == expected


def test_molecules_are_linked_alike_by_the_rule_and_by_the_matches():
    frame = water(3)
    rules = [RULES[0], PatternRule(RULES[3].pattern, (0, 2), "hydrogens"), RULES[2]]
    by_rule = percolith.connect(frame, rules, molecules=True)
    matches = {rule.label: rule.pattern.search(frame) for rule in rules}
    edges = {rule.label: rule.edge for rule in rules}
    by_matches = graph.from_matches(frame, matches, edges, molecules=True)
    renumbered = [((i // 3, j // 3, *shift), label) for (i, j, *shift), label in labelled(by_rule)]
    assert renumbered == labelled(by_matches)
    assert {label for _, label in renumbered} == set(edges)


def test_the_analyses_run_on_all_patterns_at_once(job, tmp_path):
    results = graph.run_job(job("[analysis.coordination]\n")).analysis
    links = [len(first_labels(expected_edges(f))) for f in percolith.open(tmp_path / "water.xyz")]
    np.testing.assert_allclose(results.frames["degree"], 2 * np.array(links) / 8)
    assert list(results.labels) == ["patterns"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            '[[pattern]]\nlabel = "first"\nrows = [{atoms = "*"}, {atoms = "*"}]',
            "first: pattern row",
        ),
        ("[[pattern]]\nedge = [0, 1]", r"pattern_4: \[pattern\] needs rows"),
        (
            f'[[pattern]]\nlabel = "first"\nrows = {toml(HYDROGEN_BOND.as_plan())}',
            'two patterns have the label "first"',
        ),
        ('[output]\nplain = "yes"', "plain must be"),
    ],
)
def test_a_faulty_job_says_where(job, tables, message):
    with pytest.raises(SettingsError, match=message):
        graph.run_job(job(tables))


@pytest.mark.parametrize("patterns", [[], [RULES[0], "O-O"], [RULES[0]] * 2, RULES[0]])
def test_patterns_must_be_rules_with_different_labels(patterns):
    with pytest.raises(SettingsError, match="pattern"):
        Patterns(patterns)


def test_limits_beyond_the_ends_reach_up_to_the_ends():
    frame, (first, second, third) = ice(), HYDROGEN_BOND.rows
    second, third = replace(second, distance=(0, -1, 1.2)), replace(third, angle=(0, 130, 185))
    found = ZMatrix([first, second, third]).search(frame)
    assert found.atoms.tolist() == HYDROGEN_BOND.search(frame).atoms.tolist()
    assert found.values["angle_2"] == pytest.approx([180] * 128)


def test_the_place_in_a_molecule_follows_the_order_of_the_file():
    positions = np.arange(15.0).reshape(5, 3) * 4
    frame = Frame.from_arrays(list("CCCCC"), positions, attributes={"mol": [7, 2, 7, 7, 2]})
    network = graph.from_edges(frame, [], attributes=["place_in_molecule"])
    assert network.node_attributes["place_in_molecule"].tolist() == [0, 0, 1, 2, 1]


@pytest.mark.parametrize("weight", [None, "distance"])
def test_edge_betweenness_equals_that_of_networkx(weight):
    network = hydrogen_bonds(ice(noise=0.2), nodes="@/O")
    expected = networkx.edge_betweenness_centrality(network.to_networkx(), None, False, weight)
    found = network.edge_betweenness(weight)
    assert found == pytest.approx([expected[i, j] for i, j in network.edges.tolist()])
    assert network.edge_attributes["edge_betweenness"].tolist() == found.tolist()


@pytest.mark.parametrize(("nodes", "has_edges"), [("@/O", True), ("@1", False)])
def test_plain_files_have_only_indices_and_attributes(job, tmp_path, nodes, has_edges):
    tables = (
        f'[graph]\nnodes = "{nodes}"\nattributes = ["element"]\nmeasures = ["edge_betweenness"]\n'
    )
    tables += '[output]\nnodes = "n"\nedges = "e"\nend_attributes = ["element"]\nplain = true\n'
    folder = graph.run_job(job(tables + "[analysis.coordination]\n")).directory
    first, header, *_ = (line.split("\t") for line in (folder / "n.1.nds").read_text().splitlines())
    assert (first, header) == (["TIMESTEP", "1"], ["i", "element", "x", "y", "z"])
    header, *rows = (line.split("\t") for line in (folder / "e.1.edg").read_text().splitlines())
    assert header[:6] == ["i", "i.element", "j", "j.element", "distance", "pattern"]
    assert header[-1] == "edge_betweenness"
    assert bool(rows) == has_edges
    assert len(graph.read(folder / "n", folder / "e", 1).edges) == len(rows)
