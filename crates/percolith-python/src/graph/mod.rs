//! `percolith._native.graph`

mod network;
mod pattern;

use pyo3::prelude::*;

pub use self::network::PyGraph;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(network::stamped, module)?)?;
    module.add_function(wrap_pyfunction!(pattern::flags, module)?)?;
    module.add_function(wrap_pyfunction!(network::write_histogram, module)?)?;
    module.add_class::<pattern::PyPattern>()?;
    module.add_class::<pattern::PyMatches>()?;
    module.add_class::<network::PyGraph>()
}
