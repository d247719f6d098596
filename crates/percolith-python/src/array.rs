//! NumPy arrays that borrow from a handle, and rows copied out of NumPy arrays.

use numpy::ndarray::{ArrayView, Dimension, IntoDimension};
use numpy::{Element, PyArray, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::PyClass;
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;

use crate::error::SettingsError;

/// A read-only array over data that `owner` holds, which keeps `owner` alive. `lend` gives the
/// values in row-major order, and their shape.
pub fn borrowed<'py, O, T, S>(
    owner: &Bound<'py, O>,
    lend: impl FnOnce(&O) -> (&[T], S),
) -> Bound<'py, PyArray<T, S::Dim>>
where
    O: PyClass<Frozen = True> + Sync,
    T: Element,
    S: IntoDimension<Dim: Dimension>,
{
    let (values, shape) = lend(owner.get());
    let view = ArrayView::from_shape(shape, values).expect("the shape fits the values");
    // SAFETY: the values are borrowed from a frozen class, of which no exclusive reference can
    // exist, so they neither move nor change while it lives; and the array owns a reference to it.
    let array = unsafe { PyArray::borrow_from_array(&view, owner.clone().into_any()) };
    array.readwrite().make_nonwriteable();
    array
}

/// [`borrowed`], for one value per row.
pub fn column<'py, O, T>(
    owner: &Bound<'py, O>,
    lend: impl FnOnce(&O) -> &[T],
) -> Bound<'py, numpy::PyArray1<T>>
where
    O: PyClass<Frozen = True> + Sync,
    T: Element,
{
    borrowed(owner, |owner| {
        let values = lend(owner);
        (values, values.len())
    })
}

/// [`borrowed`], for `N` values per row.
pub fn table<'py, O, T, const N: usize>(
    owner: &Bound<'py, O>,
    lend: impl FnOnce(&O) -> &[[T; N]],
) -> Bound<'py, numpy::PyArray2<T>>
where
    O: PyClass<Frozen = True> + Sync,
    T: Element,
{
    borrowed(owner, |owner| {
        let rows = lend(owner);
        (rows.as_flattened(), (rows.len(), N))
    })
}

/// A copy of the rows of the argument `name`, which must have `N` columns.
pub fn rows<T: Element + Copy, const N: usize>(
    name: &str,
    array: &PyReadonlyArray2<'_, T>,
) -> PyResult<Vec<[T; N]>> {
    let (len, width) = (array.shape()[0], array.shape()[1]);
    if width != N {
        let message = format!("{name} must have the shape (N, {N}), not ({len}, {width})");
        return Err(SettingsError::new_err(message));
    }
    let view = array.as_array();
    Ok(match view.as_slice() {
        Some(values) => percolith_ffi::memory::collect(values.as_chunks().0.iter().copied()),
        None => view.rows().into_iter().map(|row| std::array::from_fn(|k| row[k])).collect(),
    })
}

/// An array that takes over `rows`.
pub fn from_rows<T: Element, const N: usize>(
    py: Python<'_>,
    rows: Vec<[T; N]>,
) -> Bound<'_, numpy::PyArray2<T>> {
    let table = numpy::ndarray::Array2::from_shape_vec((rows.len(), N), rows.into_flattened());
    PyArray::from_owned_array(py, table.expect("the shape fits the values"))
}

/// Indices and counts as signed numbers, whose differences do not wrap around. All are below 2³¹.
pub fn signed<'py>(array: Bound<'py, numpy::PyArray1<u32>>) -> PyResult<Bound<'py, PyAny>> {
    array.call_method1("view", (numpy::dtype::<i32>(array.py()),))
}
