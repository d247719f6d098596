//! What the adapters of other packages need beyond columns, in `percolith._native.frame`.

use std::collections::BTreeMap;
use std::sync::Arc;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use percolith_ffi::handle::frame::{Frame, Matrix, Residue, Topology, Vec3};
use percolith_ffi::handle::io::packages;
use pyo3::prelude::*;

use super::PyFrame;
use crate::error::{detached, exception};

/// The name, number, chain and insertion code of a residue, and the atom behind its last.
type ResidueRow = (String, i64, String, String, u32);

/// The frame with a topology of its columns and these parts.
#[pyfunction]
#[pyo3(signature = (frame, *, bonds=None, lists_some_bonds=false, residues=None, molecules=None))]
fn with_topology(
    frame: &PyFrame,
    bonds: Option<PyReadonlyArray2<'_, u32>>,
    lists_some_bonds: bool,
    residues: Option<Vec<ResidueRow>>,
    molecules: Option<PyReadonlyArray1<'_, i64>>,
) -> PyResult<PyFrame> {
    let mut topology = Arc::unwrap_or_clone(Topology::outline(&frame.0));
    if let Some(bonds) = bonds {
        topology.bonds = Some(bonds.as_slice()?.as_chunks().0.to_vec());
    }
    if let Some(rows) = residues {
        let residues = rows.into_iter().scan(0, |start, (name, number, chain, code, end)| {
            let atoms = std::mem::replace(start, end)..end;
            Some(Residue { name, number, chain, insertion: code.chars().next(), atoms })
        });
        topology.residues = residues.collect();
    }
    topology.lists_some_bonds = lists_some_bonds;
    topology.molecule_numbers = molecules.map(|numbers| numbers.as_array().to_vec());
    topology.validate().map_err(exception)?;
    Ok(PyFrame(Frame { topology: Some(Arc::new(topology)), ..Frame::clone(&frame.0) }.into()))
}

/// A frame of another package's numbers, with its lengths in Å and a note of how to take them.
#[pyfunction]
#[pyo3(signature = (frame, style, units, *, single_precision=false, from_lammps=false))]
fn adopt(
    frame: &PyFrame,
    style: Option<&str>,
    units: BTreeMap<String, String>,
    single_precision: bool,
    from_lammps: bool,
) -> PyResult<PyFrame> {
    let mut frame = Frame::clone(&frame.0);
    frame.provenance.single_precision = single_precision;
    frame.provenance.has_lammps_molecule_ids = from_lammps;
    Ok(PyFrame(packages::adopt(frame, style, &units).map_err(exception)?.into()))
}

/// The frame in MDAnalysis's units and orientation.
#[pyfunction]
fn for_mdanalysis(py: Python<'_>, frame: &PyFrame) -> PyResult<PyFrame> {
    detached(py, || Ok(PyFrame(packages::for_mdanalysis(&frame.0)?.into())))
}

/// The frame in the units that pymatgen has from VASP.
#[pyfunction]
fn for_pymatgen(py: Python<'_>, frame: &PyFrame) -> PyResult<PyFrame> {
    detached(py, || Ok(PyFrame(packages::for_pymatgen(&frame.0).into())))
}

/// The lattice with these lengths and angles, and its periodic axes.
#[pyfunction]
fn cell_of(lengths: Vec3, angles: Vec3) -> PyResult<(Option<Matrix>, [bool; 3])> {
    let frame = packages::with_cell(lengths, angles).map_err(exception)?;
    Ok((frame.cell.map(|cell| cell.lattice), frame.declared_pbc.unwrap_or([true; 3])))
}

/// Whether the frame's source says anything of bonds.
#[pyfunction]
fn lists_bonds(frame: &PyFrame) -> bool {
    frame.0.listed_bonds().is_some()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(with_topology, module)?)?;
    module.add_function(wrap_pyfunction!(adopt, module)?)?;
    module.add_function(wrap_pyfunction!(for_mdanalysis, module)?)?;
    module.add_function(wrap_pyfunction!(for_pymatgen, module)?)?;
    module.add_function(wrap_pyfunction!(cell_of, module)?)?;
    module.add_function(wrap_pyfunction!(lists_bonds, module)?)
}
