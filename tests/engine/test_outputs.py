"""Conditions, files of bonds, the table of frames, labelled frames, and stopping early."""

import csv
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ase.io
import brute
import numpy as np
import pytest

import percolith
from percolith import SettingsError, rules


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def marked():
    frame = brute.system("cubic", 1)
    random = np.random.default_rng(1)
    columns = {"c_q6": random.random(30), "c_s[1]": random.normal(size=30), "or_not": np.arange(30)}
    return frame.replace(attributes=columns, velocities=random.normal(size=(30, 3)))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("c_q6 > 0.3", lambda q, s, n, f: q > 0.3),
        (".2<c_q6<=7e-1", lambda q, s, n, f: (q > 0.2) & (q <= 0.7)),
        (
            "c_s[1] < -1e-1 or c_q6>.5 and not or_not==3",
            lambda q, s, n, f: (s < -0.1) | (q > 0.5) & (n != 3),
        ),
        (
            "not (or_not < 9 || z > x) && vx != 0",
            lambda q, s, n, f: (n >= 9) & (f.positions[:, 2] <= f.positions[:, 0]),
        ),
        ("type == 'A' or symbol = \"X\"", lambda q, s, n, f: f.symbols != "B"),
        ("c_q6 > 2", lambda q, s, n, f: q > 2),
    ],
)
def test_conditions(text, meaning):
    frame = marked()
    flags = meaning(*frame.attributes.values(), frame)
    assert (
        percolith.connect(frame, 1.5, where=text).nodes.tolist() == np.flatnonzero(flags).tolist()
    )
    both = percolith.connect(frame, 1.5, where=text, select=np.arange(30) % 2 == 0)
    assert both.nodes.tolist() == [atom for atom in np.flatnonzero(flags) if atom % 2 == 0]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"where": "q6 > 1"}, 'no attribute "q6".* it has .*c_q6'),
        ({"where": "c_q6"}, "expected one of .* column 5"),
        ({"where": "c_q6 + 1 > 2"}, "column 6"),
        ({"where": "(x > 1"}, 'expected "\\)"'),
        ({"where": "__import__('os').getcwd() > 1"}, "expected"),
        ({"where": "symbol > 1"}, "cannot be compared with a number"),
        ({"where": "(" * 10**4}, "128 levels"),
        ({"select": [True]}, "1 flags, but 30 atoms"),
        ({"select": [0, 1]}, "one boolean for each atom"),
    ],
)
def test_a_wrong_selection_is_named(keywords, message):
    with pytest.raises(SettingsError, match=message):
        percolith.connect(marked(), 1.5, **keywords)


def test_a_condition_that_keeps_no_atom_is_named():
    with pytest.warns(percolith.PercolithWarning, match="no selected atom meets") as warnings:
        percolith.analyze(marked(), 1.5, where="c_q6 > 2")
    assert len(warnings) == 1


def gel():
    """A row of four atoms that gains a bond in each frame, until it is a ring around the cell."""
    row = percolith.Frame.from_arrays("C", [[x, 0, 0] for x in range(4)], [4, 9, 9], [1, 0, 0])
    frames = [row.replace(timestep=10 * step) for step in range(5)]
    percolith.write("gel.dump", frames)
    with open("gel.local", "w") as file:
        for step in range(5):
            file.write(f"ITEM: TIMESTEP\n{10 * step}\nITEM: NUMBER OF ENTRIES\n{step}\n")
            file.write(
                "ITEM: BOX BOUNDS pp ff ff\n0 4\n0 9\n0 9\nITEM: ENTRIES index c_1[1] c_1[2]\n"
            )
            file.writelines(f"{k + 1} {k + 1} {(k + 1) % 4 + 1}\n" for k in range(step))
    return frames


def test_a_file_of_bonds_the_table_of_frames_and_the_gel_point(cli):
    frames = gel()
    done = cli("clusters", "gel.dump", "--bonds", "gel.local", "--per-frame", "new/gel.csv")
    assert "appears in frame 4 (timestep 40)" in done.stdout
    rows = list(csv.DictReader(Path("new/gel.csv").read_text().splitlines()))
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    assert list(map(float, columns["dimension"])) == [0, 0, 0, 0, 1]
    assert list(map(float, columns["clusters"])) == [0, 1, 1, 1, 1]
    assert sorted(path.name for path in Path().iterdir()) == ["gel.dump", "gel.local", "new"]

    results = percolith.analyze(frames, rules.BondRule("gel.local"), min_cluster_size=1)
    assert results.changes("bonds") == [(4, True)]
    assert results.frames["number_average_mass"] / 12.011 == pytest.approx([1, 4 / 3, 2, 4, 0])
    assert results.frames["weight_average_mass"] / 12.011 == pytest.approx([1, 1.5, 2.5, 4, 0])
    with pytest.raises(SettingsError, match="no list of bonds for the timestep 7"):
        percolith.connect(frames[0].replace(timestep=7), rules.BondRule("gel.local"))
    with pytest.raises(percolith.FormatError, match="a bond to atom 4"):
        percolith.connect(frames[3].take([0, 1, 2]), rules.BondRule("gel.local"))

    cli("species", "gel.dump", "--bonds", "gel.local", "--per-frame", "species.csv")
    rows = list(csv.DictReader(Path("species.csv").read_text().splitlines()))
    assert [row["C"] for row in rows] == ["4", "2", "1", "0", "0"]
    for option in ("--per-frame", "--label"):
        assert cli("clusters", "gel.dump", "--cutoff", "1", option, "gel.dump").returncode == 2
    assert len(percolith.open("gel.dump")) == 5


