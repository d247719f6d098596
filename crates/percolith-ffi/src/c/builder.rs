//! Assembling a frame atom by atom.

use std::mem::MaybeUninit;

use super::plain::CAtom;
use super::pointers::{Text, array};
use super::status::{Status, free, guard, make, need};
use crate::handle::frame::FrameHandle;
use crate::handle::io::con::{Atom, FrameBuilder};

/// Starts a frame whose cell has three `lengths` in Å and three `angles` in degrees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_builder_new(
    lengths: *const f64,
    angles: *const f64,
    builder: Option<&mut MaybeUninit<Option<Box<FrameBuilder>>>>,
) -> Status {
    make(builder, || {
        // SAFETY: the caller passes three numbers in each.
        let (lengths, angles) =
            unsafe { (array("lengths", lengths.cast(), 1)?, array("angles", angles.cast(), 1)?) };
        Ok(FrameBuilder::new(lengths[0], angles[0])?)
    })
}

/// Adds a copy of an atom. By default its mass is its element's, and its id its place from 0.
/// Either all atoms have a velocity or none has, and so with forces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_builder_add_atom(
    builder: Option<&mut FrameBuilder>,
    atom: Option<&CAtom>,
) -> Status {
    guard(|| {
        let (builder, atom) = (need!(builder), need!(atom));
        builder.add_atom(Atom {
            // SAFETY: the caller's atom has a string or null there.
            symbol: unsafe { Text::new(atom.symbol) }.get("symbol")?.into(),
            position: atom.position,
            fixed: atom.fixed,
            id: atom.has_id.then_some(atom.id),
            mass: atom.has_mass.then_some(atom.mass),
            velocity: atom.has_velocity.then_some(atom.velocity),
            force: atom.has_force.then_some(atom.force),
        })?;
        Ok(())
    })
}

/// The frame of the atoms added so far, in that order.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_builder_build(
    builder: Option<&FrameBuilder>,
    frame: Option<&mut MaybeUninit<Option<Box<FrameHandle>>>>,
) -> Status {
    make(frame, || Ok(need!(builder).build()?.into()))
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_builder_free(builder: Option<Box<FrameBuilder>>) {
    free(builder);
}
