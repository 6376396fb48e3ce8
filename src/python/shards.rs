//! The index that the shards of one network share.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::with_ids;
use super::host;
use super::plan::PlanArgs;
use crate::bulk::copy::shards::{self, Index};

/// [`Index`]. A list of redrawn edges has each edge before its target.
#[pyclass(module = "quicknet._core", frozen)]
pub struct ShardIndex(Index);

#[pymethods]
impl ShardIndex {
    #[staticmethod]
    fn outlook(py: Python, plan: PlanArgs) -> PyResult<(f64, f64)> {
        Ok(shards::outlook(&plan.build(py, 0)?)?)
    }

    #[new]
    fn new(py: Python, plan: PlanArgs) -> PyResult<Self> {
        let (keep_gil, plan) = (plan.keep_gil, plan.build(py, 0)?);
        host::detached(py, keep_gil, move |interrupt| Index::new(plan, interrupt).map(Self))
    }

    #[getter]
    fn edges(&self) -> usize {
        self.0.edges
    }

    #[getter]
    fn known(&self) -> usize {
        self.0.known()
    }

    fn with_list(&self, redrawn: PyReadonlyArray1<usize>) -> PyResult<Self> {
        let (py, redrawn) = (redrawn.py(), redrawn.as_slice()?.as_chunks().0);
        host::detached(py, redrawn.len() < 1 << 14, |_| self.0.with(redrawn).map(Self))
    }

    fn scan<'py>(
        &self,
        py: Python<'py>,
        plan: PlanArgs,
        start: usize,
        stop: usize,
    ) -> PyResult<Bound<'py, PyArray1<usize>>> {
        let plan = plan.build(py, 0)?;
        let found = host::detached(py, false, move |it| self.0.scan(plan, start..stop, it))?;
        Ok(found.into_flattened().into_pyarray(py))
    }

    fn fill(
        &self,
        plan: PlanArgs,
        first: usize,
        order: PyReadonlyArray1<usize>,
        edges: &Bound<PyAny>,
    ) -> PyResult<()> {
        let (py, keep_gil, which) = (edges.py(), plan.keep_gil, (first, order.as_slice()?));
        let plan = plan.build(py, 0)?;
        with_ids!(edges, |mut ids| {
            let rows = ids.as_chunks_mut().0;
            host::detached(py, keep_gil, move |interrupt| self.0.fill(plan, which, rows, interrupt))
        })
    }
}
