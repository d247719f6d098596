//! The extension module `percolith._native`: PyO3 classes that hold the handles of `percolith-ffi`.
//!
//! Each submodule has a stub of the same name in `python/percolith/_native/`.

mod array;
mod error;
mod frame;
mod io;

use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const SUBMODULES: &[(&str, Register)] = &[("frame", frame::register), ("io", io::register)];

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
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
