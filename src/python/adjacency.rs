//! Degrees and matrices of arrays of edges.

use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::prelude::*;

use super::host;
use crate::adjacency::{self, Rows};
use crate::base::edge::{Id, View};

/// Fewer edges are counted sooner than the GIL is won back.
const FEW: usize = 1 << 14;

/// `direction` is "in", "out" or "total".
#[pyfunction]
pub fn add_degrees(
    mut degrees: PyReadwriteArray1<i64>,
    edges: &Bound<PyAny>,
    direction: &str,
) -> PyResult<()> {
    fn add<I: Id + Element>(
        to: &mut [i64],
        edges: PyReadonlyArray2<I>,
        view: View,
    ) -> PyResult<()> {
        let rows = edges.as_slice()?.as_chunks().0;
        host::detached(edges.py(), rows.len() < FEW, |interrupt| {
            adjacency::add_degrees(to, rows, view, interrupt)
        })
    }
    let view = super::side::view(direction)?;
    match edges.extract::<PyReadonlyArray2<i32>>() {
        Ok(narrow) => add(degrees.as_slice_mut()?, narrow, view),
        Err(_) => add::<i64>(degrees.as_slice_mut()?, edges.extract()?, view),
    }
}

/// [`Rows::fill`]. `rows` holds the starts, the columns and the values.
#[pyfunction]
pub fn fill_rows(
    edges: &Bound<PyAny>,
    weights: PyReadonlyArray1<f64>,
    mirrored: bool,
    rows: &Bound<PyAny>,
) -> PyResult<bool> {
    fn fill<I: Id + Element>(
        edges: PyReadonlyArray2<I>,
        weights: &[f64],
        mirrored: bool,
        rows: &Bound<PyAny>,
    ) -> PyResult<bool> {
        type Array<'py, T> = PyReadwriteArray1<'py, T>;
        let (mut starts, mut columns, mut values): (Array<I>, Array<I>, Array<f64>) =
            rows.extract()?;
        let mut rows = Rows {
            starts: starts.as_slice_mut()?,
            columns: columns.as_slice_mut()?,
            values: values.as_slice_mut()?,
        };
        let (py, edges) = (edges.py(), edges.as_slice()?.as_chunks().0);
        host::detached(py, edges.len() + rows.starts.len() < FEW, |interrupt| {
            rows.fill(edges, weights, mirrored, interrupt)
        })
    }
    match edges.extract::<PyReadonlyArray2<i32>>() {
        Ok(narrow) => fill(narrow, weights.as_slice()?, mirrored, rows),
        Err(_) => fill::<i64>(edges.extract()?, weights.as_slice()?, mirrored, rows),
    }
}
