//! The named columns of a frame.

use std::ffi::c_char;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::Arc;

use super::frame::labels;
use super::pointers::{Text, array, item};
use super::status::{Failure, Outcome, Status, give, give_string, guard, need};
use crate::Error;
use crate::error::suggestion;
use crate::handle::frame::{Column, Frame, FrameHandle};

/// A column of `double`.
pub const PERCOLITH_COLUMN_DOUBLE: i32 = 0;
/// A column of `int64_t`.
pub const PERCOLITH_COLUMN_INT64: i32 = 1;
/// A column of `bool`.
pub const PERCOLITH_COLUMN_BOOL: i32 = 2;
/// A column of strings, one to a row.
pub const PERCOLITH_COLUMN_TEXT: i32 = 3;

/// A named column of a frame, such as charges, or of a table.
#[repr(C)]
#[derive(Default)]
pub struct CColumn {
    /// One of `PERCOLITH_COLUMN_*`.
    pub kind: i32,
    /// The number of atoms, or of the rows of a table.
    pub rows: usize,
    /// The number of values in each row.
    pub width: usize,
    /// `rows` × `width` values. Text is set from an array of `const char *`; when it is read this is
    /// NULL, and `percolith_frame_attribute_text` gives each string.
    pub values: *const c_void,
}

fn attribute<'a>(frame: &'a Frame, name: &str) -> Outcome<&'a Column> {
    let hint = || suggestion(name, frame.attributes.keys());
    let absent = || Failure::absent(&format!("attribute {name:?}{}", hint()));
    frame.attributes.get(name).map(Arc::as_ref).ok_or_else(absent)
}

/// The number of named columns.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_attribute_count(
    frame: Option<&FrameHandle>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(frame).attributes.len()))
}

/// The name of a column.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_attribute_name(
    frame: Option<&FrameHandle>,
    index: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || {
        let names: Vec<&String> = need!(frame).attributes.keys().collect();
        item("attribute", &names, index).copied()
    })
}

/// The column of this name, or `PERCOLITH_ABSENT`.
///
/// Ownership: the values belong to `frame`, and are valid until it is changed or freed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_attribute(
    frame: Option<&FrameHandle>,
    name: Text,
    column: Option<&mut MaybeUninit<CColumn>>,
) -> Status {
    give(column, || {
        let column = attribute(need!(frame), name.get("name")?)?;
        let (kind, width, values) = match column {
            Column::Float { values, width } => {
                (PERCOLITH_COLUMN_DOUBLE, *width, values.as_ptr().cast())
            }
            Column::Int { values, width } => {
                (PERCOLITH_COLUMN_INT64, *width, values.as_ptr().cast())
            }
            Column::Bool { values, width } => {
                (PERCOLITH_COLUMN_BOOL, *width, values.as_ptr().cast())
            }
            Column::Text(_) => (PERCOLITH_COLUMN_TEXT, 1, std::ptr::null()),
        };
        Ok(CColumn { kind, rows: column.rows(), width, values })
    })
}

/// The string of one atom in a column of text.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_attribute_text(
    frame: Option<&FrameHandle>,
    name: Text,
    atom: usize,
    text: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(text, || {
        let name = name.get("name")?;
        let Column::Text(texts) = attribute(need!(frame), name)? else {
            return Err(Failure::invalid(format!("the attribute {name:?} is not text")));
        };
        Error::check_index("atom", atom, texts.len())?;
        Ok(texts.get(atom))
    })
}

/// Copies a column into the frame; NULL removes the column of this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_frame_set_attribute(
    frame: Option<&mut FrameHandle>,
    name: Text,
    column: Option<&CColumn>,
) -> Status {
    guard(|| {
        let (frame, name) = (need!(frame), name.get("name")?);
        let Some(&CColumn { kind, rows, width, values }) = column else {
            frame.edit().attributes.shift_remove(name);
            return Ok(());
        };
        if rows != frame.len() || width == 0 || (kind == PERCOLITH_COLUMN_TEXT && width != 1) {
            let atoms = frame.len();
            return Err(Failure::invalid(format!(
                "the attribute {name:?} cannot be {rows} × {width} in a frame of {atoms} atoms"
            )));
        }
        let len = rows.saturating_mul(width);
        // SAFETY: the caller passes `rows` × `width` values of the kind that it states.
        let column = unsafe {
            match kind {
                PERCOLITH_COLUMN_DOUBLE => {
                    Column::Float { values: array("values", values.cast(), len)?.to_vec(), width }
                }
                PERCOLITH_COLUMN_INT64 => {
                    Column::Int { values: array("values", values.cast(), len)?.to_vec(), width }
                }
                PERCOLITH_COLUMN_BOOL => {
                    Column::Bool { values: array("values", values.cast(), len)?.to_vec(), width }
                }
                PERCOLITH_COLUMN_TEXT => {
                    Column::Text(labels("values[i]", array("values", values.cast(), len)?)?)
                }
                _ => return Err(Failure::invalid(format!("{kind} is not a kind of column"))),
            }
        };
        frame.edit().attributes.insert(name.to_owned(), Arc::new(column));
        Ok(())
    })
}
