//! Turns the errors and warnings of the waist into Python's.

use std::cell::Cell;

use percolith_ffi::{Error, error, interrupt, warning};
use pyo3::exceptions::{PyIndexError, PyKeyboardInterrupt, PyMemoryError, PyOSError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pyo3::import_exception!(percolith.errors, FormatError);
pyo3::import_exception!(percolith.errors, SettingsError);

thread_local! {
    /// What a signal handler raised while this thread was in [`detached`].
    static SIGNALLED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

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
        Error::Memory(_) => PyMemoryError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}

/// Runs Python's signal handlers, and says whether one of them raised.
fn is_signalled() -> bool {
    let raised = Python::attach(|py| py.check_signals()).err();
    raised.map(|raised| SIGNALLED.set(Some(raised))).is_some()
}

/// The `bytes` that `work` gives without the GIL.
pub fn detached_bytes(
    py: Python<'_>,
    work: impl FnOnce() -> Vec<u8> + Send,
) -> PyResult<Bound<'_, PyBytes>> {
    let bytes = detached(py, || Ok(work()))?;
    // Unlike `PyBytes::new`, this raises if there is no room.
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(&bytes);
        Ok(())
    })
}

/// Runs `work`, which keeps the GIL, so that too little memory for it is a `MemoryError`.
pub fn attached<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    error::catch(|| Ok(work())).map_err(exception)?
}

/// Runs `work` without the GIL and until Ctrl-C. Issues its warnings, and raises its error.
pub fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> percolith_ffi::Result<T> + Send,
) -> PyResult<T> {
    let work = || error::catch(work);
    let (outcome, warnings) =
        py.detach(|| warning::collect(|| interrupt::watch(is_signalled, work)));
    // Work that was stopped may have made another error of it, or none.
    SIGNALLED.take().map_or(Ok(()), Err)?;
    for message in warnings {
        py.import("percolith.errors")?.call_method1("warn", (message,))?;
    }
    outcome.map_err(exception)
}
