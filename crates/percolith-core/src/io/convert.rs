//! Copying frames from a trajectory into a file of another format.

use std::path::Path;

use super::{Output, Trajectory, WriteOptions, con};
use crate::model::Frame;
use crate::{Error, Result};

/// A conversion that its caller drives frame by frame, and so can show or stop.
pub struct Conversion(Output);

impl Conversion {
    /// Starts the file `path`, which may not be one that `source` reads.
    pub fn new(source: &Trajectory, path: &Path, options: &WriteOptions) -> Result<Self> {
        if source.reads(path) {
            let message = format!("{} is an input, and would be overwritten", path.display());
            return Err(Error::settings(message));
        }
        if !source.has_positions() {
            return Err(Error::settings(
                "the input is a topology without positions: give it as the topology of a trajectory",
            ));
        }
        Output::create(path, options).map(Self)
    }

    /// Copies a frame. Atoms that a CON file has grouped by type get their first order back.
    pub fn copy(&mut self, source: &Trajectory, index: usize) -> Result<()> {
        let frame = source.read(index)?;
        let is_con = |name| name == con::FORMAT.name;
        let regroups = is_con(source.info(index)?.format.name) && !is_con(self.0.format().name);
        self.0.write(&if regroups { in_order_of_ids(frame) } else { frame })
    }

    /// Completes the file, as [`Output::finish`] does.
    pub fn finish(self) -> Result<Vec<String>> {
        self.0.finish()
    }
}

fn in_order_of_ids(frame: Frame) -> Frame {
    // A topology that was given beside the file describes the atoms in the file's order.
    match frame.atom_ids.as_ref().filter(|ids| !ids.is_sorted() && frame.topology.is_none()) {
        Some(ids) => {
            let mut order: Vec<u32> = (0..frame.len() as u32).collect();
            order.sort_by_key(|&atom| ids[atom as usize]);
            frame.take(&order)
        }
        None => frame,
    }
}
