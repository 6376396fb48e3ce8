//! Measures of a [`Graph`], whose pairs come as a flat array.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::host;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::zeroed;
use crate::graph::Graph;

type Pairs<'py> = PyReadonlyArray1<'py, u32>;

fn measure<T: Send>(
    nodes: usize,
    pairs: &Pairs,
    work: impl FnOnce(&Graph, &mut Interrupt) -> Result<T> + Send,
) -> PyResult<T> {
    let graph = Graph { nodes, pairs: pairs.as_slice()?.as_chunks().0 };
    host::detached(pairs.py(), false, |interrupt| work(&graph, interrupt))
}

/// Those of each node.
#[pyfunction]
pub fn count_triangles<'py>(
    nodes: usize,
    pairs: Pairs<'py>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let counts = measure(nodes, &pairs, |graph, interrupt| {
        let mut counts = zeroed::<i64>(nodes)?;
        graph.triangles(interrupt, |own, _| own.iter().for_each(|&it| counts[it as usize] += 1))?;
        Ok(counts)
    })?;
    Ok(counts.into_pyarray(pairs.py()))
}

#[pyfunction]
pub fn core_numbers<'py>(nodes: usize, pairs: Pairs<'py>) -> PyResult<Bound<'py, PyArray1<u32>>> {
    Ok(measure(nodes, &pairs, |graph, it| graph.cores(it))?.into_pyarray(pairs.py()))
}

#[pyfunction]
pub fn communities<'py>(nodes: usize, pairs: Pairs<'py>) -> PyResult<Bound<'py, PyArray1<u32>>> {
    Ok(measure(nodes, &pairs, |graph, it| graph.communities(it))?.into_pyarray(pairs.py()))
}
