//! Turns errors of the waist into Python exceptions.

use percolith_ffi::Error;
use pyo3::exceptions::{PyIndexError, PyOSError};
use pyo3::prelude::*;

pyo3::import_exception!(percolith.errors, FormatError);
pyo3::import_exception!(percolith.errors, SettingsError);

/// The exception that stands for `error`.
pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        // Given an error number, OSError picks its own subclass, such as FileNotFoundError.
        Error::Io { path, source } => match source.raw_os_error() {
            Some(code) => {
                let reason = source.to_string().replace(&format!(" (os error {code})"), "");
                PyOSError::new_err((code, reason, path.into_os_string()))
            }
            None => std::io::Error::new(source.kind(), message).into(),
        },
        Error::Format { .. } => FormatError::new_err(message),
        Error::Settings(_) => SettingsError::new_err(message),
        Error::Index { .. } => PyIndexError::new_err(message),
    }
}

/// Runs `work` without the GIL and raises its error.
pub fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> percolith_ffi::Result<T> + Send,
) -> PyResult<T> {
    py.detach(work).map_err(exception)
}
