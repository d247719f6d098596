//! Strings and arrays that come from C.

use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::path::PathBuf;

use serde::de::DeserializeOwned;

use super::status::{Failure, Outcome};
use crate::Error;

/// A `const char *` argument. By the header's contract it is null or a string that outlasts the
/// call; no function keeps one longer.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    /// # Safety
    /// `text` is null or a string that outlasts the result.
    pub unsafe fn new(text: *const c_char) -> Self {
        Self(text)
    }

    fn c_str(&self) -> Option<&CStr> {
        // SAFETY: see the type.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) })
    }

    /// The string, unless it is null. `name` is that of the argument.
    pub fn optional(&self, name: &str) -> Outcome<Option<&str>> {
        let text = self.c_str().map(CStr::to_str).transpose();
        text.map_err(|_| Failure::invalid(format!("`{name}` is not UTF-8")))
    }

    pub fn get(&self, name: &str) -> Outcome<&str> {
        self.optional(name)?.ok_or_else(|| Failure::null(name))
    }

    /// The string as a path, which on Unix may be any bytes.
    pub fn path(&self, name: &str) -> Outcome<PathBuf> {
        #[cfg(unix)]
        if let Some(path) = self.c_str() {
            use std::os::unix::ffi::OsStrExt;
            return Ok(std::ffi::OsStr::from_bytes(path.to_bytes()).into());
        }
        self.get(name).map(PathBuf::from)
    }

    /// The options in a JSON object; the defaults for null.
    pub fn options<T: Default + DeserializeOwned>(&self) -> Outcome<T> {
        let options = self.optional("options")?.map(serde_json::from_str).transpose();
        Ok(options
            .map_err(|cause| Failure::invalid(format!("options: {cause}")))?
            .unwrap_or_default())
    }
}

/// `text` for C, which cannot take a NUL inside it.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// The `len` items at `start`, which may be null only if there are none.
///
/// # Safety
/// Unless it is null, `start` points to `len` items that do not change during `'a`.
pub unsafe fn array<'a, T>(name: &str, start: *const T, len: usize) -> Outcome<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(name, start, len)?;
    // SAFETY: the pointer and the size were checked, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(start, len) })
}

/// Like [`array`], with `None` for null.
///
/// # Safety
/// As for [`array`].
pub unsafe fn optional_array<'a, T>(
    name: &str,
    start: *const T,
    len: usize,
) -> Outcome<Option<&'a [T]>> {
    // SAFETY: the caller vouches for the same.
    (!start.is_null()).then(|| unsafe { array(name, start, len) }).transpose()
}

/// The caller's room for `len` results, after checking that `needed` is as many.
///
/// # Safety
/// Unless it is null, `start` points to room for `len` items that nothing else uses during `'a`.
pub unsafe fn room<'a, T>(
    name: &str,
    start: *mut T,
    len: usize,
    needed: usize,
) -> Outcome<&'a mut [MaybeUninit<T>]> {
    if len != needed {
        return Err(Failure::invalid(format!("`{name}` must have {needed} rows, not {len}")));
    }
    if len == 0 {
        return Ok(&mut []);
    }
    check_array(name, start, len)?;
    // SAFETY: the pointer and the size were checked, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(start.cast(), len) })
}

fn check_array<T>(name: &str, start: *const T, len: usize) -> Outcome {
    if start.is_null() {
        return Err(Failure::null(name));
    }
    if !start.is_aligned() {
        return Err(Failure::invalid(format!("`{name}` is not aligned")));
    }
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::invalid(format!("`{name}` cannot have {len} rows")));
    }
    Ok(())
}

/// Puts `values` into the caller's room.
pub fn fill<T>(room: &mut [MaybeUninit<T>], values: impl IntoIterator<Item = T>) {
    for (place, value) in room.iter_mut().zip(values) {
        place.write(value);
    }
}

/// Where a column starts, as a pointer to its scalars; null if there is no column.
pub fn column<Row, Scalar>(rows: Option<&Vec<Row>>) -> *const Scalar {
    rows.map_or(std::ptr::null(), |rows| rows.as_ptr().cast())
}

/// The item at `index`, which is `what` in an error.
pub fn item<'a, T>(what: &'static str, items: &'a [T], index: usize) -> Outcome<&'a T> {
    Error::check_index(what, index, items.len())?;
    Ok(&items[index])
}
