//! Runs that write into the caller's arrays.

use std::sync::Mutex;
use std::time::Instant;

use numpy::ndarray::Array2;
use numpy::{
    Element, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1, PyReadwriteArray2,
    ToPyArray,
};
use pyo3::prelude::*;

use super::calls;
use super::host::{self, SLICE};
use super::plan::PlanArgs;
use super::side::SideArgs;
use crate::base::edge::{Edge, Id};
use crate::bulk::classes::Counting;
use crate::choose::choose;
use crate::engine::{Engine, Output};
use crate::method::About;
use crate::plan::{Initial, Plan};

enum AnyEngine {
    Narrow(Box<dyn Engine<i32>>),
    Wide(Box<dyn Engine<i64>>),
}

/// One run. Its ids have the type of the `initial` array.
#[pyclass(module = "quicknet._core")]
pub struct Run {
    /// Never locked: it only makes the class `Sync`, as Python classes must be.
    engine: Mutex<AnyEngine>,
    /// The row of the first new edge, or `None` in a stream.
    first_new: Option<usize>,
    keep_gil: bool,
    /// [`Plan::cost`].
    cost: usize,
    #[pyo3(get)]
    most_edges: usize,
    #[pyo3(get)]
    method: &'static str,
    /// The method's own name.
    #[pyo3(get)]
    sampler: &'static str,
}

#[pymethods]
impl Run {
    /// `admit` is called with the peak bytes before the engine allocates them, and may raise. So may
    /// `remind`, here and in `fill`, which is called while the work goes on for unusually long.
    #[new]
    fn new(
        plan: PlanArgs,
        initial: &Bound<PyAny>,
        weights: Option<PyReadonlyArray1<f64>>,
        admit: Option<Bound<PyAny>>,
        remind: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (py, calls) = (initial.py(), Callbacks { admit, remind });
        let weights = weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
        if let Ok(narrow) = initial.extract::<PyReadonlyArray2<i32>>() {
            let initial = Initial { edges: narrow.as_slice()?.as_chunks().0, weights };
            return start(
                py,
                &plan,
                plan.build(py, initial.edges.len())?,
                initial,
                calls,
                AnyEngine::Narrow,
            );
        }
        let wide: PyReadonlyArray2<i64> = initial.extract()?;
        let initial = Initial { edges: wide.as_slice()?.as_chunks().0, weights };
        start(py, &plan, plan.build(py, initial.edges.len())?, initial, calls, AnyEngine::Wide)
    }

    /// Writes edges from row `at` on, for one slice of time at most. Returns the row reached, and
    /// the nodes present or `None` when the run is over.
    fn fill(
        &mut self,
        edges: &Bound<PyAny>,
        mut weights: Option<PyReadwriteArray1<f64>>,
        mut steps: Option<PyReadwriteArray1<i64>>,
        at: usize,
        remind: Option<Py<PyAny>>,
    ) -> PyResult<(usize, Option<usize>)> {
        let weights = weights.as_mut().map(|weights| weights.as_slice_mut()).transpose()?;
        let columns = (weights, steps.as_mut().map(|steps| steps.as_slice_mut()).transpose()?);
        let Self { first_new, keep_gil, cost, .. } = *self;
        let rows = Rows { first_new, at, keep_gil, cost, remind };
        match self.engine() {
            AnyEngine::Narrow(engine) => rows.fill(&mut **engine, edges.extract()?, columns),
            AnyEngine::Wide(engine) => rows.fill(&mut **engine, edges.extract()?, columns),
        }
    }

    fn has_overruled(&mut self) -> bool {
        match self.engine() {
            AnyEngine::Narrow(engine) => engine.has_overruled(),
            AnyEngine::Wide(engine) => engine.has_overruled(),
        }
    }
}

impl Run {
    fn engine(&mut self) -> &mut AnyEngine {
        self.engine.get_mut().expect("a mutex that is never locked is never poisoned")
    }
}

#[derive(Default)]
struct Callbacks<'py> {
    admit: Option<Bound<'py, PyAny>>,
    remind: Option<Py<PyAny>>,
}

