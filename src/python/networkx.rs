//! Fills the dicts of a networkx graph, as `add_edges_from` would.
//!
//! It goes node by node and not edge by edge, so that a node's dict is in the cache while it grows.
//! Each still gets its neighbours in the order of the rows.

use std::time::Instant;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::arrays::with_ids;
use super::{calls, host};
use crate::base::edge::{Edge, Id};
use crate::base::error::invalid;
use crate::base::memory::{prefetch, prefetch_address, reserved, zeroed};

type Object<'py> = Bound<'py, PyAny>;
/// The name of an attribute, and its values for the first nodes or edges.
type Column<'py> = (Object<'py>, Bound<'py, PyList>);

const AHEAD: usize = 12;

/// The dicts of a graph that has no nodes yet.
#[derive(FromPyObject)]
pub struct Graph<'py> {
    #[pyo3(attribute("_node"))]
    nodes: Bound<'py, PyDict>,
    #[pyo3(attribute("_adj"))]
    neighbours: Bound<'py, PyDict>,
}

/// Returns false, with the graph half filled, if it is no multigraph and a pair repeats. A
/// directed graph comes with its `predecessors`.
#[pyfunction]
pub fn fill_networkx<'py>(
    graph: Graph<'py>,
    predecessors: Option<Bound<'py, PyDict>>,
    is_multi: bool,
    n: usize,
    edges: &Object<'py>,
    of_nodes: Vec<Column<'py>>,
    of_edges: Vec<Column<'py>>,
) -> PyResult<bool> {
    let py = edges.py();
    let mut filler = Filler { pause: Pause::new(py), ids: reserved(n)?, is_multi, of_edges };
    for node in 0..n {
        filler.pause.poll()?;
        filler.ids.push(new_int(py, node)?);
        graph.nodes.set_item(&filler.ids[node], attributes(py, &of_nodes, node)?)?;
    }
    let tables = (&graph.neighbours, predecessors.as_ref());
    with_ids!(edges, |ids| filler.link(ids.as_chunks().0, tables))
}

/// PyO3's own constructors panic when memory runs out.
fn new_int(py: Python<'_>, value: usize) -> PyResult<Object<'_>> {
    // SAFETY: the thread is attached. The call gives a new reference, or null and an exception.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyLong_FromSize_t(value)) }
}

#[inline(always)]
fn new_dict(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    // SAFETY: as above, and the reference is to a dict.
    unsafe { Ok(Bound::from_owned_ptr_or_err(py, ffi::PyDict_New())?.cast_into_unchecked()) }
}

#[inline(always)]
fn attributes<'py>(
    py: Python<'py>,
    columns: &[Column<'py>],
    at: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = new_dict(py)?;
    for (name, values) in columns.iter().filter(|(_, values)| at < values.len()) {
        dict.set_item(name, values.get_item(at)?)?;
    }
    Ok(dict)
}

/// For each node, its rows and their other ends.
struct Lists<I> {
    /// Where each list ends.
    ends: Vec<usize>,
    entries: Vec<(usize, I)>,
}

impl<I: Id> Lists<I> {
    /// `own` says at which ends of an edge it is listed. A loop is listed once.
    fn new(rows: &[Edge<I>], n: usize, own: [bool; 2], pause: &mut Pause) -> PyResult<Self> {
        let listed = |&[u, v]: &Edge<I>| {
            let second = own[1] && !(own[0] && u == v);
            [own[0].then_some([u, v]), second.then_some([v, u])]
        };
        let mut ends: Vec<usize> = zeroed(n)?;
        for row in rows {
            pause.poll()?;
            if let Some(stray) = row.iter().find(|id| id.index() >= n) {
                invalid(format!(
                    "an edge names node {}, which the network lacks",
                    (*stray).into()
                ))?;
            }
            listed(row).into_iter().flatten().for_each(|[node, _]| ends[node.index()] += 1);
        }
        let total = ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let mut entries = pause.repeat(total, (0, I::default()))?;
        for (at, row) in rows.iter().enumerate() {
            pause.poll()?;
            for [node, other] in listed(row).into_iter().flatten() {
                entries[ends[node.index()]] = (at, other);
                ends[node.index()] += 1;
            }
        }
        Ok(Self { ends, entries })
    }
}

struct Filler<'py> {
    pause: Pause<'py>,
    ids: Vec<Object<'py>>,
    is_multi: bool,
    of_edges: Vec<Column<'py>>,
}

