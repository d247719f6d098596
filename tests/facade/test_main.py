"""`main`: its files, its results, and what it does with bad input."""

import json
import multiprocessing
import re
import subprocess
import sys

import jobs
import numpy as np
import pytest

import percolith
from percolith import ClusteringSettings, FormatError, PercolithWarning, SettingsError, main

NEAR = {"connectivity": ["A", "A"], "cutoffs": [("A", "A", 1.1)]}


def chain(path, header=""):
    """Four atoms in a row, which wrap in a cell of 4 Å."""
    path.write_text(f"4\n{header}\n" + "".join(f"A {x} 0 0\n" for x in range(4)))
    return path


def test_statistics_and_distributions_are_those_of_the_frames(tmp_path):
    results = main(jobs.settings(tmp_path))
    found = [
        percolith.find_clusters(frame, ClusteringSettings(**jobs.UNITS))["SiO_6-SiO_6"]
        for frame in percolith.open(jobs.silica_file())
    ]
    largest = [clusters.sizes[0] for clusters in found]
    series = results["largest_cluster_size"]["SiO_6-SiO_6"]
    assert series.per_frame.tolist() == largest
    assert (series.mean, series.std, series.error) == pytest.approx(
        (np.mean(largest), np.std(largest, ddof=1), np.std(largest, ddof=1) / 2)
    )

    sizes, radii = (
        np.concatenate([getattr(c, name) for c in found]) for name in ("sizes", "gyration_radii")
    )
    counts, gyration = (
        results["cluster_size_distribution-SiO_6-SiO_6"],
        results["gyration_radius_distribution"]["SiO_6-SiO_6"],
    )
    assert counts.sizes.tolist() == sorted(set(sizes), reverse=True)
    for row, size in enumerate(counts.sizes):
        per_frame, own = [(c.sizes == size).sum() for c in found], radii[sizes == size]
        assert (counts.values[row], counts.std[row]) == pytest.approx(
            (sum(per_frame), np.std(per_frame, ddof=1))
        )
        assert (gyration.values[row], gyration.std[row]) == pytest.approx(
            (own.mean(), own.std(ddof=min(len(own) - 1, 1)))
        )
    assert {f"{stem}.dat" for stem in results} == jobs.written(tmp_path / "job").keys()
    assert results.to_pandas(per_frame=True).shape == (12, 9)
    assert "<td" in results._repr_html_()


def test_frames_include_both_ends_and_stride(tmp_path):
    assert main(jobs.settings(tmp_path, range_of_frames=(1, 2))).frames.tolist() == [1, 2]
    assert main(
        jobs.settings(tmp_path, range_of_frames=(1, 100), frame_step=2)
    ).frames.tolist() == [1, 3]
    with pytest.raises(SettingsError, match="only 4 frames"):
        main(jobs.settings(tmp_path, range_of_frames=(4, -1)))


def test_files_do_not_depend_on_threads_or_on_running_twice(tmp_path):
    settings = jobs.settings(tmp_path, [jobs.silica_file(p) for p in (10, 13, 16)], threads=1)
    first, files = main(settings).files, jobs.written(tmp_path)
    settings.threads = 4
    assert main(settings).files == first
    assert jobs.written(tmp_path) == files


def test_without_overwriting_only_new_rows_are_added(tmp_path):
    for pressure in (10, 13, 10):
        main(jobs.settings(tmp_path, jobs.silica_file(pressure), analysis={"overwrite": False}))
    assert len(jobs.written(tmp_path / "job")["order_parameter.dat"]) == 3 + 6


@pytest.mark.parametrize(
    ("header", "general", "percolates"),
    [
        ('Lattice="4 0 0 0 9 0 0 0 9"', {}, 0),
        ('Lattice="4 0 0 0 9 0 0 0 9" pbc="T F F"', {}, 1),
        ('Lattice="4 0 0 0 9 0 0 0 9" pbc="F T T"', {"apply_pbc": [True, False, False]}, 1),
        (
            'Lattice="9 0 0 0 9 0 0 0 9" pbc="T F F"',
            {"lattice": percolith.LatticeSettings(True, np.diag([4, 9, 9]))},
            1,
        ),
    ],
)
def test_the_periodic_axes_decide_what_percolates(tmp_path, header, general, percolates):
    results = main(jobs.settings(tmp_path, chain(tmp_path / "a.xyz", header), NEAR, **general))
    assert results["percolation_probability"]["A-A"].mean == percolates


def test_periodic_without_a_cell_is_an_error_and_open_percolation_a_warning(tmp_path):
    path = chain(tmp_path / "a.xyz")
    with pytest.raises(SettingsError, match=r"a\.xyz, frame 0.*custom_lattice"):
        main(jobs.settings(tmp_path, path, NEAR))
    with pytest.warns(PercolithWarning, match="no axis is periodic"):
        assert (
            main(jobs.settings(tmp_path, path, NEAR, apply_pbc=False))["largest_cluster_size"][
                "A-A"
            ].mean
            == 4
        )


