//! Frames and their fixed columns.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Arc;

use super::pointers::{Text, array, column, optional_array};
use super::status::{Failure, Outcome, Status, free, give, give_string, guard, make, need};
use crate::Error;
use crate::handle::frame::{Cell, Frame, FrameHandle, Labels, Matrix, Vec3};

/// The box of a frame.
#[repr(C)]
#[derive(Default)]
pub struct CCell {
    /// The three cell vectors as rows, in Å.
    pub lattice: [[f64; 3]; 3],
    /// The corner from which they start.
    pub origin: [f64; 3],
    /// The periodic axes.
    pub pbc: [bool; 3],
}

impl CCell {
    pub fn of(frame: &Frame) -> Option<Self> {
        frame.cell.map(|Cell { lattice, origin }| Self { lattice, origin, pbc: frame.pbc() })
    }
}

/// The labels in an array of strings.
pub fn labels(name: &str, texts: &[Text]) -> Outcome<Labels> {
    texts.iter().map(|text| text.get(name)).collect()
}

fn check_finite(name: &str, numbers: &[f64]) -> Outcome {
    match numbers.iter().position(|number| !number.is_finite()) {
        Some(place) => Err(Failure::invalid(format!("`{name}[{place}]` is not finite"))),
        None => Ok(()),
    }
}

/// A copy of the caller's `count` rows for a column of `frame`; `None` for null.
///
/// # Safety
/// As for [`array`].
unsafe fn rows<T: Clone>(
    frame: &Frame,
    name: &str,
    start: *const T,
    count: usize,
) -> Outcome<Option<Vec<T>>> {
    if !start.is_null() && count != frame.len() {
        let atoms = frame.len();
        return Err(Failure::invalid(format!(
            "`{name}` has {count} rows, but there are {atoms} atoms"
        )));
    }
    // SAFETY: the caller vouches for the same.
    Ok(unsafe { optional_array(name, start, count) }?.map(<[T]>::to_vec))
}

/// A frame with a copy of `count` symbols and `count` × 3 positions in Å. `lattice` is 3 × 3 with
/// the cell vectors as rows, periodic along all of them, or NULL for no cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_new(
    count: usize,
    symbols: *const Text,
    positions: *const f64,
    lattice: *const f64,
    frame: Option<&mut MaybeUninit<Option<Box<FrameHandle>>>>,
) -> Status {
    make(frame, || {
        // SAFETY: the caller passes arrays of the sizes above.
        let (symbols, positions, lattice) = unsafe {
            (
                array("symbols", symbols, count)?,
                array("positions", positions.cast::<Vec3>(), count)?,
                optional_array("lattice", lattice.cast::<Matrix>(), 1)?,
            )
        };
        let cell = lattice.map(|lattice| Cell::new(lattice[0]));
        Ok(Frame::new(labels("symbols[i]", symbols)?, positions.to_vec(), cell)?.into())
    })
}

/// Like `percolith_frame_new`, for atoms whose `types` index `name_count` `names`, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_from_types(
    count: usize,
    types: *const u32,
    name_count: usize,
    names: *const Text,
    positions: *const f64,
    lattice: *const f64,
    frame: Option<&mut MaybeUninit<Option<Box<FrameHandle>>>>,
) -> Status {
    make(frame, || {
        // SAFETY: the caller passes arrays of the sizes above.
        let (types, names, positions, lattice) = unsafe {
            (
                array("types", types, count)?,
                array("names", names, name_count)?,
                array("positions", positions.cast::<Vec3>(), count)?,
                optional_array("lattice", lattice.cast::<Matrix>(), 1)?,
            )
        };
        types.iter().try_for_each(|&code| Error::check_index("type", code as usize, name_count))?;
        let names = names.iter().map(|name| name.get("names[i]").map(str::to_owned));
        let symbols = Labels::from_codes(types.to_vec(), names.collect::<Outcome<Vec<_>>>()?);
        let cell = lattice.map(|lattice| Cell::new(lattice[0]));
        Ok(Frame::new(symbols, positions.to_vec(), cell)?.into())
    })
}

