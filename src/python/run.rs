//! Runs that write into the caller's arrays.

use std::sync::Mutex;
use std::time::Instant;

use numpy::{
    Element, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1,
    PyReadwriteArray2,
};
use pyo3::prelude::*;

use super::host::{self, SLICE};
use super::plan::PlanArgs;
use crate::batch::classes::Counting;
use crate::engine::{Chunk, Engine, Id, Initial};
use crate::pulse::Pulse;

enum AnyEngine {
    Narrow(Box<dyn Engine<i32>>),
    Wide(Box<dyn Engine<i64>>),
}

/// One run. Its ids have the type of the `initial` array.
#[pyclass(module = "quicknet._core")]
pub struct Run {
    /// Never locked: it only makes the class `Sync`, as Python classes must be.
    engine: Mutex<AnyEngine>,
    /// The row of the first new edge, or `None` if each chunk is discarded.
    origin: Option<usize>,
    brief: bool,
    #[pyo3(get)]
    most_edges: usize,
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        plan: PlanArgs,
        initial: &Bound<PyAny>,
        weights: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Self> {
        let weights = weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
        match initial.extract() {
            Ok(narrow) => start(plan, narrow, weights, AnyEngine::Narrow),
            Err(_) => start(plan, initial.extract()?, weights, AnyEngine::Wide),
        }
    }

    /// Writes edges from row `at` on, for one slice of time at most. Returns the row reached, and
    /// the nodes present or `None` when the run is over.
    fn fill(
        &mut self,
        edges: &Bound<PyAny>,
        mut weights: Option<PyReadwriteArray1<f64>>,
        at: usize,
    ) -> PyResult<(usize, Option<usize>)> {
        let weights = weights.as_mut().map(|weights| weights.as_slice_mut()).transpose()?;
        let rows = Rows { origin: self.origin.unwrap_or(usize::MAX), at, brief: self.brief };
        match self.engine() {
            AnyEngine::Narrow(engine) => rows.fill(&mut **engine, edges.extract()?, weights),
            AnyEngine::Wide(engine) => rows.fill(&mut **engine, edges.extract()?, weights),
        }
    }

    fn seek(&mut self, edge: usize) -> PyResult<()> {
        Ok(match self.engine() {
            AnyEngine::Narrow(engine) => engine.seek(edge),
            AnyEngine::Wide(engine) => engine.seek(edge),
        }?)
    }
}

impl Run {
    fn engine(&mut self) -> &mut AnyEngine {
        self.engine.get_mut().expect("a mutex that is never locked is never poisoned")
    }
}

fn start<I: Id + Element>(
    plan: PlanArgs,
    initial: PyReadonlyArray2<I>,
    weights: Option<&[f64]>,
    wrap: fn(Box<dyn Engine<I>>) -> AnyEngine,
) -> PyResult<Run> {
    let (py, edges, brief) = (initial.py(), initial.as_slice()?.as_chunks().0, plan.brief);
    let plan = plan.build(py, edges.len())?;
    let origin = (!plan.streamed).then_some(edges.len());
    host::detached(py, brief, |pulse| {
        let most_edges = plan.most_edges(pulse)?;
        let engine = Mutex::new(wrap(plan.start(Initial { edges, weights }, pulse)?));
        Ok(Run { engine, origin, brief, most_edges })
    })
}

struct Rows {
    origin: usize,
    at: usize,
    brief: bool,
}

impl Rows {
    fn fill<I: Id + Element>(
        self,
        engine: &mut dyn Engine<I>,
        mut edges: PyReadwriteArray2<I>,
        mut weights: Option<&mut [f64]>,
    ) -> PyResult<(usize, Option<usize>)> {
        let (py, mut at, started) = (edges.py(), self.at, Instant::now());
        let rows = edges.as_slice_mut()?.as_chunks_mut().0;
        host::detached(py, self.brief, |pulse| {
            while engine.progress().is_some() {
                let (earlier, edges) = rows.split_at_mut(at);
                let earlier = earlier.get(self.origin..).unwrap_or(&[]);
                let weights = weights.as_mut().map_or(&mut [][..], |weights| &mut weights[at..]);
                at += engine.advance(Chunk { earlier, edges, weights }, pulse)?;
                if at == rows.len() || started.elapsed() >= SLICE {
                    break;
                }
            }
            Ok((at, engine.progress()))
        })
    }
}

/// The edges of a small run from one node, in one call, with `n` and `seed` in place of the plan's.
/// The plan must have no options.
#[pyfunction]
pub fn grow_small<'py>(
    py: Python<'py>,
    plan: PlanArgs,
    n: usize,
    seed: u128,
) -> PyResult<Bound<'py, PyArray2<i32>>> {
    let plan = plan.with(n, seed).build(py, 0)?;
    let array = PyArray2::zeros(py, [plan.schedule.edges(), 2], false);
    let (mut edges, pulse) = (array.readwrite(), &mut Pulse::default());
    let mut engine = plan.start(Initial { edges: &[], weights: None }, pulse)?;
    let (rows, mut at) = (edges.as_slice_mut()?.as_chunks_mut().0, 0);
    while at < rows.len() {
        let (earlier, edges) = rows.split_at_mut(at);
        at += engine.advance(Chunk { earlier, edges, weights: &mut [] }, pulse)?;
    }
    Ok(array)
}

/// Runs the class chain of the plan's one side. Returns pairs of degree and count, and the number
/// of new edges. `report` is called with the nodes present.
#[pyfunction]
pub fn count_degrees(
    plan: PlanArgs,
    initial: PyReadonlyArray2<i64>,
    add_out_degrees: bool,
    report: &Bound<PyAny>,
) -> PyResult<(Vec<(usize, usize)>, usize)> {
    let (py, edges, brief) = (initial.py(), initial.as_slice()?.as_chunks().0, plan.brief);
    let plan = plan.build(py, edges.len())?;
    let mut counting =
        host::detached(py, brief, |pulse| Counting::new(plan, edges, add_out_degrees, pulse))?;
    loop {
        let started = Instant::now();
        let progress = host::detached(py, brief, |pulse| {
            loop {
                match counting.advance(pulse)? {
                    Some(_) if started.elapsed() < SLICE => {}
                    progress => return Ok(progress),
                }
            }
        })?;
        let Some(nodes) = progress else { break };
        py.check_signals()?;
        report.call1((nodes,))?;
    }
    Ok((counting.counts().into_iter().collect(), counting.edges()))
}
