//! What the package asks of a plan before it runs it. Nothing in the plan need be drawn yet.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::host;
use super::plan::PlanArgs;
use crate::base::edge::Id;
use crate::base::error::{Error, Result};
use crate::bulk::classes;
use crate::choose::choose;
use crate::plan::Plan;

/// The peak bytes with ids of 4 or 8 bytes, and the most that an unusual run adds to them.
#[pyfunction]
pub fn foresee(py: Python, plan: PlanArgs, id_size: usize) -> PyResult<(f64, f64)> {
    fn with<I: Id>(plan: &Plan) -> Result<(f64, f64)> {
        choose::<I>(plan).map(|choice| (choice.peak_bytes(plan), choice.spare_bytes(plan)))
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

/// Those of the nodes that have no mass on any side while they have no edge. The plan's values must
/// be drawn. A bad mass is left for the run to find.
#[pyfunction]
pub fn massless(py: Python, plan: PlanArgs, nodes: PyReadonlyArray1<usize>) -> PyResult<usize> {
    let (mut sides, nodes) = (plan.build(py, 0)?.sides, nodes.as_slice()?);
    host::detached(py, nodes.len() < 1 << 12, move |interrupt| {
        let mut count = 0;
        for &node in nodes {
            interrupt.poll()?;
            let mut has_mass = false;
            for side in &mut sides {
                has_mass |= match side.preference.mass(node, 0.0, 0.0) {
                    Err(error) if matches!(*error, Error::Invalid(_)) => true,
                    mass => mass? > 0.0,
                };
            }
            count += usize::from(!has_mass);
        }
        Ok(count)
    })
}

/// The name of the method that would run, and how it would.
#[pyfunction]
pub fn explain(py: Python, plan: PlanArgs) -> PyResult<(&'static str, String)> {
    let plan = plan.build(py, 0)?;
    Ok(choose::<i64>(&plan).map(|choice| (choice.about.family, choice.explain(&plan)))?)
}

/// Whether `count_degrees` serves the plan.
#[pyfunction]
pub fn can_count(py: Python, plan: PlanArgs) -> PyResult<bool> {
    Ok(plan.build(py, 0)?.beyond(classes::FEATURES).is_none())
}
