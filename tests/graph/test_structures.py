"""Other programs read the structure files, and find the same bonds."""

import subprocess

import numpy as np
import pytest
from graph.systems import HYDROGEN_BOND, ice

import percolith
from percolith import Frame, PercolithWarning, SettingsError, graph


@pytest.fixture(params=["rectangular", "skewed"])
def network(request):
    """Covalent and hydrogen bonds, on nodes whose indices have gaps."""
    frame = ice(noise=0.02, timestep=5)
    if request.param == "skewed":
        shear = np.array([[1, 0, 0], [0.05, 1, 0], [-0.04, 0.03, 1]])
        frame = frame.replace(positions=frame.positions @ shear, lattice=frame.lattice @ shear)
    matches = HYDROGEN_BOND.search(frame)
    return graph.from_matches(frame, matches, [(0, 1), (1, 2)], nodes=np.arange(192) % 7 != 2)


def bonds(network):
    return np.searchsorted(network.nodes, network.edges).tolist()


@pytest.mark.parametrize("extension", ["pdb", "mol2", "data"])
def test_chemfiles_finds_the_same_bonds(network, tmp_path, extension):
    chemfiles = pytest.importorskip("chemfiles")
    path = network.write(tmp_path / "new" / f"ice.{extension}")
    assert path == tmp_path / "new" / f"ice.5.{extension}"
    with chemfiles.Trajectory(str(path), "r", "LAMMPS Data" if extension == "data" else "") as file:
        frame = file.read()
    assert frame.topology.bonds.tolist() == bonds(network)
    expected = np.transpose([network.node_attributes[axis] for axis in "xyz"])
    np.testing.assert_allclose(frame.positions, expected, atol=1e-3)
    if extension != "data":
        assert [atom.name for atom in frame.atoms] == network.node_attributes["atom_type"].tolist()


@pytest.mark.parametrize(
    ("extension", "records"),
    [("pdb", ["CRYST1", "HETATM", "CONECT"]), ("mol2", ["MOLECULE", "ATOM", "BOND", "FF_PBC"])],
)
def test_the_records_and_the_cell(network, tmp_path, extension, records):
    path = network.write(tmp_path / f"ice.{extension}")
    starts = [line.removeprefix("@<TRIPOS>") for line in path.read_text().splitlines()]
    if network.lattice[1, 0]:
        records = [name.replace("FF_PBC", "CRYSIN") for name in records]
    assert [name for name in records if any(line.startswith(name) for line in starts)] == records
    np.testing.assert_allclose(percolith.open(path)[0].lattice, network.lattice, atol=5e-3)


def test_lammps_loads_the_data_file(network, tmp_path, tool):
    path = network.write(tmp_path / "ice.data")
    script = f"""
        atom_style full
        bond_style zero
        pair_style zero 3.0
        read_data {path.name}
        pair_coeff * *
        bond_coeff *
        compute ends all property/local btype batom1 batom2
        compute length all bond/local dist
        dump out all local 1 bonds.txt c_ends[*] c_length
        run 0
        print "total mass $(mass(all))"
    """
    done = subprocess.run(
        [tool("lmp"), "-log", "none"], input=script, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    rows = np.loadtxt(tmp_path / "bonds.txt", skiprows=9)
    found = sorted((sorted([int(a) - 1, int(b) - 1]), length) for _, a, b, length in rows)
    assert [ends for ends, _ in found] == bonds(network)
    np.testing.assert_allclose(
        [d for _, d in found], network.edge_attributes["distance"], atol=1e-4
    )
    assert set(rows[:, 0]) == {1}, "O–H and H–O are one type"
    mass = np.where(network.node_attributes["element"] == "O", 15.999, 1.008).sum()
    assert float(done.stdout.rsplit("total mass", 1)[1].split()[0]) == pytest.approx(mass, rel=1e-3)


def test_a_name_falls_back_from_type_to_name_to_element(tmp_path):
    network = graph.from_bonds(Frame.from_arrays("O", [[0, 0, 0]]))
    network.node_attributes.update(atom_type=["OW"], atom_name=["O1"])
    for attribute, name in [("atom_type", "OW"), ("atom_name", "O1"), ("element", "O")]:
        lines = network.write(tmp_path / "atom.pdb").read_text().splitlines()
        assert [line[12:16].strip() for line in lines if line.startswith("HETATM")] == [name]
        del network.node_attributes[attribute]
    del network.node_attributes["x"]
    with pytest.raises(SettingsError, match="x, y and z"):
        network.write(tmp_path / "atom.pdb")


def test_edges_that_no_bond_can_hold_are_reported(tmp_path):
    frame = Frame.from_arrays("C", [[0, 0, 0], [1, 0, 0]], [2, 9, 9])
    with pytest.warns(PercolithWarning, match="3 edges lead to"):
        graph.from_cutoffs(frame, 2.0).write(tmp_path / "chain.pdb")
