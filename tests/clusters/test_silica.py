"""The whole job on silica: against brute-force results, and against Nexus-CAT's files."""

import json
import os
import subprocess
import sys
from pathlib import Path

import jobs
import pytest

import percolith

CASES = json.loads((Path(__file__).parents[1] / "data/silica-expected.json").read_text())

SCRIPT = """
import sys
from nexus import SettingsBuilder, main
import nexus.config.settings as c

for name, file, rule in RUNS:
    rule["cutoffs"] = [c.Cutoff(*cutoff) for cutoff in rule["cutoffs"]]
    general = c.GeneralSettings(
        project_name=name, export_directory=sys.argv[1], file_location=file,
        apply_pbc=True, range_of_frames=(0, 1)
    )
    main(
        SettingsBuilder()
        .with_general(general)
        .with_lattice(c.LatticeSettings())
        .with_clustering(c.ClusteringSettings(node_masses=[28.0855, 15.9994], **rule, **RULE))
        .with_analysis(c.AnalysisSettings(with_all=True, **ANALYSIS))
        .build()
    )
"""


@pytest.mark.parametrize("case", CASES, ids=lambda case: next(iter(case["means"])))
def test_means_are_those_of_brute_force(case, silica, tmp_path):
    results = percolith.main(
        jobs.settings(tmp_path, silica / f"{case['file']}.xz", case["clustering"])
    )
    assert results.labels == list(case["means"])
    for label, means in case["means"].items():
        assert {stem: results[stem][label].mean for stem in means} == pytest.approx(means, abs=1e-9)


def test_one_script_gives_the_files_of_nexus_cat(tmp_path):
    pytest.importorskip("nexus")
    bonds = {key: jobs.UNITS[key] for key in ("criterion", "node_types", "connectivity", "cutoffs")}
    edges = {"with_number_of_shared": True, "shared_mode": "O", "shared_threshold": 2}
    named = {
        "with_pairwise": False,
        "coordination_range": [6, 6],
        "with_connectivity_name": "Stishovite",
    }
    rules = {
        "bonds": (0, bonds),
        "units": (6, jobs.UNITS),
        "near": (
            6,
            {
                "node_types": ["Si", "O"],
                "connectivity": ["Si", "Si"],
                "cutoffs": [("Si", "Si", 2.9)],
            },
        ),
        "edges": (13, jobs.UNITS | edges | named),
    }
    runs = []
    for name, (pressure, rule) in rules.items():
        (tmp_path / f"{name}.xyz").write_text(jobs.silica_text(pressure))
        runs.append((name, str(tmp_path / f"{name}.xyz"), rule))
    ours = "RULE, ANALYSIS = {'shared_rule': 'node'}, {'order_parameter_norm': 'clustered'}"
    ours += SCRIPT
    scripts = {
        "theirs": f"RULE = ANALYSIS = {{}}{SCRIPT}",
        "ours": ours.replace("nexus", "percolith"),
    }
    for name, script in scripts.items():
        command = [sys.executable, "-c", f"RUNS = {runs!r}\n{script}", tmp_path / name]
        subprocess.run(command, check=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})

    theirs, ours = jobs.written(tmp_path / "theirs"), jobs.written(tmp_path / "ours")
    assert len(theirs) > 30
    assert ours.keys() >= theirs.keys()
    assert all(len(ours[name]) == 3 for name in ours.keys() - theirs.keys())
    for name, lines in theirs.items():
        assert ours[name][:3] == lines[:3]
        for own, other in zip(ours[name][3:], lines[3:], strict=True):
            (label, *numbers), (expected_label, *expected) = own.split(","), other.split(",")
            assert label == expected_label
            assert list(map(float, numbers)) == pytest.approx(
                list(map(float, expected)), abs=1e-9
            ), name