def test_no_output_replaces_what_frames_come_from_or_another_output(cli):
    import MDAnalysis

    percolith.write("a.pdb", split_waters()[1])
    before, runs = Path("a.pdb").read_bytes(), Path(__file__).parents[1] / "formats/cp2k"
    for source in (
        MDAnalysis.Universe("a.pdb").atoms[:3],
        (each for each in percolith.open("a.pdb")),
    ):
        for keyword in ("label", "per_frame"):
            with pytest.raises(percolith.PercolithError, match="input"):
                percolith.analyze(source, 3.0, **{keyword: "a.pdb"})
    assert Path("a.pdb").read_bytes() == before
    shutil.copytree(runs, ".", dirs_exist_ok=True)
    assert (
        cli(
            "clusters", "argon-pos-1.xyz", "--cutoff", "4", "--per-frame", "argon-1.cell"
        ).returncode
        == 2
    )
    assert Path("argon-1.cell").read_bytes() == (runs / "argon-1.cell").read_bytes()
    with pytest.raises(SettingsError, match="run's own files"):
        percolith.analyze("a.pdb", 3.0, analyses="species", out="out", per_frame="out/species.csv")


@pytest.mark.parametrize("workers", [0, 2])
def test_a_run_gives_the_warnings_of_its_frames_once(workers):
    percolith.write(
        "a.dump",
        [brute.system("cubic", 1).replace(symbols="1", timestep=step) for step in range(3)],
    )
    with pytest.warns(percolith.PercolithWarning) as single:
        percolith.connect(percolith.open("a.dump")[0], 1.5, molecules=True)
    with ThreadPoolExecutor(2) as pool, pytest.warns(percolith.PercolithWarning) as run:
        results = percolith.analyze(
            "a.dump", 1.5, molecules=True, executor=pool if workers else None
        )
    assert [str(each.message) for each in run] == results.warnings == [str(single[0].message)]


def test_species_by_residue():
    names = {"mol_id": [1, 1, 1, 2, 2, 2, 3, 3, 3], "mol_type": ["W"] * 3 + ["HOH"] * 6}
    names["atom_name"] = ["OW", "HW1", "HW2"] * 3
    frame, options = (
        split_waters()[1],
        {"molecules": True, "analyses": {"species": {"residues": True}}},
    )
    found = percolith.analyze(frame.replace(attributes=names), 3.0, **options).table("species")
    assert found["formula"].tolist() == ["(HOH)(W)", "(HOH)"]
    with pytest.raises(SettingsError, match="no residues"):
        percolith.analyze(frame, 3.0, **options)


def test_a_virtual_site_is_no_species_and_no_node():
    positions = [[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0], [0.1, 0.1, 0]]
    water = percolith.Frame.from_arrays(
        ["O", "H", "H", "M"], positions, masses=[16, 1, 1, 0], bonds=[(0, 1), (0, 2)]
    )
    results = percolith.analyze(water, rules.BondRule(), analyses=["species", "coordination"])
    assert results.table("species")["formula"].tolist() == ["H2O"]
    assert results.frames["degree"].tolist() == [4 / 3]


def test_only_an_analysis_that_looks_at_no_links_does_without_a_rule(cli):
    percolith.write("a.xyz", percolith.Frame.from_arrays("Ar", [[0, 0, 0]], [2, 3, 4]))
    row = percolith.analyze("a.xyz", analyses="critical", pbc="xy").frames.to_pandas().iloc[0]
    assert (row["critical_1d"], row["critical_2d"], np.isnan(row["critical_3d"])) == (2, 3, True)
    Path("job.toml").write_text('[general]\nfile_location = "a.xyz"\n[analysis.critical]')
    assert cli("run", "job.toml").stdout == cli("critical", "a.xyz").stdout != ""
    for rule, message in ((None, "clusters needs a rule"), (rules.BondRule, "a rule must be")):
        with pytest.raises(SettingsError, match=message):
            percolith.analyze("a.xyz", rule)


def test_a_run_stops_with_the_frame_that_meets_its_condition():
    taken = []
    stream = (taken.append(frame) or frame for frame in gel())
    rule = rules.BondRule("gel.local")
    for source in (stream, "gel.dump"):
        results = percolith.analyze(
            source, rule, until=lambda row: row["largest_cluster_size"] == 3
        )
        assert results.frames.tolist() == [0, 1, 2]
    assert len(taken) == 3


