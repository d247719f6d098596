//! Versions, formats, threads and strings.

use std::ffi::CString;
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use percolith_core::parallel::with_threads;

use super::pointers::{c_string, item};
use super::status::{Status, give, give_string, guard};
use crate::handle::frame::elements;
use crate::handle::io::{FORMATS, con};

/// The newest version of the CON format that the library reads and writes.
pub const PERCOLITH_CON_SPEC_VERSION: u32 = 3;
const _: () = assert!(PERCOLITH_CON_SPEC_VERSION == con::SPEC_VERSION);

static THREADS: AtomicUsize = AtomicUsize::new(0);

/// What `percolith_set_threads` asked for.
pub fn threads() -> Option<usize> {
    Some(THREADS.load(Ordering::Relaxed)).filter(|&count| count > 0)
}

/// The version of the library that is loaded, such as "0.1.0". Compare `PERCOLITH_VERSION`.
///
/// Ownership: the string is static.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// `PERCOLITH_CON_SPEC_VERSION` of the library that is loaded.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_con_spec_version() -> u32 {
    PERCOLITH_CON_SPEC_VERSION
}

/// The number of file formats.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_format_count() -> usize {
    FORMATS.len()
}

/// The name of a format, as the option "format" takes it.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_format_name(
    index: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || Ok(item("format", FORMATS, index)?.name))
}

/// Whether a format can be written as well as read.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_format_writable(
    index: usize,
    writable: Option<&mut MaybeUninit<bool>>,
) -> Status {
    give(writable, || Ok(item("format", FORMATS, index)?.create.is_some()))
}

/// Sets the number of threads for the searches and runs of the whole process. 0, the default, is
/// `RAYON_NUM_THREADS` or else one for each core. Results do not depend on it.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_set_threads(count: usize) -> Status {
    guard(|| {
        if count > 0 {
            with_threads(Some(count), || Ok(()))?;
        }
        THREADS.store(count, Ordering::Relaxed);
        Ok(())
    })
}

/// Frees a string that this library made; NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_string_free(string: *mut c_char) {
    if !string.is_null() {
        // SAFETY: such strings come from `CString::into_raw`, and the caller gives this one up.
        drop(unsafe { CString::from_raw(string) });
    }
}

/// The symbol of the element with this atomic number; "X" if there is none.
///
/// Ownership: the string is static.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_element_symbol(number: u8) -> *const c_char {
    static SYMBOLS: LazyLock<[CString; 256]> =
        LazyLock::new(|| std::array::from_fn(|number| c_string(elements::symbol(number as u8))));
    SYMBOLS[usize::from(number)].as_ptr()
}
