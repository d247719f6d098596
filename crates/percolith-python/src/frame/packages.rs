//! Lends the core the readers of `percolith.io.packages`, which use other Python packages.

use std::path::Path;

use percolith_ffi::handle::frame::Frame;
use percolith_ffi::handle::io::Context;
use percolith_ffi::handle::io::packages::{self, Frames, Packages};
use percolith_ffi::{Error, Result};
use pyo3::exceptions::{PyException, PyMemoryError};
use pyo3::prelude::*;

use super::PyFrame;

const MODULE: &str = "percolith.io.packages";

struct PythonPackages;

#[derive(Debug)]
struct PythonFrames {
    source: Py<PyAny>,
    atom_counts: Vec<usize>,
    has_positions: bool,
}

/// Runs Python code from any thread, and makes what it raises an error of the core.
fn call<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
    Python::attach(|py| {
        work(py).map_err(|raised| match raised.value(py).to_string() {
            _ if !raised.is_instance_of::<PyException>(py) => Error::Interrupted,
            message if raised.is_instance_of::<PyMemoryError>(py) => Error::Memory(message),
            message => Error::format(message),
        })
    })
}

impl Packages for PythonPackages {
    fn claim(&self, path: &Path) -> Option<String> {
        call(|py| py.import(MODULE)?.call_method1("claim", (path,))?.extract()).ok()?
    }

    fn open(&self, format: &str, path: &Path, context: Context<'_>) -> Result<Box<dyn Frames>> {
        let named = context.options.format.as_deref().and_then(|name| name.split_once(':'));
        let (kind, units) = (named.map(|(_, kind)| kind), context.options.units.as_deref());
        let arguments = (format, path, kind, units, context.topology.map(Frame::len));
        call(|py| {
            let source = py.import(MODULE)?.call_method1("open", arguments)?;
            Ok(Box::new(PythonFrames {
                atom_counts: source.getattr("atom_counts")?.extract()?,
                has_positions: source.getattr("has_positions")?.extract()?,
                source: source.unbind(),
            }) as _)
        })
    }
}

impl Frames for PythonFrames {
    fn atom_counts(&self) -> &[usize] {
        &self.atom_counts
    }

    fn has_positions(&self) -> bool {
        self.has_positions
    }

    fn read(&self, frame: usize) -> Result<Frame> {
        call(|py| {
            let read = self.source.bind(py).call_method1("read", (frame,))?;
            Ok(Frame::clone(&read.cast::<PyFrame>()?.get().0))
        })
    }
}

pub fn install() {
    packages::install(&PythonPackages);
}
