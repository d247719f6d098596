//! `percolith._native.anatomy`: rings, units, transport and dilution.

use numpy::{PyArray1, PyArray2, PyReadonlyArray1};
use percolith_ffi::handle::anatomy::{
    self, Backbone, Diluter, Dilution, RingSearch, Tiling, Wraps,
};
use percolith_ffi::handle::frame::{Matrix, Shift};
use percolith_ffi::{Error, interrupt, memory};
use pyo3::prelude::*;

use crate::array::from_rows;
use crate::cluster::{PyClusters, PyRule};
use crate::error::{attached, detached};
use crate::frame::PyFrame;
use crate::graph::PyGraph;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Indices<'py> = Bound<'py, PyArray1<i32>>;
/// Rows of an atom and the shift of its image.
type Images<'py> = Bound<'py, PyArray2<i32>>;

fn indices(py: Python<'_>, values: Vec<u32>) -> Indices<'_> {
    PyArray1::from_vec(py, values.into_iter().map(u32::cast_signed).collect())
}

fn images(py: Python<'_>, atoms: impl Iterator<Item = (u32, Shift)>) -> PyResult<Images<'_>> {
    let rows = atoms.map(|(atom, [x, y, z])| [atom as i32, x, y, z]);
    attached(|| Ok(from_rows(py, memory::gather(rows))))
}

/// A graph, the frame that its bridges are in, and the number of threads to measure it with.
#[pyclass(frozen, name = "Net", module = "percolith._native.anatomy")]
struct PyNet {
    graph: Py<PyGraph>,
    frame: Option<Py<PyFrame>>,
    threads: Option<usize>,
}

impl PyNet {
    fn measure<T: Send>(
        &self,
        py: Python<'_>,
        measure: impl FnOnce(&anatomy::Net<'_>) -> percolith_ffi::Result<T> + Send,
    ) -> PyResult<T> {
        let (graph, frame) = (self.graph.get(), self.frame.as_ref().map(|frame| &frame.get().0));
        detached(py, || graph.0.measure(frame, self.threads, measure))
    }
}

#[pymethods]
impl PyNet {
    #[new]
    fn new(graph: Py<PyGraph>, frame: Option<Py<PyFrame>>, threads: Option<usize>) -> Self {
        Self { graph, frame, threads }
    }

    /// For each size from 0: the number of rings, R_C and P_N.
    fn count_rings(
        &self,
        py: Python<'_>,
        kind: &str,
        max_size: i64,
    ) -> PyResult<(Vec<u64>, Vec<f64>, Vec<f64>)> {
        let rings = self.measure(py, |net| RingSearch::new(kind, max_size)?.run(net, false))?;
        Ok((rings.counts, rings.per_node, rings.node_shares))
    }

    /// The size of each ring, the number of its atoms, and the atoms of all.
    fn list_rings<'py>(
        &self,
        py: Python<'py>,
        kind: &str,
        max_size: i64,
    ) -> PyResult<(Indices<'py>, Indices<'py>, Images<'py>)> {
        let rings = self.measure(py, |net| RingSearch::new(kind, max_size)?.run(net, true))?.kept;
        Ok((
            indices(py, rings.iter().map(|ring| ring.size).collect()),
            indices(py, rings.iter().map(|ring| ring.atoms.len() as u32).collect()),
            images(py, rings.into_iter().flat_map(|ring| ring.atoms))?,
        ))
    }

    /// The flag of each node, the share that dangles, and the cycle rank.
    fn backbone<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyArray1<bool>>, f64, u64)> {
        let backbone = self.measure(py, |net| Ok(Backbone::of(net)))?;
        Ok((PyArray1::from_vec(py, backbone.flags), backbone.dangling_share, backbone.cycle_rank))
    }

    /// Its length, its tortuosity and its atoms.
    fn shortest_wrap<'py>(
        &self,
        py: Python<'py>,
        axis: i64,
    ) -> PyResult<Option<(f64, f64, Images<'py>)>> {
        let Some(wrap) = self.measure(py, |net| Wraps::new(net)?.shortest(axis))? else {
            return Ok(None);
        };
        Ok(Some((wrap.length, wrap.tortuosity, images(py, wrap.atoms.into_iter())?)))
    }

    #[getter]
    fn link_count(&self, py: Python<'_>) -> PyResult<usize> {
        self.measure(py, |net| Ok(net.link_count()))
    }

    fn gaps<'py>(&self, py: Python<'py>) -> PyResult<Floats<'py>> {
        self.measure(py, |net| net.gaps()).map(|gaps| PyArray1::from_vec(py, gaps))
    }

    fn conductivity(
        &self,
        py: Python<'_>,
        conductances: Option<PyReadonlyArray1<'_, f64>>,
    ) -> PyResult<Matrix> {
        let conductances = conductances.map(|values| values.as_array().to_vec());
        self.measure(py, |net| net.conductivity(conductances.as_deref()))
    }

    fn dilute(
        &self,
        py: Python<'_>,
        kind: &str,
        seed: u64,
        samples: Option<i64>,
        sizes: Option<Vec<i64>>,
    ) -> PyResult<PyDilution> {
        let diluter = || Diluter::new(kind, seed, samples, sizes.as_deref());
        self.measure(py, |net| diluter()?.run(net)).map(PyDilution)
    }
}

