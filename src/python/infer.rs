//! A network's history, which the package scores under one mass after another.

use std::mem::take;

use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::arrays::with_ids;
use super::host;
use super::side::view;
use crate::base::parallel::Cpu;
use crate::infer::by_degree::{Masses, Parts};
use crate::infer::by_node::{self, Aged, Ageless, Idle};
use crate::infer::history::{self, Reading};
use crate::infer::steps;

/// Fewer ids are read sooner than the GIL is won back.
const FEW: usize = 1 << 13;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Counts<'py> = Bound<'py, PyArray1<u32>>;

/// [`steps::mark`], with the fields of its rules in order.
#[pyfunction]
pub fn mark_steps(
    edges: &Bound<PyAny>,
    n: usize,
    rules: (usize, usize, bool, bool),
    mut marks: PyReadwriteArray1<u8>,
) -> PyResult<()> {
    let (initial_rows, most_rows, has_answers, is_directed) = rules;
    let rules = steps::Rules { initial_rows, most_rows, has_answers, is_directed };
    let marks = marks.as_slice_mut()?;
    with_ids!(edges, |ids| {
        host::detached(edges.py(), ids.len() < FEW, |interrupt| {
            steps::mark(ids.as_chunks().0, n, rules, marks, interrupt)
        })
    })
}

#[pyclass(module = "quicknet._core", frozen)]
pub struct History {
    history: history::History,
    parts: Parts,
    cpu: Cpu,
}

/// The history; the draws of each class and its presence, and the ranks; the draws by rank and by age.
/// `options` has the flags of [`Reading`] in order.
#[pyfunction]
pub fn read_history<'py>(
    edges: &Bound<'py, PyAny>,
    marks: PyReadonlyArray1<u8>,
    n: usize,
    direction: &str,
    options: (bool, bool, bool, bool, bool),
    most_draws: Option<usize>,
    vector: bool,
) -> PyResult<(History, [Counts<'py>; 3], [Floats<'py>; 2])> {
    let (is_directed, is_distinct, by_node, by_idle, has_ranked_ids) = options;
    let (view, most_draws) = (view(direction)?, most_draws.unwrap_or(usize::MAX));
    let reading =
        Reading { view, is_directed, is_distinct, by_node, by_idle, has_ranked_ids, most_draws };
    let marks = marks.as_slice()?;
    let ((parts, presence), mut history) = with_ids!(edges, |ids| {
        host::detached(edges.py(), ids.len() < FEW, |interrupt| {
            let history = history::History::new(ids.as_chunks().0, marks, n, &reading, interrupt)?;
            Ok((Parts::new(&history, interrupt)?, history))
        })
    })?;
    let counts = [take(&mut history.draws_by_class), presence, take(&mut history.ranks)];
    let floats = [take(&mut history.draws_by_rank), take(&mut history.draws_by_age)];
    Ok((
        History { history, parts, cpu: Cpu { threads: None, vector } },
        counts.map(|it| PyArray1::from_vec(edges.py(), it)),
        floats.map(|it| PyArray1::from_vec(edges.py(), it)),
    ))
}

#[pymethods]
impl History {
    /// [`Parts::score`], with the fields of [`Masses`].
    fn score<'py>(
        &self,
        slots: PyReadonlyArray1<'py, u32>,
        masses: PyReadonlyArray1<'py, f64>,
        is_exposed: bool,
    ) -> PyResult<(f64, Floats<'py>)> {
        let (py, masses) =
            (masses.py(), Masses { slots: slots.as_slice()?, by_slot: masses.as_slice()? });
        let (logs, by_slot) = host::detached(py, self.is_short(), |interrupt| {
            self.parts.score(&self.history, masses, is_exposed, self.cpu, interrupt)
        })?;
        Ok((logs, PyArray1::from_vec(py, by_slot)))
    }

    /// [`by_node::score`], with the exposures by class, rank and age, and the error of the totals.
    /// `factors` and `distance` are those of [`Aged`]; without factors there is no aging.
    fn score_nodes<'py>(
        &self,
        masses: PyReadonlyArray1<'py, f64>,
        scales: PyReadonlyArray1<'py, f64>,
        factors: PyReadonlyArray1<'py, f64>,
        distance: usize,
    ) -> PyResult<(f64, [Floats<'py>; 3], f64)> {
        let (py, masses, scales, factors) =
            (masses.py(), masses.as_slice()?, scales.as_slice()?, factors.as_slice()?);
        let ((logs, by_class, by_rank), by_age, error) =
            host::detached(py, self.is_short(), |interrupt| {
                if factors.is_empty() {
                    let totals = &mut Ageless::new(scales.len())?;
                    return Ok((
                        by_node::score(&self.history, masses, scales, totals, interrupt)?,
                        Vec::new(),
                        0.0,
                    ));
                }
                let mut totals = Aged::new(factors, scales.len(), distance)?;
                let found = self.cpu.vectorized(
                    #[inline(always)]
                    || match &self.history.origins[..] {
                        [] => by_node::score(&self.history, masses, scales, &mut totals, interrupt),
                        origins => {
                            let totals = &mut Idle::new(&mut totals, origins, scales.len())?;
                            by_node::score(&self.history, masses, scales, totals, interrupt)
                        }
                    },
                )?;
                Ok((found, totals.by_age, totals.error))
            })?;
        Ok((logs, [by_class, by_rank, by_age].map(|it| PyArray1::from_vec(py, it)), error))
    }
}

impl History {
    fn is_short(&self) -> bool {
        self.history.changes.len() < FEW
    }
}
