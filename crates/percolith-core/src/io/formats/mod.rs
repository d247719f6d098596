//! One module for each format.

mod key_values;
pub mod lammps_dump;
pub mod xyz;
