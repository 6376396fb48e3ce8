//! A network's history, which the package scores under one mass after another.

use numpy::{Element, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::prelude::*;

use super::host;
use super::side::view;
use crate::base::edge::Id;
use crate::base::parallel::Cpu;
use crate::infer::by_degree::Parts;
use crate::infer::by_node::{self, Aged, Ageless};
use crate::infer::history::{self, Reading};
use crate::infer::steps;

/// Fewer rows are read sooner than the GIL is won back.
const FEW: usize = 1 << 12;
const CPU: Cpu = Cpu { threads: None, vector: true };

type Floats<'py> = Bound<'py, PyArray1<f64>>;

/// [`steps::mark`], with the fields of its rules in order.
#[pyfunction]
pub fn mark_steps(
    edges: &Bound<PyAny>,
    n: usize,
    rules: (usize, usize, bool, bool),
    mut marks: PyReadwriteArray1<u8>,
) -> PyResult<()> {
    fn mark<I: Id + Element>(
        edges: PyReadonlyArray2<I>,
        n: usize,
        rules: steps::Rules,
        marks: &mut [u8],
    ) -> PyResult<()> {
        let rows = edges.as_slice()?.as_chunks().0;
        host::detached(edges.py(), rows.len() < FEW, |interrupt| {
            steps::mark(rows, n, rules, marks, interrupt)
        })
    }
    let (initial_rows, most_rows, has_answers, is_directed) = rules;
    let rules = steps::Rules { initial_rows, most_rows, has_answers, is_directed };
    match edges.extract::<PyReadonlyArray2<i32>>() {
        Ok(narrow) => mark(narrow, n, rules, marks.as_slice_mut()?),
        Err(_) => mark::<i64>(edges.extract()?, n, rules, marks.as_slice_mut()?),
    }
}

#[pyclass(module = "quicknet._core", frozen)]
pub struct History(history::History, Parts);

#[pymethods]
impl History {
    /// `options` has the flags of [`Reading`] in order.
    #[new]
    fn new(
        edges: &Bound<PyAny>,
        marks: PyReadonlyArray1<u8>,
        n: usize,
        direction: &str,
        options: (bool, bool, bool, bool),
        most_draws: Option<usize>,
    ) -> PyResult<Self> {
        fn read<I: Id + Element>(
            edges: PyReadonlyArray2<I>,
            marks: &[u8],
            n: usize,
            reading: Reading,
        ) -> PyResult<History> {
            let rows = edges.as_slice()?.as_chunks().0;
            host::detached(edges.py(), rows.len() < FEW, |interrupt| {
                let history = history::History::new(rows, marks, n, &reading, interrupt)?;
                Parts::new(&history, interrupt).map(|parts| History(history, parts))
            })
        }
        let (is_directed, is_distinct, by_node, has_ranked_ids) = options;
        let (view, most_draws) = (view(direction)?, most_draws.unwrap_or(usize::MAX));
        let reading =
            Reading { view, is_directed, is_distinct, by_node, has_ranked_ids, most_draws };
        match edges.extract::<PyReadonlyArray2<i32>>() {
            Ok(narrow) => read(narrow, marks.as_slice()?, n, reading),
            Err(_) => read::<i64>(edges.extract()?, marks.as_slice()?, n, reading),
        }
    }

    /// The draws by class, by rank and by age, and the presence of each class.
    fn counts<'py>(&self, py: Python<'py>) -> [Floats<'py>; 4] {
        let history::History { draws_by_class, draws_by_rank, draws_by_age, .. } = &self.0;
        [draws_by_class, draws_by_rank, draws_by_age, &self.1.presence]
            .map(|it| PyArray1::from_slice(py, it))
    }

    fn ranks<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        PyArray1::from_slice(py, &self.0.ranks)
    }

    /// [`Parts::score`]. The mass of class 0 must be 0.
    fn score<'py>(&self, masses: PyReadonlyArray1<'py, f64>) -> PyResult<(f64, Floats<'py>)> {
        let (py, masses) = (masses.py(), masses.as_slice()?);
        let (logs, by_class) = host::detached(py, self.is_short(), |interrupt| {
            self.1.score(&self.0, masses, CPU, interrupt)
        })?;
        Ok((logs, PyArray1::from_vec(py, by_class)))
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
                        by_node::score(&self.0, masses, scales, totals, interrupt)?,
                        Vec::new(),
                        0.0,
                    ));
                }
                let mut totals = Aged::new(factors, scales.len(), distance)?;
                let found = CPU.vectorized(
                    #[inline(always)]
                    || by_node::score(&self.0, masses, scales, &mut totals, interrupt),
                )?;
                Ok((found, totals.by_age, totals.error))
            })?;
        Ok((logs, [by_class, by_rank, by_age].map(|it| PyArray1::from_vec(py, it)), error))
    }
}

impl History {
    fn is_short(&self) -> bool {
        self.0.changes.len() < FEW
    }
}