impl<'py> Filler<'py> {
    fn link<I: Id>(
        &mut self,
        rows: &[Edge<I>],
        (neighbours, predecessors): (&Bound<'py, PyDict>, Option<&Bound<'py, PyDict>>),
    ) -> PyResult<bool> {
        let n = self.ids.len();
        // By row, the dict that its two ends share, from the first end's turn until the second's.
        let mut shared = self.pause.repeat(rows.len(), None)?;
        let lists = Lists::new(rows, n, [true, predecessors.is_none()], &mut self.pause)?;
        let is_sound = self.fill(neighbours, lists, &mut shared)?;
        match predecessors {
            Some(table) if is_sound => {
                let lists = Lists::new(rows, n, [false, true], &mut self.pause)?;
                self.fill(table, lists, &mut shared)
            }
            _ => Ok(is_sound),
        }
    }

    fn fill<I: Id>(
        &mut self,
        table: &Bound<'py, PyDict>,
        Lists { ends, entries }: Lists<I>,
        shared: &mut [Option<Bound<'py, PyDict>>],
    ) -> PyResult<bool> {
        let (py, mut start) = (table.py(), 0);
        for (node, end) in ends.into_iter().enumerate() {
            self.pause.poll()?;
            let own = new_dict(py)?;
            for at in start..end {
                self.pause.poll()?;
                self.prefetch(&entries, shared, at);
                let (row, other) = (entries[at].0, &self.ids[entries[at].1.index()]);
                match shared[row].take() {
                    Some(dict) => own.set_item(other, dict)?,
                    None => shared[row] = Some(self.add_edge(&own, other, row)?),
                }
            }
            if !self.is_multi && own.len() < end - start {
                return Ok(false);
            }
            table.set_item(&self.ids[node], own)?;
            start = end;
        }
        Ok(true)
    }

    /// First the pointers of a later entry, and then the objects of a nearer one.
    #[inline(always)]
    fn prefetch<I: Id>(&self, entries: &[(usize, I)], shared: &[Option<Bound<PyDict>>], at: usize) {
        if let Some(&(row, other)) = entries.get(at + 2 * AHEAD) {
            prefetch(shared, row);
            prefetch(&self.ids, other.index());
            let (row, other) = entries[at + AHEAD];
            prefetch_address(self.ids[other.index()].as_ptr());
            prefetch_address(shared[row].as_ref().map_or(std::ptr::null_mut(), |it| it.as_ptr()));
        }
    }

    /// Returns what the other end shares: the edge's attributes, or the dict of the pair's edges.
    #[inline(always)]
    fn add_edge(
        &self,
        own: &Bound<'py, PyDict>,
        other: &Object<'py>,
        row: usize,
    ) -> PyResult<Bound<'py, PyDict>> {
        let py = own.py();
        let dict = attributes(py, &self.of_edges, row)?;
        if !self.is_multi {
            return own.set_item(other, &dict).map(|()| dict);
        }
        let by_key = match own.get_item(other)? {
            Some(known) => known.cast_into()?,
            None => new_dict(py).and_then(|it| own.set_item(other, &it).map(|()| it))?,
        };
        by_key.set_item(new_int(py, by_key.len())?, dict)?;
        Ok(by_key)
    }
}

/// Keeps the collector of cycles from going over the growing graph again and again. No other code
/// runs meanwhile, so none sees it switched off.
struct Pause<'py> {
    py: Python<'py>,
    was_enabled: bool,
    polls: u32,
    since: Instant,
}

impl<'py> Pause<'py> {
    fn new(py: Python<'py>) -> Self {
        Self { py, was_enabled: set_collector(py, false), polls: 0, since: Instant::now() }
    }

    #[inline(always)]
    fn poll(&mut self) -> PyResult<()> {
        self.polls = self.polls.wrapping_add(1);
        if self.polls.is_multiple_of(1 << 14) { self.let_others_run() } else { Ok(()) }
    }

    /// The first touch of so much memory takes long too.
    fn repeat<T: Clone>(&mut self, len: usize, value: T) -> PyResult<Vec<T>> {
        let mut values = reserved(len)?;
        while values.len() < len {
            self.let_others_run()?;
            values.resize(len.min(values.len() + (1 << 16)), value.clone());
        }
        Ok(values)
    }

    #[cold]
    fn let_others_run(&mut self) -> PyResult<()> {
        if self.since.elapsed() < 3 * host::SLICE {
            return Ok(());
        }
        set_collector(self.py, self.was_enabled);
        let signals =
            host::detached(self.py, false, |_| Ok(())).and_then(|()| calls::check_signals(self.py));
        (self.was_enabled, self.since) = (set_collector(self.py, false), Instant::now());
        signals
    }
}

impl Drop for Pause<'_> {
    fn drop(&mut self) {
        set_collector(self.py, self.was_enabled);
    }
}

/// Returns whether it was enabled.
fn set_collector(_: Python, is_enabled: bool) -> bool {
    // SAFETY: the thread is attached, and each of these only sets a flag.
    unsafe { (if is_enabled { ffi::PyGC_Enable() } else { ffi::PyGC_Disable() }) != 0 }
}
