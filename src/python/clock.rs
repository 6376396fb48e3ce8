//! The tuples of `quicknet._run.timeline`, turned into a [`Clock`], and the times that it lists.

use numpy::{IntoPyArray, PyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::arrays::lent;
use super::host;
use super::plan::PlanArgs;
use crate::base::parallel::{self, Cpu};
use crate::clock::{Ages, Clock, Ticks, time_of};

/// The steps that a thread takes at a time.
const PART: usize = 1 << 15;

#[derive(FromPyObject)]
pub struct ClockArgs {
    born: Py<PyAny>,
    steps: Py<PyAny>,
    initial: Py<PyAny>,
    /// The fields of [`Ages`] in order and the pace, unless time counts nodes.
    ages: Option<(bool, f64, f64, bool, f64, f64)>,
    ticks: Option<TickArgs>,
}

#[derive(FromPyObject)]
struct TickArgs {
    times: Py<PyAny>,
    first_step: usize,
    width: u64,
}

pub fn build(py: Python, args: Option<&ClockArgs>, n: usize) -> PyResult<Clock> {
    let list = |of: fn(&ClockArgs) -> &Py<PyAny>| {
        args.map_or(Ok(Vec::new().into()), |args| lent(of(args).bind(py)))
    };
    let (born, steps, initial) =
        (list(|it| &it.born)?, list(|it| &it.steps)?, list(|it| &it.initial)?);
    let given = args.and_then(|args| args.ages);
    let (ages, pace) = given.map_or(
        (Ages::among(n), 1.0),
        |(has_zero, least, greatest, are_whole, unit, pace)| {
            (Ages { has_zero, least, greatest, are_whole, unit }, pace)
        },
    );
    let ticks = match args.and_then(|args| args.ticks.as_ref()) {
        Some(&TickArgs { ref times, first_step, width }) => {
            Some(Ticks { times: lent(times.bind(py))?, first_step, width })
        }
        None => None,
    };
    Ok(Clock { born, steps, initial, counts_nodes: given.is_none(), ages, pace, ticks })
}

/// Puts its [`time_of`] in the place of each step.
#[pyfunction]
pub fn time_steps(
    mut steps: PyReadwriteArray1<f64>,
    rate: f64,
    growth: f64,
    threads: Option<usize>,
) -> PyResult<()> {
    let (py, steps) = (steps.py(), steps.as_slice_mut()?);
    let threads = Cpu { threads, vector: false }.threads_for(steps.len(), PART);
    host::detached(py, steps.len() < PART, |interrupt| {
        parallel::share(threads, steps.chunks_mut(PART), interrupt, |part, interrupt| {
            for equal in part.chunk_by_mut(|a, b| a == b) {
                equal.fill(time_of(equal[0], rate, growth));
            }
            interrupt.check()
        })
    })
}

/// [`Plan::steps_of_nodes`](crate::plan::Plan::steps_of_nodes).
#[pyfunction]
pub fn steps_of_nodes<'py>(
    py: Python<'py>,
    plan: PlanArgs,
    initial_edges: usize,
    first: usize,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let (keep_gil, plan) = (plan.keep_gil, plan.build(py, initial_edges)?);
    Ok(host::detached(py, keep_gil, move |it| plan.steps_of_nodes(first, it))?.into_pyarray(py))
}