def test_damage_names_its_place_and_leaves_earlier_results(tmp_path):
    lines = jobs.silica_text().splitlines(keepends=True)
    main(jobs.settings(tmp_path))
    before = jobs.written(tmp_path)
    lines[3200] = "Si 1.0 oops 2.0\n"
    path = tmp_path / "bad.xyz"
    path.write_text("".join(lines))
    with pytest.raises(
        FormatError, match=r'bad\.xyz, frame 2, line 3201: expected a number .* "oops"'
    ):
        main(jobs.settings(tmp_path, path))
    assert jobs.written(tmp_path) == before

    with pytest.warns(PercolithWarning, match="left out 1 of 4 frames"):
        results = main(jobs.settings(tmp_path, path, skip_bad_frames=True))
    assert (results.frames.tolist(), list(results.skipped)) == ([0, 1, 3], [2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"connectivity": ["SI", "O", "SI"], "node_types": []},
            'no atom has the type "SI"; the input has Si, O.*did you mean "Si"',
        ),
        ({"cutoffs": [("O", "O", 3.0)]}, "there is none for Si-O.*the input has Si, O"),
        ({"cutoffs": [("Si", "O", -1)]}, "Si-O must be a positive distance"),
        ({"criterion": "bonds"}, 'did you mean "bond"'),
        ({"criterion": "distance"}, "must name two types"),
        ({"coordination_range": [6, 4]}, "coordination_range must be"),
        ({"coordination_mode": "same_typ"}, 'did you mean "same_type"'),
        ({"with_mixing": True}, "exclude each other"),
        ({"with_pairwize": True}, 'did you mean "with_pairwise"'),
        ({"node_masses": [1.0]}, "node_masses"),
        ({"min_cluster_size": 0}, "min_cluster_size"),
        ({"print_mode": "everything"}, "print_mode"),
        ({"selection": ":1 &"}, "column"),
        ({"link_rule": percolith.study.MoleculeRule(3.0)}, "takes the place of"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, change, message):
    with pytest.raises(SettingsError, match=message):
        main(jobs.settings(tmp_path, clustering=jobs.UNITS | change))
    assert not list(tmp_path.iterdir())


def test_a_missing_file_is_a_file_not_found_error(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"nowhere\.xyz"):
        main(jobs.settings(tmp_path, tmp_path / "nowhere.xyz"))


def test_a_label_stays_text(tmp_path):
    rule = jobs.UNITS | {"coordination_range": [6, 6], "with_connectivity_name": "=../../a,b\nc"}
    main(
        jobs.settings(
            tmp_path / "out",
            clustering=rule | {"with_printed_unwrapped_clusters": True, "print_mode": "individual"},
        )
    )
    assert [
        path.name for path in tmp_path.rglob("*") if not path.is_relative_to(tmp_path / "out/job")
    ] == ["out"]
    assert jobs.written(tmp_path / "out/job")["concentrations.dat"][3].startswith(
        '"\'=../../a,b c",0.1'
    )
    with pytest.raises(SettingsError, match="project_name"):
        percolith.GeneralSettings(project_name="../up", file_location="a").validate()


@pytest.mark.parametrize("mode", ["all", "connectivity", "individual"])
def test_printed_clusters_are_whole_and_list_every_link(tmp_path, mode):
    import ase.io

    rule = jobs.UNITS | {
        "with_printed_unwrapped_clusters": True,
        "print_mode": mode,
        "coordination_range": [6, 6],
    }
    main(jobs.settings(tmp_path, clustering=rule, range_of_frames=(2, 2)))
    [clusters] = percolith.find_clusters(
        percolith.open(jobs.silica_file())[2], ClusteringSettings(**rule)
    ).values()
    paths = list((tmp_path / "job/unwrapped_clusters").rglob("*frame_2*.xyz"))
    assert len(paths) == (len(clusters) if mode == "individual" else 1)
    nodes = links = 0
    for path in paths:
        atoms = ase.io.read(path)
        nodes += (silicon := atoms.symbols == "Si").sum()
        assert set(atoms.arrays["coordination"][silicon]) == {6}
        assert atoms.get_all_distances()[~silicon][:, silicon].min(axis=1).max() <= 2.3
        for a, b in re.findall(r"Si\((\d+)\)-Si\((\d+)\)", path.with_suffix(".bonds").read_text()):
            assert atoms.get_distance(int(a) - 1, int(b) - 1) < 4.6
            links += 1
    assert (nodes, links) == (clusters.sizes.sum(), len(clusters.links))


def test_log_and_performance_are_saved(tmp_path, capsys):
    main(jobs.settings(tmp_path, save_logs=True, save_performance=True, verbose=True))
    assert "coordination_range = [4, 6]" in (tmp_path / "job/log.txt").read_text()
    [path] = tmp_path.glob("job/performance_job-run_*.json")
    assert json.loads(path.read_text())["metrics"]["total_frames_processed"] == 4
    assert capsys.readouterr().out == ""


def largest(folder):
    return main(jobs.settings(folder))["largest_cluster_size"]["SiO_5-SiO_5"].mean


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_it_works_in_a_forked_child(tmp_path):
    expected = largest(tmp_path)
    reader, writer = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(
        target=lambda: writer.send(largest(tmp_path)), daemon=True
    )
    child.start()
    assert reader.poll(60)
    assert reader.recv() == expected


def test_importing_loads_nothing_heavy():
    code = "import sys, percolith; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "percolith.main" in loaded
    assert not {"click", "tqdm", "matplotlib", "scipy", "jinja2", "psutil", "igraph"} & set(loaded)
