//! What the package asks of a plan before it runs it. Nothing in the plan need be drawn yet.

use pyo3::prelude::*;

use super::host;
use super::plan::PlanArgs;
use crate::base::edge::Id;
use crate::base::error::Result;
use crate::batch::{classes, copy};
use crate::choose::choose;
use crate::plan::Plan;

/// The peak bytes with ids of 4 or 8 bytes, and the most that tables of masses can add to them.
#[pyfunction]
pub fn foresee(py: Python, plan: PlanArgs, id_size: usize) -> PyResult<(f64, f64)> {
    fn with<I: Id>(plan: &Plan) -> Result<(f64, f64)> {
        choose::<I>(plan).map(|choice| (choice.peak_bytes(plan), plan.table_bytes()))
    }
    let plan = plan.build(py, 0)?;
    Ok(if id_size == 4 { with::<i32>(&plan) } else { with::<i64>(&plan) }?)
}

/// The new edges under the plan's seed, or a bound on them. Its counts of edges must be drawn.
#[pyfunction]
pub fn most_edges(py: Python, plan: PlanArgs, initial_edges: usize) -> PyResult<usize> {
    let counts = plan.counts(py);
    let counts = counts.as_ref().map_or(Ok(&[][..]), |counts| counts.as_slice())?;
    let plan = plan.build(py, initial_edges)?;
    host::detached(py, false, move |interrupt| {
        plan.most_edges(&plan.schedule(counts, interrupt)?, interrupt)
    })
}

/// The name of the method that would run, and how it would.
#[pyfunction]
pub fn explain(py: Python, plan: PlanArgs) -> PyResult<(&'static str, String)> {
    let plan = plan.build(py, 0)?;
    Ok(choose::<i64>(&plan).map(|choice| (choice.name, choice.explain(&plan)))?)
}

/// Whether `count_degrees` serves the plan.
#[pyfunction]
pub fn can_count(py: Python, plan: PlanArgs) -> PyResult<bool> {
    Ok(classes::serves(&plan.build(py, 0)?))
}

#[pyfunction]
pub fn why_no_shards(py: Python, plan: PlanArgs) -> PyResult<Option<String>> {
    Ok(copy::shards::why_not(&plan.build(py, 0)?))
}
