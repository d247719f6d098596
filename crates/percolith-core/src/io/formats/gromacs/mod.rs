//! GROMACS's files: GRO, XTC and TRR. Their nanometres become Å.

pub mod gro;
mod packing;
pub mod trr;
pub mod xtc;

/// A nanometre in Å.
const NM: f64 = 10.0;