@pytest.mark.parametrize("cell", ["skewed", "thin", "slab", "open"])
@pytest.mark.parametrize("name", ["out.xyz", "out.dump.gz"])
@pytest.mark.filterwarnings("ignore:nothing can percolate")
def test_labelled_frames(cell, name):
    frames = [brute.system(cell, seed) for seed in range(2)]
    percolith.analyze(frames, 1.1, label=name, whole=True)
    for frame, written in zip(frames, percolith.open(name), strict=True):
        near = brute.neighbors(frame, lambda a, b: 1.1)
        links = {(i, j, shift) for i, around in enumerate(near) for j, shift in around}
        clusters, columns = brute.components(frame, range(30), links, 2), written.attributes
        assert (columns["cluster"] >= 0).sum() == sum(len(each.atoms) for each in clusters)
        for number, each in enumerate(clusters):
            expected = {
                "cluster": number,
                "cluster_size": len(each.atoms),
                "dimension": each.dimension,
            }
            assert all((columns[key][each.atoms] == value).all() for key, value in expected.items())
            if not each.dimension:
                spread = written.positions[each.atoms].var(axis=0).sum()
                assert spread == pytest.approx(each.radius**2)


def split_waters():
    """Two touching molecules that each lie across a face of the cell, and a lone one."""
    molecule = np.array([[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]])
    whole = np.vstack(
        [molecule + np.array(at) for at in ([-0.3, 5, -1], [-0.3, 5, 1.8], [6, -0.2, 6])]
    )
    return whole, percolith.Frame.from_arrays(["O", "H", "H"] * 3, whole % 12, [12] * 3)


@pytest.mark.parametrize("molecules", [False, True])
def test_whole_clusters_have_whole_molecules(molecules):
    whole, frame = split_waters()
    percolith.analyze(frame, "O-O", cutoff=3, molecules=molecules, label="out.xyz", whole=True)
    atoms = ase.io.read("out.xyz")
    assert atoms.arrays["cluster"].tolist() == [0, molecules - 1, molecules - 1] * 2 + [-1] * 3
    for part in (slice(0, 6), slice(6, 9)):
        assert np.ptp(atoms.positions[part] - whole[part], axis=0) == pytest.approx([0] * 3)


def test_a_cluster_by_mass_and_in_other_packages():
    whole, frame = split_waters()
    clusters = percolith.connect(frame, 3.0, molecules=True).clusters()
    atoms, universe = clusters[0].to_ase(), clusters[0].to_mdanalysis()
    assert np.ptp(atoms.positions - whole[:6], axis=0) == pytest.approx([0] * 3)
    [row] = clusters.to_pandas().to_dict("records")
    assert [row[axis] for axis in "xyz"] == pytest.approx(atoms.get_center_of_mass() % 12, abs=1e-3)
    assert row["weighted_gyration_radius"] == pytest.approx(
        universe.atoms.radius_of_gyration(), 1e-3
    )
    assert (row["formula"], row["size"]) == ("H4O2", 2)


def test_pdb_has_the_cluster_as_its_b_factor_however_many_there_are():
    sites = np.array(list(np.ndindex(11, 11, 11))) * 3.0
    frame = percolith.Frame.from_arrays("Ar", sites, [33] * 3)
    with pytest.warns(percolith.PercolithWarning, match="nothing is linked"):
        percolith.analyze(frame, 1.0, min_cluster_size=1, label="out.pdb")
    assert percolith.open("out.pdb")[0].attributes["b_factor"].tolist() == list(range(1331))
    with pytest.raises(SettingsError, match="a format that can hold"):
        percolith.analyze(frame, 1.0, label="out.gro")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--cutoff", "1", "--min-size", "0"], "--min-size must be"),
        (["--cutoff", "1", "--wall-distance", "1"], "--wall-distance needs walls"),
        (["--cutoff", "1", "--where", "q > 1"], "--where: the frame has no attribute"),
        (["--cutoff", "1", "--select", "@Zz"], "--select: "),
        (["--cutoff", "1", "--dimension", "4"], "--dimension must be"),
        (["--cutoff", "1", "--contact", "0"], "exclude each other"),
        (["--cutoff", "1", "--radii", "2"], "--radii goes with --contact"),
        (["--cutoff", "1", "--whole"], "--whole is for the file of --label"),
        (["--cutoff", "1", "--walls", "y", "--dimension", "1"], "leave out --dimension"),
        (["--contact", "0"], "--radii must be"),
        (["--hbonds"], "name them with --type-map"),
        (["--bonds", "topology"], "lists no bonds"),
    ],
)
def test_the_command_line_names_its_own_options(cli, words, message):
    gel()
    done = cli("clusters", "gel.dump", *words)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr
