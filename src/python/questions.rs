//! What the package asks of a plan before it runs it. Nothing in the plan need be drawn yet.

use pyo3::prelude::*;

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