/// An independent copy. The data is shared until one of the two is changed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_clone(
    frame: Option<&FrameHandle>,
    copy: Option<&mut MaybeUninit<Option<Box<FrameHandle>>>>,
) -> Status {
    make(copy, || Ok(need!(frame).clone()))
}

/// The frame of `count` of the atoms, in the given order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_take(
    frame: Option<&FrameHandle>,
    atoms: *const u32,
    count: usize,
    part: Option<&mut MaybeUninit<Option<Box<FrameHandle>>>>,
) -> Status {
    make(part, || {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` atoms.
        let atoms = unsafe { array("atoms", atoms, count) }?;
        atoms
            .iter()
            .try_for_each(|&atom| Error::check_index("atom", atom as usize, frame.len()))?;
        let topology = frame.topology.as_ref().map(|topology| Arc::new(topology.take(atoms)));
        Ok(Frame { topology, ..frame.take(atoms) }.into())
    })
}

/// The number of atoms, N.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_atom_count(
    frame: Option<&FrameHandle>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(frame).len()))
}

/// The element of an atom where it is stated, else its type or name.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_symbol(
    frame: Option<&FrameHandle>,
    atom: usize,
    symbol: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(symbol, || {
        let symbols = &need!(frame).symbols;
        Error::check_index("atom", atom, symbols.len())?;
        Ok(symbols.get(atom))
    })
}

/// The number of distinct symbols. Some may belong to no atom.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_type_count(
    frame: Option<&FrameHandle>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(frame).symbols.names().len()))
}

/// One of the distinct symbols.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_type_name(
    frame: Option<&FrameHandle>,
    index: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || {
        let names = need!(frame).symbols.names();
        Error::check_index("type", index, names.len())?;
        Ok(&names[index])
    })
}

/// For each of the N atoms, the index of its symbol for `percolith_frame_type_name`.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_types(
    frame: Option<&FrameHandle>,
    types: Option<&mut MaybeUninit<*const u32>>,
) -> Status {
    give(types, || Ok(need!(frame).symbols.codes().as_ptr()))
}

/// N × 3 positions in Å.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_positions(
    frame: Option<&FrameHandle>,
    positions: Option<&mut MaybeUninit<*const f64>>,
) -> Status {
    give(positions, || Ok(need!(frame).positions.as_ptr().cast()))
}

/// N × 3 velocities; NULL if the frame has none.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_velocities(
    frame: Option<&FrameHandle>,
    velocities: Option<&mut MaybeUninit<*const f64>>,
) -> Status {
    give(velocities, || Ok(column(need!(frame).velocities.as_ref())))
}

/// N × 3 forces; NULL if the frame has none.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_forces(
    frame: Option<&FrameHandle>,
    forces: Option<&mut MaybeUninit<*const f64>>,
) -> Status {
    give(forces, || Ok(column(need!(frame).forces.as_ref())))
}

/// N masses; NULL if the frame has none.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_masses(
    frame: Option<&FrameHandle>,
    masses: Option<&mut MaybeUninit<*const f64>>,
) -> Status {
    give(masses, || Ok(column(need!(frame).masses.as_deref())))
}

/// The file's own numbers for the N atoms; NULL if the frame has none.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_atom_ids(
    frame: Option<&FrameHandle>,
    ids: Option<&mut MaybeUninit<*const i64>>,
) -> Status {
    give(ids, || Ok(column(need!(frame).atom_ids.as_deref())))
}

/// N × 3 flags for the axes along which each atom is held; NULL if the frame has none.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_fixed(
    frame: Option<&FrameHandle>,
    fixed: Option<&mut MaybeUninit<*const bool>>,
) -> Status {
    give(fixed, || Ok(column(need!(frame).fixed.as_ref())))
}

/// The box, or `PERCOLITH_ABSENT`.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_cell(
    frame: Option<&FrameHandle>,
    cell: Option<&mut MaybeUninit<CCell>>,
) -> Status {
    give(cell, || CCell::of(need!(frame)).ok_or_else(|| Failure::absent("cell")))
}

/// The size and shape of a box.
#[repr(C)]
#[derive(Default)]
pub struct CCellParameters {
    /// a, b and c in Å.
    pub lengths: [f64; 3],
    /// α, β and γ in degrees.
    pub angles: [f64; 3],
    /// In Å³.
    pub volume: f64,
}

/// The lengths, angles and volume of the box, or `PERCOLITH_ABSENT`.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_cell_parameters(
    frame: Option<&FrameHandle>,
    parameters: Option<&mut MaybeUninit<CCellParameters>>,
) -> Status {
    give(parameters, || {
        let cell = need!(frame).cell.ok_or_else(|| Failure::absent("cell"))?;
        Ok(CCellParameters {
            lengths: cell.lengths(),
            angles: cell.angles(),
            volume: cell.volume(),
        })
    })
}

/// The step number of the simulation, or `PERCOLITH_ABSENT`.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_timestep(
    frame: Option<&FrameHandle>,
    step: Option<&mut MaybeUninit<i64>>,
) -> Status {
    give(step, || need!(frame).timestep.ok_or_else(|| Failure::absent("timestep")))
}

/// Copies N × 3 positions. `count` must be N, here and in the other setters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_set_positions(
    frame: Option<&mut FrameHandle>,
    positions: *const f64,
    count: usize,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` rows.
        let positions = unsafe { rows(frame, "positions", positions.cast::<Vec3>(), count) }?;
        let positions = positions.or(frame.is_empty().then(Vec::new));
        let positions = need!(positions);
        check_finite("positions", positions.as_flattened())?;
        frame.edit().positions = positions;
        Ok(())
    })
}

