//! One module for each format, or for each program with several.

pub mod amber;
pub mod charmm_card;
mod charmm_card_writer;
pub mod cif;
// Windows reserves the name `con` for a device, so no folder can have it.
#[path = "con_format/mod.rs"]
pub mod con;
pub mod cp2k;
pub mod cpptraj;
pub mod dcd;
mod dcd_writer;
pub mod dl_poly;
pub mod gromacs;
pub mod gsd;
mod key_values;
pub mod lammps;
pub mod mol2;
pub mod pdb;
pub mod psf;
pub mod tinker;
pub mod vasp;
pub mod xyz;
