"""GROMACS's run inputs, against GROMACS and MDAnalysis."""

import pickle
import re
import struct
from pathlib import Path

import MDAnalysis
import numpy as np
import pytest
from binary.gromacs_system import LATTICE, gmx, grompp
from numpy.testing import assert_allclose, assert_array_equal

import percolith
from percolith import FormatError, PercolithWarning

MIXTURE = Path(__file__).parents[1] / "formats" / "mixture.tpr"
RELEASES = ["2018", "2020", "2021", "2022-rc1", "2023", "2024", "2024_4", "2025_0", "2026_0"]
FILES = [
    "2lyz_gmx_5.0.2",
    "2lyz_gmx_2021_double",
    "ala_nnpot_gmx_2025_0",
    "Linear_Angle",
    *(f"all_bonded/dummy_{name}" for name in ["5.1", "2016", "2019-beta3", "2020_double"]),
    *(f"all_bonded/dummy_{name}" for name in RELEASES),
    *(f"virtual_sites/extra-interactions-{name}" for name in ["2016.3", *RELEASES]),
]


def assert_agrees_with_mdanalysis(path):
    frame, atoms = percolith.open(path)[0], MDAnalysis.Universe(path, to_guess=()).atoms
    topology = frame.topology
    assert_array_equal(topology.names, atoms.names)
    assert_array_equal(topology.types, atoms.types)
    assert_array_equal(frame.attributes["mol_type"], atoms.resnames)
    assert_array_equal(topology.residue_indices, atoms.resindices)
    assert_array_equal(topology.molecule_indices, atoms.molnums)
    assert_allclose(frame.masses, atoms.masses, rtol=1e-6)
    assert_allclose(topology.charges, atoms.charges, rtol=1e-6)
    assert topology.bonds.tolist() == sorted(map(sorted, atoms.bonds.indices.tolist()))
    if hasattr(atoms, "elements"):
        assert_array_equal(frame.symbols, np.where(atoms.elements, atoms.elements, atoms.names))
    assert_allclose(frame.positions, atoms.positions, rtol=1e-6)
    assert_allclose(frame.velocities, atoms.velocities, rtol=1e-6)


@pytest.mark.parametrize("name", FILES)
def test_each_release_agrees_with_mdanalysis(mdanalysis_data, name):
    assert_agrees_with_mdanalysis(mdanalysis_data / "tprs" / f"{name}.tpr")


def test_molecules_keep_their_virtual_sites():
    frame = percolith.open(MIXTURE)[0]
    assert frame.symbols.tolist() == [*"CCCCCC", *["O", "H", "H", "MW"] * 2, "Na"]
    assert list(map(len, frame.topology.molecules)) == [3, 3, 4, 4, 1]
    chains, waters = [[0, 1], [1, 2], [3, 4], [4, 5]], [[6, 7], [6, 8], [10, 11], [10, 12]]
    assert frame.topology.bonds.tolist() == chains + waters
    assert frame.masses[6:10].tolist() == [15.9994, 1.008, 1.008, 0]
    assert frame.metadata == {"title": "A mixture"}
    assert_allclose(frame.lattice, LATTICE)


def test_numbers_and_residues_are_those_that_gromacs_prints(tool, tmp_path):
    path = grompp(tool("gmx"), tmp_path)
    frame, dump = percolith.open(path)[0], gmx(tool("gmx"), tmp_path, "dump", "-s", path)
    for name, found in {"box": frame.lattice, "x": frame.positions, "v": frame.velocities}.items():
        rows = re.findall(rf"^ +{name}\[ *\d+\]=\{{(.*)\}}", dump, re.MULTILINE)
        assert_allclose(found / 10, [list(map(float, row.split(","))) for row in rows], rtol=1e-5)
    gmx(tool("gmx"), tmp_path, "editconf", "-f", path, "-o", "printed.gro")
    assert frame.topology.residues == percolith.open(tmp_path / "printed.gro")[0].topology.residues


