"""The whole job on silica, against brute-force results."""

import json
from pathlib import Path

import jobs
import pytest

import percolith

CASES = json.loads((Path(__file__).parents[1] / "data/silica-expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: next(iter(case["means"])))
def test_means_are_those_of_brute_force(case, silica, tmp_path):
    results = percolith.main(
        jobs.settings(tmp_path, silica / f"{case['file']}.xz", case["clustering"])
    )
    assert results.labels == list(case["means"])
    for label, means in case["means"].items():
        assert {stem: results[stem][label].mean for stem in means} == pytest.approx(means, abs=1e-9)
