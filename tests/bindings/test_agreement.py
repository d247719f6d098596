"""Five languages, one answer.

Each program `agree.*` prints the clusters of a silica frame and the columns of a CON file, and
writes that file again: C, C++ and Julia from arrays of their own. What it prints is compared with a
brute-force search and with the numbers that went into the file.
"""

import json
import lzma

import numpy as np
import pytest
from bindings.toolchain import PROGRAMS, RULE, run
from scipy.sparse.csgraph import connected_components

import percolith

LANGUAGES = {"Rust": "rs", "Python": "py", "C": "c", "C++": "cpp", "Julia": "jl"}


def brute_force_labels(path):
    """The cluster of each atom of frame 1, for each coordination number."""
    lines = lzma.decompress(path.read_bytes()).decode().splitlines()
    count = int(lines[0])
    header, *rows = lines[count + 3 : 2 * count + 4]
    side = float(header.split('"')[1].split()[0])
    silicon = np.array([row.split()[0] == "Si" for row in rows])
    positions = np.array([row.split()[1:4] for row in rows], dtype=float)
    vectors = positions[silicon, None] - positions[~silicon]
    bonds = 1.0 * (np.linalg.norm(vectors - side * np.round(vectors / side), axis=2) <= 2.3)
    for coordination in (4, 5, 6):
        own = bonds * (bonds.sum(axis=1) == coordination)[:, None]
        _, components = connected_components(own @ own.T)
        sizes = np.bincount(components)
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))
        labels = np.full(count, -1)
        labels[silicon] = np.where(sizes[components] > 1, ranks[components], -1)
        yield f"SiO_{coordination}-SiO_{coordination}", labels


@pytest.mark.parametrize("language", LANGUAGES)
def test_same_clusters_and_same_round_trip(language, command, sample, silica, tmp_path):
    glass, written = silica / "silica-13GPa.xyz.xz", tmp_path / "written.con"
    program = command(PROGRAMS / f"agree.{LANGUAGES[language]}")
    output = run(*program, glass, json.dumps(RULE), sample.path, written)
    printed = [(name, [*map(float, rest)]) for name, *rest in map(str.split, output.splitlines())]

    cutoffs = [percolith.config.Cutoff(*cutoff) for cutoff in RULE["cutoffs"]]
    settings = percolith.config.ClusteringSettings(**RULE | {"cutoffs": cutoffs})
    found = percolith.find_clusters(percolith.open(glass)[1], settings)
    assert {dimension for own in found.values() for dimension in own.dimensions} >= {0, 3}
    expected = []
    for label, labels in brute_force_labels(glass):
        expected += [
            (label, labels),
            ("sizes", np.bincount(labels[labels >= 0])),
            ("dimensions", found[label].dimensions),
            ("radii", found[label].gyration_radii),
            ("correlation_length", found[label].observables["correlation_length"]),
        ]
    expected += [column for frame in sample.frames for column in frame.columns.items()]
    assert printed == [(name, np.ravel(values).tolist()) for name, values in expected]

    percolith.write(tmp_path / "expected.con", percolith.open(sample.path))
    assert written.read_bytes() == (tmp_path / "expected.con").read_bytes()
    before, after = (path.read_text("utf-8").splitlines() for path in (sample.path, written))
    assert [*map(meaning, after)] == [*map(meaning, before)]


def meaning(line):
    """A line of a CON file, whatever its spacing and its notation for numbers."""
    if line.startswith("{"):
        return json.loads(line)
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        return line