def test_clusters_of_molecules_are_those_of_gmx_clustsize(tool, tmp_path):
    path = grompp(tool("gmx"), tmp_path, waters=150)
    percolith.convert(path, tmp_path / "run.trr")
    gmx(tool("gmx"), tmp_path, "clustsize", "-f", "run.trr", "-s", path, "-mol", "-cut", "0.25")
    count, largest = (
        np.loadtxt(tmp_path / name, comments=["#", "@"])[1]
        for name in ("nclust.xvg", "maxclust.xvg")
    )
    frame = percolith.open(tmp_path / "run.trr", topology=path)[0]
    sizes = molecule_cluster_sizes(frame, 2.5)
    assert 1 < largest < 150
    assert (len(sizes), max(sizes)) == (count, largest)


def molecule_cluster_sizes(frame, cutoff):
    from scipy.sparse import coo_array, csgraph

    pairs, molecules = percolith.neighbors(frame, cutoff), frame.topology.molecule_indices
    ends = molecules[pairs.i], molecules[pairs.j]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(molecules.max() + 1,) * 2)
    return np.bincount(csgraph.connected_components(graph, directed=False)[1])


def test_open_axes_and_bonds_between_molecules(tool, tmp_path):
    link = "[ intermolecular_interactions ]\n[ bonds ]\n3 4 6 0.5 100\n"
    walls = "pbc = xy\nnwall = 2\nwall-atomtype = CT CT\nwall-density = 1 1"
    frame = percolith.open(grompp(tool("gmx"), tmp_path, settings=walls, ending=link))[0]
    assert frame.pbc == (True, True, False)
    assert [2, 3] in frame.topology.bonds.tolist()
    assert len(frame.topology.molecules) == 5


@pytest.mark.parametrize("name", ["run.xtc", "run.gro"])
def test_frames_take_the_open_axes_of_their_run(tool, tmp_path, name):
    walls = "pbc = xy\nnwall = 2\nwall-atomtype = CT CT\nwall-density = 1 1"
    path = grompp(tool("gmx"), tmp_path, settings=walls)
    gmx(tool("gmx"), tmp_path, "trjconv", "-f", "conf.gro", "-s", path, "-o", name, answers="0")
    assert percolith.open(tmp_path / name)[0].pbc == (True, True, True)
    frames = percolith.open(tmp_path / name, topology=path)
    assert frames[0].pbc == pickle.loads(pickle.dumps(frames))[0].pbc == (True, True, False)


def changed(folder, place, number):
    content = bytearray(MIXTURE.read_bytes())
    content[place : place + 4] = struct.pack(">i", number)
    (folder / "changed.tpr").write_bytes(content)
    return folder / "changed.tpr"


def test_an_unknown_version_is_refused_by_number(tmp_path):
    place = MIXTURE.read_bytes().index(struct.pack(">2i", 4, 138)) + 4
    with pytest.raises(
        FormatError, match=rf"byte {place}: .* version 139 .* 100 to 138 .*editconf"
    ):
        percolith.open(changed(tmp_path, place, 139))


def test_files_before_gromacs_5_and_of_a_beta_are_refused(mdanalysis_data):
    with pytest.raises(FormatError, match=r"version 73 \(GROMACS 4.5.5\).*convert-tpr"):
        percolith.open(mdanalysis_data / "tprs/2lyz_gmx_4.5.5.tpr")
    with pytest.raises(FormatError, match="beta of GROMACS 2020"):
        percolith.open(mdanalysis_data / "tprs/all_bonded/dummy_2020-beta2.tpr")


def test_screw_boundaries_warn(tmp_path):
    last = (percolith.open(MIXTURE)[0].velocities[-1] / 10).astype(">f4").tobytes()
    with pytest.warns(PercolithWarning, match="pbc = screw"):
        percolith.open(changed(tmp_path, MIXTURE.read_bytes().index(last) + 12, 3))[0]


def test_a_count_of_molecules_sets_no_memory_aside(tmp_path):
    waters = MIXTURE.read_bytes().index(struct.pack(">5i", 1, 2, 4, 0, 0)) + 4
    with pytest.raises(FormatError, match="8000000007 atoms, but the file counts 15"):
        percolith.open(changed(tmp_path, waters, 2_000_000_000))
