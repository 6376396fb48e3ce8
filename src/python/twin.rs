//! The tables of a `quicknet.Twin`, its base, and the lift of that.

use bytemuck::cast_slice;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::with_ids;
use super::{calls, host};
use crate::base::error::Result;
use crate::base::memory::reserved;
use crate::base::parallel::Cpu;
use crate::base::random::Key;
use crate::twin::{self, Base, LiftRule, Tables};

type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// The edges, their clocks and pieces, the blocks of the nodes, and the hubs.
type Grown<'py> = (Array<'py, i32>, Array<'py, f64>, Array<'py, u32>, Array<'py, u8>, Vec<usize>);

/// [`Tables`], with flat arrays.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct TablesArgs<'py> {
    rosters: Vec<(PyReadonlyArray1<'py, i64>, usize)>,
    pairs: PyReadonlyArray1<'py, i64>,
    waits: PyReadonlyArray1<'py, i64>,
    closure: PyReadonlyArray1<'py, f64>,
    births: PyReadonlyArray1<'py, f64>,
    locality: f64,
    spread: f64,
}

/// [`Base`].
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct BaseArgs {
    sizes: Vec<usize>,
    edges: Option<f64>,
    lasting: Option<f64>,
    is_acyclic: bool,
    has_one_time_per_source: bool,
}

fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut values = reserved(items.len())?;
    values.extend(items);
    Ok(values)
}

/// [`twin::grow`].
#[pyfunction]
pub fn grow_twin<'py>(
    given: TablesArgs<'py>,
    base: Option<BaseArgs>,
    most_edges: usize,
    seed: u128,
    threads: Option<usize>,
    callbacks: (Py<PyAny>, Option<Py<PyAny>>),
) -> PyResult<Grown<'py>> {
    let (py, (report, remind)) = (given.pairs.py(), callbacks);
    let mut tables = Tables {
        rosters: Vec::new(),
        pairs: cast_slice(given.pairs.as_slice()?),
        waits: cast_slice(given.waits.as_slice()?),
        closure: given.closure.as_slice()?,
        births: given.births.as_slice()?,
        locality: given.locality,
        spread: given.spread,
    };
    for (rows, replicas) in &given.rosters {
        tables.rosters.push((cast_slice(rows.as_slice()?), *replicas));
    }
    let base = base.as_ref().map(|it| Base {
        sizes: &it.sizes,
        edges: it.edges,
        lasting: it.lasting,
        is_acyclic: it.is_acyclic,
        has_one_time_per_source: it.has_one_time_per_source,
    });
    let threads = if calls::is_shutting_down(py) { Some(1) } else { threads };
    let own = (Key::new(seed), Cpu { threads, vector: false });
    let grown = host::detached_with_reminders(py, false, remind.as_ref(), |interrupt| {
        let report = &mut |done: f64| {
            host::call_from_any_thread(|py| calls::call1(report.bind(py), done).map(drop))
        };
        let grown = twin::grow((&tables, base.as_ref()), most_edges, own, report, interrupt)?;
        let events = || grown.events.iter();
        let edges = collected(events().map(|it| it.edge))?.into_flattened();
        let clocks = collected(events().map(|it| it.clock))?;
        Ok((edges, clocks, collected(events().map(|it| it.piece))?, grown.blocks, grown.hubs))
    })?;
    let (edges, clocks, pieces, blocks, hubs) = grown;
    let (edges, clocks) = (edges.into_pyarray(py), clocks.into_pyarray(py));
    Ok((edges, clocks, pieces.into_pyarray(py), blocks.into_pyarray(py), hubs))
}

/// [`twin::Lift`].
#[pyclass(module = "quicknet._core", frozen)]
pub struct Lift(twin::Lift);

#[pymethods]
impl Lift {
    /// `rule` has the fields of [`LiftRule`] in order.
    #[new]
    fn new(
        edges: PyReadonlyArray1<i32>,
        pieces: PyReadonlyArray1<u32>,
        hubs: Vec<usize>,
        rule: (usize, usize, f64, f64, bool),
        seed: u128,
    ) -> PyResult<Self> {
        let (py, edges, pieces) = (edges.py(), edges.as_slice()?.as_chunks().0, pieces.as_slice()?);
        let (replicas, copies, spread, hub_growth, merges_sources) = rule;
        let rule = LiftRule { replicas, copies, spread, hub_growth, merges_sources };
        host::detached(py, false, |interrupt| {
            let base = (collected(edges.iter().copied())?, collected(pieces.iter().copied())?);
            twin::Lift::new(base, &hubs, rule, Key::new(seed), interrupt).map(Self)
        })
    }

    fn fill(
        &self,
        first: usize,
        order: PyReadonlyArray1<usize>,
        edges: &Bound<PyAny>,
        threads: Option<usize>,
    ) -> PyResult<()> {
        let (py, which) = (edges.py(), (first, order.as_slice()?));
        let threads = if calls::is_shutting_down(py) { Some(1) } else { threads };
        with_ids!(edges, |mut ids| {
            let (rows, cpu) = (ids.as_chunks_mut().0, Cpu { threads, vector: false });
            host::detached(py, rows.len() < 1 << 10, |it| self.0.fill(which, rows, cpu, it))
        })
    }
}
