"""Files that Tinker, DL_POLY, CHARMM and two databases wrote, which MDAnalysis and ASE ship."""

from pathlib import Path

import ase.io
import gemmi
import MDAnalysis
import numpy as np
import pytest
from formats.samples import bonds
from numpy.testing import assert_allclose

import percolith

ASE_DATA = Path(ase.__file__).parent / "test" / "testdata"

pytestmark = pytest.mark.filterwarnings("error::percolith.PercolithWarning")


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("coordinates/new_hexane.arc", "ARC"),
        ("coordinates/test.txyz", "TXYZ"),
        ("dlpoly/CONFIG", "CONFIG"),
        ("dlpoly/CONFIG_order", "CONFIG"),
        ("dlpoly/HISTORY", "HISTORY"),
        ("dlpoly/HISTORY_classic", "HISTORY"),
        ("adk_open.crd", "CRD"),
    ],
)
def test_older_codes_agree_with_mdanalysis(mdanalysis_data, name, format):
    frames = percolith.open(mdanalysis_data / name)
    universe = MDAnalysis.Universe(mdanalysis_data / name, format=format, to_guess=())
    for frame, step in zip(frames, universe.trajectory, strict=True):
        assert list(frame.topology.names) == list(universe.atoms.names)
        assert_allclose(frame.positions, step.positions, atol=1e-5)
        if step.dimensions is None:
            assert frame.lattice is None
        else:
            cell = step.triclinic_dimensions
            assert_allclose(frame.lattice @ frame.lattice.T, cell @ cell.T, atol=1e-3)
    if hasattr(universe, "bonds"):
        assert bonds(frame) == sorted(universe.bonds.indices.tolist())
        assert len(frame.topology.molecules) == universe.atoms.n_fragments
    if format == "CRD":
        assert frame.topology.residue_indices.tolist() == universe.atoms.resindices.tolist()


@pytest.mark.parametrize("name", ["1YJP.cif", "7ETN.cif.gz"])
def test_the_protein_data_bank_agrees_with_gemmi(mdanalysis_data, name):
    path = mdanalysis_data / "mmcif" / name
    (frame,) = percolith.open(path)
    structure = gemmi.read_structure(str(path), merge_chain_parts=False)
    atoms = [site.atom for site in structure[0].all()]
    assert list(frame.symbols) == [atom.element.name for atom in atoms]
    assert list(frame.topology.names) == [atom.name for atom in atoms]
    assert len(frame.topology.residues) == sum(map(len, structure[0]))
    assert_allclose(frame.positions, [atom.pos.tolist() for atom in atoms])
    assert_allclose(frame.lattice.T, structure.cell.orth.mat.tolist(), atol=1e-9)


@pytest.mark.filterwarnings("ignore:crystal system")
def test_the_crystallography_open_database_agrees_with_ase():
    paths = sorted(ASE_DATA.rglob("cod_*.cif"))
    assert paths
    for path in paths:
        (frame,), atoms = percolith.open(path), ase.io.read(path)
        assert_allclose(frame.lattice, atoms.cell, atol=1e-9)
        apart = (frame.positions @ np.linalg.inv(frame.lattice))[:, None] - (
            atoms.get_scaled_positions()
        )
        ours, theirs = np.nonzero(abs(apart - apart.round()).max(axis=2) < 1e-3)
        assert list(ours) == sorted(theirs) == list(range(len(atoms))), path
        assert list(frame.symbols) == list(atoms.symbols[theirs]), path
