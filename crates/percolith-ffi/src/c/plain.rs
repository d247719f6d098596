//! A copy of a frame in structs that C can read.

use std::ffi::CString;
use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::frame::CCell;
use super::pointers::c_string;
use super::status::{Status, free, give, need};
use crate::handle::frame::{Frame, FrameHandle, elements};

/// One atom. A field whose `has_` flag is false is zero when read and ignored when given.
#[repr(C)]
pub struct CAtom {
    /// Its element or type.
    pub symbol: *const c_char,
    /// In Å.
    pub position: [f64; 3],
    /// Its velocity.
    pub velocity: [f64; 3],
    /// The force on it.
    pub force: [f64; 3],
    /// Its mass.
    pub mass: f64,
    /// The file's own number for it.
    pub id: i64,
    /// That of its symbol; 0 if this is no element. Ignored when given.
    pub atomic_number: u8,
    /// The axes along which it is held.
    pub fixed: [bool; 3],
    /// Whether `velocity` is set.
    pub has_velocity: bool,
    /// Whether `force` is set.
    pub has_force: bool,
    /// Whether `mass` is set.
    pub has_mass: bool,
    /// Whether `id` is set.
    pub has_id: bool,
}

/// A copy of the atoms and the box of a frame, without its attributes and metadata.
#[repr(C)]
pub struct CPlainFrame {
    /// The number of atoms.
    pub atom_count: usize,
    /// The atoms.
    pub atoms: *const CAtom,
    /// The box; all zeros unless `has_cell`.
    pub cell: CCell,
    /// Whether the frame has a box.
    pub has_cell: bool,
}

/// A plain frame and what it points to. C sees only the first field.
#[repr(C)]
struct Owner {
    plain: CPlainFrame,
    atoms: Vec<CAtom>,
    symbols: Vec<CString>,
}

impl Owner {
    fn of(frame: &Frame) -> Self {
        fn row<T: Copy + Default>(column: Option<&Vec<T>>, atom: usize) -> T {
            column.map_or_else(T::default, |column| column[atom])
        }
        let names = frame.symbols.names();
        let symbols: Vec<CString> = names.iter().map(|name| c_string(name)).collect();
        let numbers: Vec<u8> =
            names.iter().map(|name| elements::number(name).unwrap_or(0)).collect();
        let atom = |(atom, &code): (usize, &u32)| CAtom {
            symbol: symbols[code as usize].as_ptr(),
            position: frame.positions[atom],
            velocity: row(frame.velocities.as_ref(), atom),
            force: row(frame.forces.as_ref(), atom),
            mass: row(frame.masses.as_deref(), atom),
            id: row(frame.atom_ids.as_deref(), atom),
            atomic_number: numbers[code as usize],
            fixed: row(frame.fixed.as_ref(), atom),
            has_velocity: frame.velocities.is_some(),
            has_force: frame.forces.is_some(),
            has_mass: frame.masses.is_some(),
            has_id: frame.atom_ids.is_some(),
        };
        let atoms: Vec<CAtom> = frame.symbols.codes().iter().enumerate().map(atom).collect();
        let plain = CPlainFrame {
            atom_count: atoms.len(),
            atoms: atoms.as_ptr(),
            cell: CCell::of(frame).unwrap_or_default(),
            has_cell: frame.cell.is_some(),
        };
        Self { plain, atoms, symbols }
    }
}

/// Copies the atoms and the box into structs that outlive the frame.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_to_plain(
    frame: Option<&FrameHandle>,
    plain: Option<&mut MaybeUninit<*mut CPlainFrame>>,
) -> Status {
    give(plain, || Ok(Box::into_raw(Box::new(Owner::of(need!(frame)))).cast()))
}

/// Frees a copy from `percolith_frame_to_plain` with its atoms and symbols; NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_plain_frame_free(plain: *mut CPlainFrame) {
    // SAFETY: the pointer is that of a boxed `Owner`, and the caller gives it up.
    free((!plain.is_null()).then(|| unsafe { Box::from_raw(plain.cast::<Owner>()) }));
}