fn start<I: Id>(
    py: Python,
    args: &PlanArgs,
    plan: Plan,
    initial: Initial<I>,
    Callbacks { admit, remind }: Callbacks,
    wrap: fn(Box<dyn Engine<I>>) -> AnyEngine,
) -> PyResult<Run> {
    let (keep_gil, counts) = (args.keep_gil, args.counts(py));
    let counts = counts.as_ref().map_or(Ok(&[][..]), |counts| counts.as_slice())?;
    let choice = choose::<I>(&plan)?;
    if let Some(admit) = admit {
        calls::call1(&admit, choice.peak_bytes(&plan))?;
    }
    let (About { name: sampler, family: method, .. }, first_new) =
        (choice.about, (!plan.is_streamed()).then_some(initial.edges.len()));
    host::detached_with_reminders(py, keep_gil, remind.as_ref(), |interrupt| {
        let schedule = plan.schedule(counts, interrupt)?;
        let (most_edges, cost) = (plan.most_edges(&schedule, interrupt)?, plan.cost());
        interrupt.hasten(cost);
        let engine = Mutex::new(wrap(choice.start(plan, schedule, initial, interrupt)?));
        Ok(Run { engine, first_new, keep_gil, cost, most_edges, method, sampler })
    })
}

struct Rows {
    first_new: Option<usize>,
    at: usize,
    keep_gil: bool,
    cost: usize,
    remind: Option<Py<PyAny>>,
}

impl Rows {
    fn fill<I: Id + Element>(
        self,
        engine: &mut dyn Engine<I>,
        mut edges: PyReadwriteArray2<I>,
        (weights, steps): (Option<&mut [f64]>, Option<&mut [i64]>),
    ) -> PyResult<(usize, Option<usize>)> {
        let (py, started, first_new) = (edges.py(), Instant::now(), self.first_new);
        let mut output =
            Output { edges: edges.as_slice_mut()?.as_chunks_mut().0, weights, steps, first_new };
        host::detached_with_reminders(py, self.keep_gil, self.remind.as_ref(), |interrupt| {
            interrupt.hasten(self.cost);
            let at = output.fill(engine, self.at, || started.elapsed() < SLICE, interrupt)?;
            Ok((at, engine.progress()))
        })
    }
}

/// Makes many small runs from one plan, which is read once. The runs must have no weights, and know
/// their number of edges in advance.
#[pyclass(module = "quicknet._core", frozen)]
pub struct SmallRuns(PlanArgs, Vec<Edge<i32>>);

#[pymethods]
impl SmallRuns {
    #[new]
    fn new(plan: PlanArgs, initial: PyReadonlyArray2<i32>) -> PyResult<Self> {
        Ok(Self(plan, initial.as_slice()?.as_chunks().0.to_vec()))
    }

    /// The edges and the method of a whole [`Run`], with these arguments in place of the plan's.
    /// Sides that hold a function must come here: the collector of cycles cannot see the plan.
    fn grow<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        seed: u128,
        sides: Option<Vec<SideArgs>>,
    ) -> PyResult<(Bound<'py, PyArray2<i32>>, &'static str)> {
        let (plan, initial) = (
            self.0.unsimplified(py, self.1.len(), n, seed, sides.as_deref())?.simplified()?,
            Initial { edges: &self.1, weights: None },
        );
        let mut run = start(py, &self.0, plan, initial, Callbacks::default(), AnyEngine::Narrow)?;
        // numpy's own `zeros` gives up the GIL, and so could end a daemon thread in here.
        let (mut rows, mut at) = (Array2::zeros((self.1.len() + run.most_edges, 2)), self.1.len());
        rows.iter_mut().zip(self.1.as_flattened()).for_each(|(id, &given)| *id = given);
        let edges = rows.to_pyarray(py);
        while let (row, Some(_)) = run.fill(&edges, None, None, at, None)? {
            at = row;
        }
        Ok((edges, run.method))
    }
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
    let (py, edges, keep_gil) = (initial.py(), initial.as_slice()?.as_chunks().0, plan.keep_gil);
    let counts = plan.counts(py);
    let counts = counts.as_ref().map_or(Ok(&[][..]), |counts| counts.as_slice())?;
    let plan = plan.build(py, edges.len())?;
    let mut counting = host::detached(py, keep_gil, |interrupt| {
        let schedule = plan.schedule(counts, interrupt)?;
        Counting::new(plan, schedule, edges, add_out_degrees, interrupt)
    })?;
    loop {
        let started = Instant::now();
        let progress = host::detached(py, keep_gil, |interrupt| {
            loop {
                match counting.advance(interrupt)? {
                    Some(_) if started.elapsed() < SLICE => {}
                    progress => return Ok(progress),
                }
            }
        })?;
        let Some(nodes) = progress else { break };
        calls::check_signals(py)?;
        calls::call1(report, nodes)?;
    }
    Ok((counting.counts().into_iter().collect(), counting.edges()))
}
