//! Files as cpptraj lays them out, for the scripts of actions.
//!
//! These writers number each frame by its step, which the script sets to its place in the run.

mod force_field;
mod mol2;
mod pdb;
mod psf;
pub mod rows;
mod xyz;

use std::path::Path;

pub use self::force_field::ForceField;
pub use self::mol2::Mol2Writer;
pub use self::pdb::{PdbLayout, PdbWriter};
pub use self::xyz::{XyzLayout, XyzRows, XyzTitles, XyzWriter};
pub use super::amber::netcdf::ensemble_size;
pub use super::amber::netcdf_writer::NetcdfWriter;
use super::amber::topology_writer;
use crate::io::{Writer, write_file};
use crate::model::{Frame, Topology};
use crate::{Error, Result, warning};

/// A format for topologies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TopologyFormat {
    Amber,
    Psf,
    Mol2,
}

/// The bonds that the source lists, completed by distance where it lists some or none.
pub fn all_bonds(frame: &Frame) -> Result<Vec<[u32; 2]>> {
    Ok(Topology::of(frame)?.bonds.clone().unwrap_or_default())
}

/// Writes the topology of a frame, and gives a warning for all that it lacks.
pub fn write_topology(path: &Path, format: TopologyFormat, frame: &Frame) -> Result<Vec<String>> {
    let compose = || {
        let (topology, bonds) = (Topology::outline(frame), all_bonds(frame)?);
        match format {
            TopologyFormat::Amber => {
                let parameters = ForceField::of(frame)?.parameters;
                if parameters.type_count() == 0 {
                    warning::warn("it has no force field, so it serves for analysis only");
                }
                topology_writer::write(frame, &topology, &bonds, parameters)
            }
            TopologyFormat::Psf => psf::write(frame, &topology, &bonds, &ForceField::of(frame)?),
            TopologyFormat::Mol2 => {
                let mut bytes = vec![];
                Mol2Writer::default().write(frame, &mut bytes).map(|()| bytes)
            }
        }
    };
    let (bytes, warnings) = warning::collect(compose);
    let named = |message: &str| format!("{}: {message}", path.display());
    let bytes = bytes.map_err(|error| match error {
        Error::Settings(cause) => Error::settings(named(&cause)),
        other => other,
    })?;
    write_file(path, &bytes)?;
    Ok(warnings.iter().map(|warning| named(warning)).collect())
}

/// Text that depends only on the topology of a frame, and is made again when that changes.
#[derive(Default)]
struct PerTopology<T>(Option<(std::sync::Arc<Topology>, T)>);

impl<T> PerTopology<T> {
    fn get(&mut self, frame: &Frame, make: impl FnOnce(&Topology) -> Result<T>) -> Result<&T> {
        let topology = Topology::outline(frame);
        let known = self
            .0
            .take()
            .filter(|(known, _)| std::sync::Arc::ptr_eq(known, &topology) || *known == topology);
        let made = known.map_or_else(|| make(&topology), |(_, made)| Ok(made))?;
        Ok(&self.0.insert((topology, made)).1)
    }
}
