//! The files in which LAMMPS keeps bonds that form and break.
//!
//! They are indexed like trajectories, with a record for each timestep, but have no atoms.

mod local;
mod reaxff;

use crate::io::bonds::Places;
use crate::io::text::Cursor;
use crate::io::{Extent, Format, Input, OpenOptions, Reader};
use crate::model::Frame;
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "lammps-bonds",
    title: "LAMMPS bonds",
    extensions: &[],
    text: true,
    recognizes: |head| is_reaxff(head) && reaxff::timestep(head).is_some() || local::is_one(head),
    open: |_, _| Ok(Some(Box::new(Records))),
    create: None,
};

fn is_reaxff(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"#")
}

#[derive(Debug)]
struct Records;

impl Reader for Records {
    fn has_positions(&self) -> bool {
        false
    }

    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let measure = if is_reaxff(input.bytes) { reaxff::measure } else { local::measure };
        Ok(measure(input.bytes)?.map(|len| Extent { len, atoms: Some(0) }))
    }

    fn timestep(&self, bytes: &[u8]) -> Option<i64> {
        if is_reaxff(bytes) { reaxff::timestep(bytes) } else { local::timestep(bytes) }
    }

    /// Only checks a record, whose bonds mean nothing without their frame.
    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        if is_reaxff(bytes) {
            reaxff::each_bond(bytes, |_, _, _| Ok(()))
        } else {
            local::check(bytes)
        }
        .map(|()| Frame::default())
    }
}

/// The bonds of a record, between the places of their atoms in `frame`.
pub fn read(bytes: &[u8], frame: &Frame, options: &OpenOptions) -> Result<Vec<[u32; 2]>> {
    let places = Places::of(frame).map_err(Error::format)?;
    match (is_reaxff(bytes), &options.bond_columns, options.min_bond_order) {
        (true, None, least) => {
            let mut bonds = Vec::new();
            reaxff::each_bond(bytes, |ids, order, line| {
                let [first, second] = ids.map(|id| places.find(id).ok_or_else(|| lacks(id, line)));
                let bond = [first?, second?];
                bonds.extend(least.is_none_or(|least| order >= least).then_some(bond));
                Ok(())
            })?;
            Ok(bonds)
        }
        (false, columns, None) => local::read(bytes, frame, &places, columns.as_ref()),
        (true, Some(_), _) => {
            Err(Error::settings("bond_columns is for dump local, not for fix reaxff/bonds"))
        }
        (false, _, Some(_)) => {
            Err(Error::settings("min_bond_order is for fix reaxff/bonds: dump local has no orders"))
        }
    }
}

fn lacks(id: i64, line: Cursor<'_>) -> Error {
    line.error(format!("a bond to atom {id}, which the frame of this timestep lacks"))
}
