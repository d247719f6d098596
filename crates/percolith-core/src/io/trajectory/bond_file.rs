//! A file of bonds for frames that come from anywhere.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::Trajectory;
use super::companions::{joined_bonds, open_bonds, places};
use crate::io::OpenOptions;
use crate::model::Frame;
use crate::{Error, Result};

/// What LAMMPS's `dump local` or `fix reaxff/bonds` has written. It is opened when first needed.
#[derive(Debug)]
pub struct BondFile {
    path: PathBuf,
    options: OpenOptions,
    /// Its records, and those of each timestep.
    index: OnceLock<(Trajectory, HashMap<i64, Vec<usize>>)>,
}

impl BondFile {
    /// The last two are [`OpenOptions::bond_columns`] and [`OpenOptions::min_bond_order`].
    pub fn new(
        path: PathBuf,
        bond_columns: Option<[String; 2]>,
        min_bond_order: Option<f64>,
    ) -> Self {
        let options = OpenOptions { bond_columns, min_bond_order, ..OpenOptions::default() };
        Self { path, options, index: OnceLock::new() }
    }

    /// The bonds that it has for the timestep of `frame`.
    pub fn bonds(&self, frame: &Frame) -> Result<Vec<[u32; 2]>> {
        let (records, of_step) = match self.index.get() {
            Some(index) => index,
            None => {
                let records = open_bonds(&self.path, &self.options)?;
                let of_step = places(
                    records.entries.iter().map(|entry| entry.first.span.timestep).enumerate(),
                );
                self.index.get_or_init(|| (records, of_step))
            }
        };
        let path = self.path.display();
        let found = match frame.timestep {
            None if records.len() == 1 => &[0][..],
            None => {
                let message = format!("the frame has no timestep by which to find its bonds in {path}");
                return Err(Error::settings(message));
            }
            Some(step) => of_step.get(&step).ok_or_else(|| {
                let (first, last) = (of_step.keys().min(), of_step.keys().max());
                Error::settings(format!(
                    "{path} has no list of bonds for the timestep {step}; its timesteps go from {} to {}",
                    first.unwrap_or(&0),
                    last.unwrap_or(&0)
                ))
            })?,
        };
        let found =
            found.iter().map(|&record| records.fetch(record)).collect::<Result<Vec<_>>>()?;
        joined_bonds(frame, &found, &self.options)
    }
}
