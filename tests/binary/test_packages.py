"""Files that open through ASE, MDAnalysis and netCDF4."""

import importlib.util
import json
import pickle

import ase.build
import ase.io
import MDAnalysis
import netCDF4
import numpy as np
import psutil
import pytest
from formats import samples
from numpy.testing import assert_allclose, assert_array_equal

import percolith
from percolith import FormatError, PercolithWarning
from percolith.io.packages import ase as through_ase

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")


def crystals(count=5):
    images = [ase.build.bulk("NaCl", "rocksalt", 5.6) * (2, 2, 1 + k % 2) for k in range(count)]
    for seed, atoms in enumerate(images):
        atoms.rattle(seed=seed)
        atoms.set_velocities(atoms.positions / 100)
    return images


def assert_are(frames, images):
    assert frames.atom_counts == list(map(len, images))
    for frame, atoms in zip(frames, images, strict=True):
        assert frame.symbols.tolist() == atoms.get_chemical_symbols()
        assert_allclose(frame.positions, atoms.positions, atol=1e-6)
        assert_allclose(frame.lattice, atoms.cell.array, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "count"), [("a@1.traj", 5), ("a.db", 5), ("a.json", 5), ("a.xsf.gz", 1), ("a.gen", 1)]
)
def test_formats_of_ase(tmp_path, name, count):
    images = crystals(count)
    ase.io.write(tmp_path / name, images)
    frames = percolith.open(tmp_path / name)
    assert frames.format == "ase"
    assert_are(frames, images)
    assert_are(pickle.loads(pickle.dumps(frames[::-2])), images[::-2])


def test_content_or_a_name_chooses_the_format_of_ase(tmp_path):
    ase.io.write(tmp_path / "a.xyz", crystals(), format="traj")
    assert_are(percolith.open(tmp_path / "a.xyz"), crystals())
    ase.io.write(tmp_path / "b.txt", crystals(1), format="gen")
    assert_are(percolith.open(tmp_path / "b.txt", format="ase:gen"), crystals(1))


def test_a_file_without_an_index_is_not_held_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(through_ase, "_KEPT_FRAMES", 2)
    ase.io.write(tmp_path / "a.json", crystals(7))
    assert_are(percolith.open(tmp_path / "a.json")[::-1], crystals(7)[::-1])


def test_a_long_series_keeps_few_files_open(tmp_path):
    for number in range(30):
        ase.io.write(tmp_path / f"{number}.traj", crystals(1))
    frames = percolith.open(tmp_path / "*.traj")
    assert_are(frames, crystals(1) * 30)
    assert len([file for file in psutil.Process().open_files() if ".traj" in file.path]) < 12


def test_commands_take_them(tmp_path, cli):
    ase.io.write(tmp_path / "a.traj", crystals()[::2])
    percolith.convert(tmp_path / "a.traj", tmp_path / "a.xyz")
    assert_allclose(
        percolith.open(tmp_path / "a.xyz")[0].to_ase().get_momenta(), crystals()[0].get_momenta()
    )
    outputs = []
    for name in ("a.traj", "a.xyz"):
        (tmp_path / "a.in").write_text(f"parm {name}\ntrajin {name}\ndistance @1 @2 out d.dat\n")
        assert cli("actions", "-i", "a.in").returncode == 0
        done = cli("clusters", name, "--link", "Na-Cl", "--cutoff", "3", "--threads", "2", "--json")
        assert done.returncode == 0, done.stderr
        outputs.append(
            (json.loads(done.stdout.replace(name, "")), (tmp_path / "d.dat").read_text())
        )
    assert outputs[0] == outputs[1]


@pytest.mark.parametrize("name", ["coordinates/test.h5md", "trzfile.trz", "adk_closed.dms"])
def test_formats_of_mdanalysis(mdanalysis_data, name):
    path = mdanalysis_data / name
    topology = mdanalysis_data / "trz_psf.psf" if name.endswith("trz") else None
    frames, universe = percolith.open(path, topology), MDAnalysis.Universe(topology or path, path)
    for frame, step in zip(frames, universe.trajectory, strict=True):
        assert_array_equal(frame.positions, step.positions)
        if step.has_velocities:
            assert_array_equal(frame.velocities, step.velocities)
        if step.dimensions is not None:
            assert_allclose(frame.lattice, step.triclinic_dimensions, atol=1e-4)
    if hasattr(universe.atoms, "names"):
        assert_array_equal(frame.topology.names, universe.atoms.names)
        assert len(frame.topology.bonds) == len(universe.bonds)


def test_h5md_with_a_topology_is_its_trr(mdanalysis_data):
    topology = mdanalysis_data / "cobrotoxin.pdb"
    found, expected = (
        percolith.open(mdanalysis_data / f"cobrotoxin.{kind}", topology)[2]
        for kind in ("h5md", "trr")
    )
    assert (found.time(), found.timestep) == (expected.time(), expected.timestep)
    assert_array_equal(found.symbols, expected.symbols)
    assert_allclose(found.positions, expected.positions, rtol=1e-5)
    assert_allclose(found.forces, expected.forces, rtol=1e-5)


def test_a_topology_of_mdanalysis_has_no_positions(mdanalysis_data):
    with pytest.warns(PercolithWarning, match="is a topology"):
        frame = percolith.open(mdanalysis_data / "C12x64.xml.bz2")[0]
    assert len(frame.topology.molecules) == 65


@pytest.mark.parametrize("extension", ["nc", "ncrst"])
def test_netcdf_4_reads_like_the_classic_file(tmp_path, extension):
    classic, _ = samples.written(tmp_path, extension)
    path = tmp_path / f"four.{extension}"
    with netCDF4.Dataset(classic) as source, netCDF4.Dataset(path, "w", format="NETCDF4") as copy:
        copy.setncatts(source.__dict__)
        for name, dimension in source.dimensions.items():
            copy.createDimension(name, None if dimension.isunlimited() else len(dimension))
        for name, variable in source.variables.items():
            made = copy.createVariable(name, variable.dtype, variable.dimensions, zlib=True)
            made.setncatts(variable.__dict__)
            for each in (made, variable):
                each.set_auto_maskandscale(False)
            made[...] = variable[...]
    frames = percolith.open(path)
    assert frames.format == "netcdf4"
    assert list(map(samples.columns, frames)) == list(map(samples.columns, percolith.open(classic)))


@pytest.mark.parametrize(
    ("name", "content", "packages"),
    [
        ("a.traj", b"- of UlmASE-Trajectory  ", "ase"),
        ("a.h5md", b"\x89HDF\r\n\x1a\n", "MDAnalysis h5py"),
        ("a.nc", b"\x89HDF\r\n\x1a\n_NCProperties", "netCDF4"),
    ],
)
def test_damage_and_a_missing_package_are_one_line(tmp_path, monkeypatch, name, content, packages):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(FormatError, match=rf"{name}: \w+ cannot read it: [^\n]+--format\)$"):
        percolith.open(tmp_path / name)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(FormatError, match=f"{name}: .*pip install {packages}$"):
        percolith.open(tmp_path / name)
    (tmp_path / "a.gen").write_bytes(np.arange(9).tobytes())
    with pytest.raises(FormatError, match="ASE and MDAnalysis open where those are installed"):
        percolith.open(tmp_path / "a.gen")
