//! The extension module `percolith._native`: PyO3 classes that hold the handles of `percolith-ffi`.
//!
//! Each submodule has a stub of the same name in `python/percolith/_native/`.

mod actions;
mod anatomy;
mod array;
mod cluster;
mod column;
mod error;
mod frame;
mod geometry;
mod graph;
mod io;
mod neighbors;
mod run;
mod select;
mod study;
mod voids;

use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const SUBMODULES: &[(&str, Register)] = &[
    ("actions", actions::register),
    ("anatomy", anatomy::register),
    ("cluster", cluster::register),
    ("frame", frame::register),
    ("geometry", geometry::register),
    ("graph", graph::register),
    ("io", io::register),
    ("neighbors", neighbors::register),
    ("run", run::register),
    ("select", select::register),
    ("study", study::register),
    ("voids", voids::register),
];

/// ` (did you mean "x"?)`, or nothing when no choice is close to `word`.
#[pyfunction]
fn suggestion(word: &str, choices: Vec<String>) -> String {
    percolith_ffi::error::suggestion(word, choices)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(suggestion, module)?)?;
    let loaded = py.import("sys")?.getattr("modules")?;
    for (name, register) in SUBMODULES {
        let full_name = format!("percolith._native.{name}");
        let submodule = PyModule::new(py, &full_name)?;
        register(&submodule)?;
        loaded.set_item(full_name, &submodule)?;
        module.add(*name, submodule)?;
    }
    Ok(())
}
