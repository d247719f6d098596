//! GROMACS's files: GRO, TPR, XTC and TRR. Their nanometres become Å.

pub mod gro;
mod packer;
mod packing;
pub mod tpr;
pub mod trr;
mod writers;
pub mod xtc;

/// A nanometre in Å.
const NM: f64 = 10.0;
