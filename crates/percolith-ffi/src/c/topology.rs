//! Atom names, residues, bonds and molecules.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::pointers::{column, fill, item, room};
use super::status::{Status, free, give, give_string, guard, make, need};
use crate::Error;
use crate::handle::frame::FrameHandle;
use crate::handle::select::TopologyHandle;

/// A residue.
#[repr(C)]
#[derive(Default)]
pub struct CResidue {
    /// The file's own number for it.
    pub number: i64,
    /// Its first atom.
    pub first_atom: u32,
    /// The number of its atoms, which follow each other.
    pub atom_count: u32,
}

/// The topology of a frame. Bonds that its file does not list are guessed from covalent radii.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_new(
    frame: Option<&FrameHandle>,
    topology: Option<&mut MaybeUninit<Option<Box<TopologyHandle>>>>,
) -> Status {
    make(topology, || Ok(TopologyHandle::of(need!(frame))?))
}

/// The number of atoms.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_atom_count(
    topology: Option<&TopologyHandle>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(topology).len()))
}

/// The name of an atom, such as "CA".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_atom_name(
    topology: Option<&TopologyHandle>,
    atom: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || {
        let names = &need!(topology).names;
        Error::check_index("atom", atom, names.len())?;
        Ok(names.get(atom))
    })
}

/// The number of residues.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_residue_count(
    topology: Option<&TopologyHandle>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(topology).residues.len()))
}

/// The number and the atoms of a residue.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_residue(
    topology: Option<&TopologyHandle>,
    index: usize,
    residue: Option<&mut MaybeUninit<CResidue>>,
) -> Status {
    give(residue, || {
        let residue = item("residue", &need!(topology).residues, index)?;
        let atoms = &residue.atoms;
        Ok(CResidue {
            number: residue.number,
            first_atom: atoms.start,
            atom_count: atoms.end - atoms.start,
        })
    })
}

/// The name of a residue, such as "LYS".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_residue_name(
    topology: Option<&TopologyHandle>,
    index: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || Ok(&item("residue", &need!(topology).residues, index)?.name))
}

/// The number of bonds, B.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_bond_count(
    topology: Option<&TopologyHandle>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(topology).bonds.as_ref().map_or(0, Vec::len)))
}

/// B × 2 bonded atoms.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_bonds(
    topology: Option<&TopologyHandle>,
    bonds: Option<&mut MaybeUninit<*const u32>>,
) -> Status {
    give(bonds, || Ok(column(need!(topology).bonds.as_ref())))
}

/// Fills `molecules` with the molecule of each atom, numbered from 0 by lowest atom; `count` must
/// be the number of atoms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_topology_molecules(
    topology: Option<&TopologyHandle>,
    molecules: *mut u32,
    count: usize,
) -> Status {
    guard(|| {
        let topology = need!(topology);
        // SAFETY: the caller has room for `count` numbers.
        fill(
            unsafe { room("molecules", molecules, count, topology.len()) }?,
            topology.molecules()?,
        );
        Ok(())
    })
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_topology_free(topology: Option<Box<TopologyHandle>>) {
    free(topology);
}
