"""Other projects' test files read as their own programs read them."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from formats.samples import bonds, columns
from numpy.testing import assert_allclose, assert_array_equal

import percolith

pytestmark = pytest.mark.filterwarnings("ignore")

PEER_FORMATS = {".lmp": "LAMMPS Data", ".ncrst": "Amber Restart"}


def files(folder, pattern="*"):
    found = sorted(folder.glob(pattern))
    assert found
    return found


def check_against_chemfiles(path, chemfiles):
    ours = percolith.open(path)
    theirs = chemfiles.Trajectory(str(path), "r", PEER_FORMATS.get(path.suffix, ""))
    assert len(ours) == theirs.nsteps
    for index in sorted({0, len(ours) // 2, len(ours) - 1}):
        frame, peer = ours[index], theirs.read_step(index) if index else theirs.read()
        assert_allclose(frame.positions, np.reshape(peer.positions, (-1, 3)), rtol=3e-7, atol=1e-9)
        lattice = np.zeros((3, 3)) if frame.lattice is None else frame.lattice
        assert_allclose(lattice, peer.cell.matrix.T, rtol=3e-7, atol=1e-9)
        if peer.has_velocities() and np.any(peer.velocities):
            assert_allclose(frame.velocities, peer.velocities, rtol=3e-7)
        if path.suffix in (".pdb", ".gro", ".mol2", ".psf"):
            assert frame.attributes["atom_name"].tolist() == [atom.name for atom in peer.atoms]
        if ".xyz" in path.suffixes:
            assert frame.symbols.tolist() == [atom.name for atom in peer.atoms]
        if path.suffix in (".mol2", ".psf"):
            assert bonds(frame) == sorted(np.reshape(peer.topology.bonds, (-1, 2)).tolist())
        if path.name in ("MOF-5.pdb", "odd-start.pdb"):
            assert bonds(frame) == peer.topology.bonds.tolist()
            assert frame.symbols.tolist() == [atom.type for atom in peer.atoms]


def test_mixed_files_read_as_in_chemfiles(corpus):
    chemfiles = pytest.importorskip("chemfiles")
    failed = {}
    # chemfiles 0.10.4 never returns from whitespaces.lmp.
    for path in (path for path in files(corpus / "mixed") if path.name != "whitespaces.lmp"):
        try:
            check_against_chemfiles(path, chemfiles)
        except (AssertionError, percolith.FormatError) as error:
            failed[path.name] = str(error)[:400]
    assert not failed, json.dumps(failed, indent=1)


def test_data_file_with_odd_spaces(corpus):
    assert percolith.open(corpus / "mixed/whitespaces.lmp")[0].positions.tolist() == [[5, 5, 5]]


def test_content_alone_shows_each_format(corpus, tmp_path):
    for path in files(corpus / "mixed") + files(corpus / "con/valid") + files(corpus / "amber"):
        options = {}
        if ".crd" in path.name:
            name = "tz2.parm7" if "tz2" in path.name else "ala2.99sb.mbondi2.parm7"
            options = {"topology": path.with_name(name)}
        nameless = shutil.copy(path, tmp_path / "nameless")
        assert percolith.open(nameless, **options).format == percolith.open(path, **options).format


def test_con_files_read_as_in_readcon(corpus, tmp_path):
    readcon = pytest.importorskip("readcon")
    for path in files(corpus / "con/valid"):
        ours = percolith.read_all_frames(path)
        percolith.write(tmp_path / "again.con", ours)
        again = percolith.read_all_frames(tmp_path / "again.con")
        assert list(map(columns, again)) == list(map(columns, ours))
        for source in (path, tmp_path / "again.con"):
            for frame, peer in zip(ours, readcon.read_con(str(source)), strict=True):
                atoms = peer.atoms
                assert frame.positions.tolist() == [[a.x, a.y, a.z] for a in atoms]
                assert frame.symbols.tolist() == [a.symbol for a in atoms]
                assert frame.fixed.tolist() == [list(a.fixed) for a in atoms]
                assert frame.atom_ids.tolist() == [a.atom_id for a in atoms]
                assert frame.masses.tolist() == [a.mass for a in atoms]
                assert np.linalg.norm(frame.lattice, axis=1).tolist() == list(peer.cell)
                assert frame.energy() == peer.energy
                assert peer.metadata.items() <= frame.metadata.items()
                assert frame.metadata["con_header"] == [peer.prebox_header[0], *peer.postbox_header]
                assert (frame.velocities is not None) == peer.has_velocities
                if peer.has_velocities:
                    assert frame.velocities.tolist() == [[a.vx, a.vy, a.vz] for a in atoms]
                if peer.has_forces:
                    assert frame.forces.tolist() == [[a.fx, a.fy, a.fz] for a in atoms]
                if atoms[0].charge is not None:
                    assert frame.attributes["charges"].tolist() == [a.charge for a in atoms]
                    assert frame.attributes["spins"].tolist() == [a.spin for a in atoms]
                    assert frame.attributes["magmoms"].tolist() == [
                        [a.mx, a.my, a.mz] for a in atoms
                    ]


def test_con_golden_values(corpus):
    for path in files(corpus / "con/golden"):
        golden = json.loads(path.read_text())
        name = path.stem.replace("column-4", "column4").replace("-", "_")
        frame = percolith.open(corpus / f"con/valid/{name}.con")[0]
        assert frame.spec_version == golden["spec_version"]
        for key in ("fixed", "positions", "atom_ids", "symbols"):
            assert getattr(frame, key).tolist() == golden[key]


def test_invalid_con_files_are_refused_for_their_cause(corpus):
    causes = {
        "column4_out_of_range": 'line 12: expected a mask from 0 to 7, found "8"',
        "missing_spec_version": 'line 2: the JSON has no "con_spec_version"',
        "tiny_cuh2_strict_invalid": 'line 12: expected a mask from 0 to 7, found "8"',
        "unknown_section": 'line 2: unknown section "not_a_real_section"',
        "unsupported_spec_version": 'line 2: "con_spec_version" 4 is not supported',
        "v3_bad_units": "line 2: .* not a unit of length",
        "v3_missing_units": 'line 2: version 3 requires "units"',
        "validate_true_missing_sections": 'line 2: "validate": true requires the key "sections"',
    }
    for path in files(corpus / "con/invalid"):
        with pytest.raises(
            percolith.FormatError, match=f"{path.name}, frame 0, {causes[path.stem]}"
        ):
            percolith.read_all_frames(path)


@pytest.fixture
def cpptraj(tmp_path):
    program = shutil.which("cpptraj") or shutil.which("cpptraj", path=Path(sys.executable).parent)
    if not program:
        pytest.skip("cpptraj is not installed")

    def run(*lines):
        script = "\n".join(map(str, lines)) + "\nrun\n"
        done = subprocess.run(program, input=script, text=True, cwd=tmp_path, capture_output=True)
        assert "Error" not in done.stdout + done.stderr, done.stdout + done.stderr

    return run


def as_cpptraj_reads(cpptraj, folder, topology, path):
    """The variables of the NetCDF file that cpptraj makes of a trajectory, read by SciPy."""
    netcdf = pytest.importorskip("scipy.io")
    cpptraj(f"parm {topology}", f"trajin {path}", "trajout peer.nc")
    with netcdf.netcdf_file(folder / "peer.nc", mmap=False) as file:
        return {name: variable[:] for name, variable in file.variables.items()}


ALA2 = "ala2.99sb.mbondi2.parm7"


@pytest.mark.parametrize(
    ("topology", "name"),
    [
        *[(ALA2, f"rem.{kind}.00{replica}") for kind in ("crd", "nc") for replica in range(4)],
        *[("tz2.parm7", f"tz2.{kind}") for kind in ("crd.gz", "nc", "pdb", "rst7")],
        ("tz2.truncoct.parm7", "tz2.truncoct.nc"),
        ("ala3.psf", "ala3.dcd"),
    ],
)
def test_amber_files_read_as_in_cpptraj(corpus, cpptraj, tmp_path, topology, name):
    topology, path = corpus / "amber" / topology, corpus / "amber" / name
    peer = as_cpptraj_reads(cpptraj, tmp_path, topology, path)
    ours = percolith.read_all_frames(path, topology=topology)
    assert_allclose([frame.positions for frame in ours], peer["coordinates"], rtol=1e-7)
    if "cell_lengths" in peer:
        assert_allclose([np.linalg.norm(f.lattice, axis=1) for f in ours], peer["cell_lengths"])
    else:
        assert ours[0].lattice is None
    if name.startswith("rem"):
        assert_array_equal([frame.metadata["temperature"] for frame in ours], peer["temp0"])


@pytest.mark.parametrize("name", [ALA2, "tz2.parm7", "tz2.truncoct.parm7", "ala3.psf"])
def test_topologies_read_as_in_cpptraj(corpus, cpptraj, tmp_path, name):
    cpptraj(f"parm {corpus / 'amber' / name}", "atominfo * out atoms", "bondinfo * out bonds")
    frame = percolith.open(corpus / "amber" / name)[0]
    rows = np.array([line.split() for line in (tmp_path / "atoms").read_text().splitlines()[1:]])
    for column, key in ((1, "atom_name"), (3, "mol_type"), (5, "atom_type")):
        assert_array_equal(frame.attributes[key], rows[:, column])
    assert_allclose(frame.attributes["charge"], rows[:, 6].astype(float), atol=6e-5)
    assert_allclose(frame.masses, rows[:, 7].astype(float), atol=6e-5)
    listed = [line.split()[-4:-2] for line in (tmp_path / "bonds").read_text().splitlines()[1:]]
    assert bonds(frame) == sorted(sorted(int(atom) - 1 for atom in pair) for pair in listed)


@pytest.mark.parametrize("extension", ["nc", "ncrst", "rst7", "mdcrd", "pdb"])
def test_cpptraj_reads_what_is_written(corpus, cpptraj, tmp_path, extension):
    topology = corpus / "amber/tz2.truncoct.parm7"
    ours = percolith.open(corpus / "amber/tz2.truncoct.nc", topology)[
        : 1 if "rst" in extension else 2
    ]
    percolith.write(tmp_path / f"ours.{extension}", ours)
    peer = as_cpptraj_reads(cpptraj, tmp_path, topology, tmp_path / f"ours.{extension}")
    assert_allclose(peer["coordinates"], [frame.positions for frame in ours], atol=6e-4)
    assert_allclose(peer["cell_lengths"][0], np.linalg.norm(ours[0].lattice, axis=1), atol=6e-4)
    assert_allclose(peer["cell_angles"], 109.4712, atol=2e-3)
