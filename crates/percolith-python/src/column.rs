//! Per-atom columns to and from Python.

use std::collections::HashMap;

use numpy::{Element, PyReadonlyArray2, PyUntypedArrayMethods};
use percolith_ffi::handle::frame::{Column, Labels};
use percolith_ffi::memory;
use pyo3::prelude::*;
use pyo3::types::PyString;

/// Text for each atom, in the forms that `percolith.utils.arrays.text_column` makes.
#[derive(FromPyObject)]
pub enum Text<'py> {
    /// A NumPy array of strings, viewed as a row of code points for each.
    CodePoints(PyReadonlyArray2<'py, u32>),
    /// One name, and how often.
    Repeated(String, usize),
    Strings(Bound<'py, pyo3::types::PyList>),
}

impl Text<'_> {
    pub fn labels(&self) -> PyResult<Labels> {
        match self {
            Self::Repeated(name, len) => Ok(Labels::repeat(name, *len)),
            Self::CodePoints(array) => {
                let rows = array.as_slice()?.chunks_exact(array.shape()[1].max(1));
                let (codes, distinct) = intern(rows);
                let decode = |row: &[u32]| -> String {
                    row.iter()
                        .take_while(|&&point| point != 0)
                        .filter_map(|&point| char::from_u32(point))
                        .collect()
                };
                Ok(Labels::from_codes(codes, distinct.into_iter().map(decode)))
            }
            Self::Strings(list) => {
                let mut names = Labels::default();
                let mut previous = None;
                let mut codes = memory::with_capacity(list.len());
                for item in list {
                    if !previous
                        .as_ref()
                        .is_some_and(|previous: &Bound<'_, PyAny>| previous.is(&item))
                    {
                        match item.cast::<PyString>() {
                            Ok(name) => names.push(name.to_str()?),
                            Err(_) => names.push(item.str()?.to_str()?),
                        }
                        previous = Some(item);
                    }
                    codes.push(names.codes()[names.len() - 1]);
                }
                Ok(Labels::from_codes(codes, names.names().iter().cloned()))
            }
        }
    }
}

/// A code for each row, and the distinct rows.
fn intern<'a>(rows: impl ExactSizeIterator<Item = &'a [u32]>) -> (Vec<u32>, Vec<&'a [u32]>) {
    let (mut known, mut distinct, mut code) = (HashMap::new(), Vec::<&[u32]>::new(), 0);
    let codes = memory::collect(rows.map(|row| {
        if !distinct.get(code as usize).is_some_and(|last| last.iter().eq(row)) {
            code = *known.entry(row).or_insert_with(|| {
                distinct.push(row);
                distinct.len() as u32 - 1
            });
        }
        code
    }));
    (codes, distinct)
}

/// An attribute, in the forms that `percolith.utils.arrays.attribute_column` makes.
#[derive(FromPyObject)]
pub enum Attribute<'py> {
    Float(PyReadonlyArray2<'py, f64>),
    Int(PyReadonlyArray2<'py, i64>),
    Bool(PyReadonlyArray2<'py, bool>),
    Text(Text<'py>),
}

impl Attribute<'_> {
    pub fn column(&self) -> PyResult<Column> {
        fn values<T: Element + Copy>(array: &PyReadonlyArray2<'_, T>) -> Vec<T> {
            array.as_array().iter().copied().collect()
        }
        Ok(match self {
            Self::Float(array) => Column::Float { values: values(array), width: array.shape()[1] },
            Self::Int(array) => Column::Int { values: values(array), width: array.shape()[1] },
            Self::Bool(array) => Column::Bool { values: values(array), width: array.shape()[1] },
            Self::Text(text) => Column::Text(text.labels()?),
        })
    }
}

/// A column that `owner` holds, as a borrowed array of one or two dimensions. Text is copied.
pub fn to_python<'py, O>(
    owner: &Bound<'py, O>,
    lend: impl Fn(&O) -> &Column,
) -> PyResult<Bound<'py, PyAny>>
where
    O: pyo3::PyClass<Frozen = pyo3::pyclass::boolean_struct::True> + Sync,
{
    macro_rules! numbers {
        ($variant:ident) => {
            crate::array::borrowed(owner, |owner| match lend(owner) {
                Column::$variant { values, width: 1 } => (values, vec![values.len()]),
                column @ Column::$variant { values, width } => {
                    (values, vec![column.rows(), *width])
                }
                _ => unreachable!("a frozen owner lends the same column each time"),
            })
            .into_any()
        };
    }
    Ok(match lend(owner.get()) {
        Column::Float { .. } => numbers!(Float),
        Column::Int { .. } => numbers!(Int),
        Column::Bool { .. } => numbers!(Bool),
        Column::Text(labels) => strings(owner.py(), labels)?,
    })
}

/// Labels as a read-only NumPy array of strings.
pub fn strings<'py>(py: Python<'py>, labels: &Labels) -> PyResult<Bound<'py, PyAny>> {
    let names: Vec<&String> = labels.names().iter().collect();
    let names = py.import("numpy")?.call_method1("array", (names, "U"))?;
    let array = names.call_method1("take", (numpy::PyArray1::from_slice(py, labels.codes()),))?;
    array.getattr("flags")?.setattr("writeable", false)?;
    Ok(array)
}