/// What diluting a network has shown.
#[pyclass(frozen, name = "Dilution", module = "percolith._native.anatomy")]
struct PyDilution(Dilution);

#[pymethods]
impl PyDilution {
    /// The threshold, its error, ν and its error.
    #[getter]
    fn estimates(&self) -> (f64, f64, f64, f64) {
        (self.0.threshold, self.0.error, self.0.nu[0], self.0.nu[1])
    }

    #[getter]
    fn sizes(&self) -> Vec<u32> {
        self.0.tilings.iter().map(|tiling| tiling.size).collect()
    }

    #[getter]
    fn samples(&self) -> Vec<usize> {
        self.0.tilings.iter().map(|tiling| tiling.samples).collect()
    }

    /// The strength or the chance of wrapping at each occupation, in the tiling at `place`.
    fn curve(
        &self,
        py: Python<'_>,
        place: usize,
        occupations: Vec<f64>,
        of_strength: bool,
    ) -> PyResult<Vec<f64>> {
        let value = if of_strength { Tiling::strength } else { Tiling::wrapping };
        detached(py, || {
            Error::check_index("tiling", place, self.0.tilings.len())?;
            let at =
                |occupation| interrupt::check().map(|()| value(&self.0.tilings[place], occupation));
            occupations.into_iter().map(at).collect()
        })
    }
}

/// The fields of Python's `Units`, in their order.
type Units<'py> = (
    Indices<'py>,
    Indices<'py>,
    Indices<'py>,
    Indices<'py>,
    [f64; 4],
    [f64; 3],
    Floats<'py>,
    Floats<'py>,
);

/// The units of the network in which `rule` found `clusters`.
#[pyfunction]
fn units<'py>(
    py: Python<'py>,
    rule: &PyRule,
    clusters: &PyClusters,
    threads: Option<usize>,
) -> PyResult<Units<'py>> {
    let units = detached(py, || rule.0.units(&clusters.0, threads))?;
    let (roles, sharing) = (units.role_shares(), units.sharing_shares());
    Ok((
        indices(py, units.coordination),
        indices(py, units.qn),
        indices(py, units.bridging_atoms),
        indices(py, units.bridge_coordination),
        roles,
        sharing,
        PyArray1::from_vec(py, units.node_angles),
        PyArray1::from_vec(py, units.bridge_angles),
    ))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(units, module)?)?;
    module.add_class::<PyDilution>()?;
    module.add_class::<PyNet>()
}