/// Copies N × 3 velocities; NULL removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_set_velocities(
    frame: Option<&mut FrameHandle>,
    velocities: *const f64,
    count: usize,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` rows.
        frame.edit().velocities = unsafe { rows(frame, "velocities", velocities.cast(), count) }?;
        Ok(())
    })
}

/// Copies N × 3 forces; NULL removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_set_forces(
    frame: Option<&mut FrameHandle>,
    forces: *const f64,
    count: usize,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` rows.
        frame.edit().forces = unsafe { rows(frame, "forces", forces.cast(), count) }?;
        Ok(())
    })
}

/// Copies N masses; NULL removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_set_masses(
    frame: Option<&mut FrameHandle>,
    masses: *const f64,
    count: usize,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` rows.
        frame.edit().masses = unsafe { rows(frame, "masses", masses, count) }?.map(Arc::new);
        Ok(())
    })
}

/// Copies N atom ids; NULL removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_set_atom_ids(
    frame: Option<&mut FrameHandle>,
    ids: *const i64,
    count: usize,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` rows.
        frame.edit().atom_ids = unsafe { rows(frame, "ids", ids, count) }?.map(Arc::new);
        Ok(())
    })
}

/// Copies N × 3 flags for the axes along which each atom is held; NULL removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_set_fixed(
    frame: Option<&mut FrameHandle>,
    fixed: *const bool,
    count: usize,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` rows.
        frame.edit().fixed = unsafe { rows(frame, "fixed", fixed.cast(), count) }?;
        Ok(())
    })
}

/// Copies the box; NULL removes it.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_cell(
    frame: Option<&mut FrameHandle>,
    cell: Option<&CCell>,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        if let Some(cell) = cell {
            check_finite("lattice", cell.lattice.as_flattened())?;
            check_finite("origin", &cell.origin)?;
        }
        let frame = frame.edit();
        frame.cell = cell.map(|cell| Cell { lattice: cell.lattice, origin: cell.origin });
        frame.declared_pbc = cell.map(|cell| cell.pbc);
        Ok(())
    })
}

/// Sets the step number of the simulation; NULL removes it.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_timestep(
    frame: Option<&mut FrameHandle>,
    step: Option<&i64>,
) -> Status {
    guard(|| {
        need!(frame).edit().timestep = step.copied();
        Ok(())
    })
}

/// Frees the handle; NULL is ignored. Whatever was computed from it stays valid.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_free(frame: Option<Box<FrameHandle>>) {
    free(frame);
}
