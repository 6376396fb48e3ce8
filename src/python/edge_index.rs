//! One network, or a batch of new ones, as an `edge_index`.

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::host;
use super::plan::PlanArgs;
use crate::base::edge::Id;
use crate::base::memory::reserved;
use crate::base::parallel::Cpu;
use crate::edge_index::Union;
use crate::many;

type Longs<'py> = Bound<'py, PyArray1<i64>>;

/// Fewer edges are written sooner than the GIL is won back.
const FEW: usize = 1 << 14;

/// Its two rows, one after the other.
#[pyfunction]
pub fn edge_index<'py>(edges: &Bound<'py, PyAny>, directed: bool) -> PyResult<Longs<'py>> {
    fn write<I: Id + Element>(edges: PyReadonlyArray2<I>, directed: bool) -> PyResult<Vec<i64>> {
        let rows = edges.as_slice()?.as_chunks().0;
        host::detached(edges.py(), rows.len() < FEW, |interrupt| {
            let mut union = Union::default();
            union.add(rows, 0, directed)?;
            union.write(Cpu { threads: None, vector: false }, interrupt)
        })
    }
    let index = match edges.extract::<PyReadonlyArray2<i32>>() {
        Ok(narrow) => write(narrow, directed),
        Err(_) => write::<i64>(edges.extract()?, directed),
    };
    Ok(index?.into_pyarray(edges.py()))
}

/// [`many::grow`]. Returns the `edge_index` likewise, and the first column of each network and then
/// the total; or `None` if a plan needs the host. `firsts` has the first node of each network.
#[pyfunction]
pub fn grow_batch<'py>(
    py: Python<'py>,
    plans: Vec<PlanArgs>,
    kinds: PyReadonlyArray1<usize>,
    seeds: PyReadonlyArray1<u64>,
    firsts: PyReadonlyArray1<usize>,
) -> PyResult<Option<(Longs<'py>, Longs<'py>)>> {
    let plans = plans.iter().map(|plan| plan.build(py, 0)).collect::<PyResult<Vec<_>>>()?;
    if plans.is_empty() || plans.iter().any(|plan| plan.reseeded(0).is_none()) {
        return Ok(None);
    }
    let (kinds, seeds, firsts) = (kinds.as_slice()?, seeds.as_slice()?, firsts.as_slice()?);
    let (cpu, directed) = (plans[0].cpu, plans[0].is_directed());
    let (index, starts) = host::detached(py, false, move |interrupt| {
        let grown = many::grow(plans, kinds, seeds, cpu, interrupt)?;
        let (mut union, mut starts) = (Union::default(), reserved(kinds.len() + 1)?);
        for part in &grown {
            let mut at = 0;
            for count in &part.counts {
                interrupt.poll()?;
                let first_node = firsts[starts.len()];
                starts.push(union.columns as i64);
                union.add(&part.rows[at..at + count], first_node, directed)?;
                at += count;
            }
        }
        starts.push(union.columns as i64);
        Ok((union.write(cpu, interrupt)?, starts))
    })?;
    Ok(Some((index.into_pyarray(py), starts.into_pyarray(py))))
}
