//! Degrees and matrices of arrays of edges.

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::arrays::with_ids;
use super::host;
use crate::adjacency::{self, Rows, Under};
use crate::base::edge::Id;
use crate::base::parallel::Cpu;

/// Fewer ids are counted sooner than the GIL is won back.
const FEW: usize = 1 << 15;

/// `direction` is "in", "out" or "total".
#[pyfunction]
pub fn add_degrees(
    mut degrees: PyReadwriteArray1<i64>,
    edges: &Bound<PyAny>,
    direction: &str,
) -> PyResult<()> {
    let (degrees, view) = (degrees.as_slice_mut()?, super::side::view(direction)?);
    with_ids!(edges, |ids| {
        host::detached(edges.py(), ids.len() < FEW, |interrupt| {
            adjacency::add_degrees(degrees, ids.as_chunks().0, view, interrupt)
        })
    })
}

/// [`adjacency::Sorter`].
#[pyclass(module = "quicknet._core")]
pub struct Sorter(adjacency::Sorter);

#[pymethods]
impl Sorter {
    #[new]
    fn new(
        nodes: usize,
        under: &str,
        is_simple: bool,
        threads: Option<usize>,
        vector: bool,
    ) -> PyResult<Self> {
        let under = match under {
            "source" => Under::Source,
            "target" => Under::Target,
            "both" => Under::BothEnds,
            _ => Under::LesserEnd,
        };
        Ok(Self(adjacency::Sorter::new(nodes, under, is_simple, Cpu { threads, vector })?))
    }

    #[getter]
    fn entries(&self) -> usize {
        self.0.entries()
    }

    fn add(&mut self, edges: &Bound<PyAny>, weights: PyReadonlyArray1<f64>) -> PyResult<()> {
        let weights = weights.as_slice()?;
        with_ids!(edges, |ids| {
            host::detached(edges.py(), ids.len() < FEW, |it| {
                self.0.add(ids.as_chunks().0, weights, it)
            })
        })
    }

    fn finish(
        &mut self,
        mut starts: PyReadwriteArray1<usize>,
        columns: &Bound<PyAny>,
        mut values: PyReadwriteArray1<f64>,
    ) -> PyResult<usize> {
        let (py, starts, values) = (columns.py(), starts.as_slice_mut()?, values.as_slice_mut()?);
        with_ids!(columns, |mut columns| {
            let is_small = starts.len() + columns.len() < FEW;
            host::detached(py, is_small, |it| self.0.finish(Rows { starts, columns, values }, it))
        })
    }
}

/// Sets the bit of each end. An id that has none is passed over.
#[pyfunction]
pub fn mark_nodes(mut bits: PyReadwriteArray1<u8>, edges: &Bound<PyAny>) -> PyResult<()> {
    let bits = bits.as_slice_mut()?;
    with_ids!(edges, |ids| host::detached(edges.py(), ids.len() < FEW, |_| {
        for node in ids.iter().map(|id| id.index()) {
            if let Some(byte) = bits.get_mut(node / 8) {
                *byte |= 1 << (node % 8);
            }
        }
        Ok(())
    }))
}
