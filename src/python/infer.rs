//! A network's history, which the package scores under one mass after another.

use std::mem::take;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::arrays::{copy, with_ids};
use super::host;
use super::side::view;
use crate::base::parallel::Cpu;
use crate::infer::aged::Aged;
use crate::infer::by_degree::{Masses, Parts};
use crate::infer::by_node::{self, Ageless, Pass};
use crate::infer::draws::Draws;
use crate::infer::excluded::{Entries, Excluded, Exclusion};
use crate::infer::grid::Grid;
use crate::infer::history::{self, Nodes, Reading};
use crate::infer::mixture::{self, Mixture};
use crate::infer::{moves, steps};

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

/// [`moves::chances`].
#[pyfunction]
pub fn move_chances<'py>(
    name: &str,
    edges: &Bound<'py, PyAny>,
    n: usize,
    is_directed: bool,
) -> PyResult<Floats<'py>> {
    let found = with_ids!(edges, |ids| {
        host::detached(edges.py(), ids.len() < FEW, |interrupt| {
            moves::chances(name, ids.as_chunks().0, n, is_directed, interrupt)
        })
    })?;
    Ok(found.into_pyarray(edges.py()))
}

/// [`Mixture::score`], with its fields in order.
#[pyfunction]
pub fn score_mixture(
    kinds: PyReadonlyArray1<u8>,
    given: [PyReadonlyArray1<f64>; 3],
    mut weights: PyReadwriteArray1<f64>,
) -> PyResult<mixture::Scored> {
    let [chances, preference, odds] =
        [given[0].as_slice()?, given[1].as_slice()?, given[2].as_slice()?];
    let (mixture, weights) =
        (Mixture { kinds: kinds.as_slice()?, chances, preference, odds }, weights.as_slice_mut()?);
    let cpu = Cpu { threads: None, vector: false };
    host::detached(kinds.py(), weights.len() < FEW, |interrupt| {
        mixture.score(weights, cpu, interrupt)
    })
}

/// [`Grid`].
#[pyclass(module = "quicknet._core", frozen)]
pub struct AgeGrid(Grid);

#[pymethods]
impl AgeGrid {
    #[new]
    fn new(span: f64, gap: f64, are_whole: bool, distance: usize) -> PyResult<Self> {
        Ok(Self(Grid::new(span, gap, are_whole, distance)?))
    }

    fn ages<'py>(&self, py: Python<'py>) -> Floats<'py> {
        self.0.ages().into_pyarray(py)
    }
}

#[pyclass(module = "quicknet._core", frozen)]
pub struct History {
    history: history::History,
    parts: Parts,
    /// The times of the moments, and with groups those of each one's origins.
    times: Vec<f64>,
    origins: Vec<Vec<f64>>,
    /// By rank.
    groups: Vec<u8>,
    cpu: Cpu,
}

/// Each table, with the place of each entry in it.
type Factors<'py> = Vec<(PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, u32>)>;

fn entries<'a>(stops: &'a PyReadonlyArray1<u32>, factors: &'a Factors) -> PyResult<Entries<'a>> {
    Ok(Entries {
        stops: stops.as_slice()?,
        tables: factors.iter().map(|it| it.0.as_slice()).collect::<Result<_, _>>()?,
        places: factors.iter().map(|it| it.1.as_slice()).collect::<Result<_, _>>()?,
    })
}

/// [`Entries::totals`].
#[pyfunction]
pub fn excluded_totals<'py>(
    stops: PyReadonlyArray1<'py, u32>,
    factors: Factors<'py>,
) -> PyResult<Floats<'py>> {
    let (py, entries) = (stops.py(), entries(&stops, &factors)?);
    let totals = host::detached(py, entries.stops.len() < FEW, |_| Ok(entries.totals()))?;
    Ok(totals.into_pyarray(py))
}

/// [`Entries::exposures`], for each table.
#[pyfunction]
pub fn excluded_exposures<'py>(
    stops: PyReadonlyArray1<'py, u32>,
    factors: Factors<'py>,
    weights: PyReadonlyArray1<f64>,
) -> PyResult<Vec<Floats<'py>>> {
    let (py, entries, weights) = (stops.py(), entries(&stops, &factors)?, weights.as_slice()?);
    let by_table = host::detached(py, weights.len() < FEW, |_| {
        Ok(Vec::from_iter((0..entries.tables.len()).map(|at| entries.exposures(at, weights))))
    })?;
    Ok(by_table.into_iter().map(|it| it.into_pyarray(py)).collect())
}

/// The history; the draws of each class and its presence; the listed draws; and the lists of
/// [`Excluded`].
type Read<'py> = (History, [Counts<'py>; 2], [Counts<'py>; 3], [Counts<'py>; 7]);
/// The fields of [`Exclusion`].
type ExclusionArgs = (bool, bool, bool, u32);

/// `options` has the
/// fields of [`Reading`] from the second on, and `nodes` those of [`Nodes`]. `more` has the
/// times of the moments, the group of each rank and the number of groups.
#[pyfunction]
pub fn read_history<'py>(
    rows: (Bound<'py, PyAny>, PyReadonlyArray1<u8>, usize),
    direction: &str,
    options: (bool, ExclusionArgs, bool, (usize, usize), usize),
    nodes: [PyReadonlyArray1<u32>; 6],
    more: (PyReadonlyArray1<f64>, PyReadonlyArray1<u8>, usize),
    vector: bool,
) -> PyResult<Read<'py>> {
    let ((edges, marks, n), (is_directed, exclusion, lists_draws, (first, end), most_draws)) =
        (rows, options);
    let (py, marks, of) = (edges.py(), marks.as_slice()?, |at: usize| nodes[at].as_slice());
    let nodes = Nodes {
        ranks: of(0)?,
        arrivals: of(1)?,
        present: of(2)?,
        born: of(3)?,
        now: of(4)?,
        active: of(5)?,
    };
    let (is_distinct, loops, repeats, fineness) = exclusion;
    let reading = Reading {
        view: view(direction)?,
        is_directed,
        exclusion: Exclusion { is_distinct, loops, repeats, fineness },
        lists_draws,
        scored: first..end,
        most_draws,
        nodes,
    };
    let (times, groups, count) =
        (copy(py, more.0.as_slice()?)?, copy(py, more.1.as_slice()?)?, more.2);
    let ((parts, presence), origins, mut history) = with_ids!(edges, |ids| {
        host::detached(py, ids.len() < FEW, |interrupt| {
            let mut history =
                history::History::new(ids.as_chunks().0, marks, n, &reading, interrupt)?;
            let origins = match groups.is_empty() || times.is_empty() {
                true => vec![Vec::new(); count],
                false => by_node::origins_by_group(&mut history.places, &times, &groups, count),
            };
            Ok((Parts::new(&history, interrupt)?, origins, history))
        })
    })?;
    let (counts, draws) = ([take(&mut history.draws_by_class), presence], take(&mut history.draws));
    let Excluded { draws: between_old, point_of_draw, points, stops, entries } =
        take(&mut history.excluded);
    let [classes, ranks, entry_origins] = entries;
    let excluded = [between_old, point_of_draw, points, stops, classes, ranks, entry_origins];
    Ok((
        History { history, parts, times, origins, groups, cpu: Cpu { threads: None, vector } },
        counts.map(|it| it.into_pyarray(py)),
        draws.map(|it| it.into_pyarray(py)),
        excluded.map(|it| it.into_pyarray(py)),
    ))
}

/// The fields of [`Draws`], and whether the exposures are wanted.
type Aim<'py> = (PyReadwriteArray1<'py, f64>, PyReadonlyArray1<'py, f64>, bool);

fn draws<'a>((totals, weights, is_exposed): &'a mut Aim) -> PyResult<(Draws<'a>, bool)> {
    let draws =
        Draws { totals: totals.as_slice_mut()?, weights: weights.as_slice()?, ..Draws::default() };
    Ok((draws, *is_exposed))
}

#[pymethods]
impl History {
    /// [`Parts::score`], with the fields of [`Masses`].
    fn score<'py>(
        &self,
        slots: PyReadonlyArray1<'py, u32>,
        masses: PyReadonlyArray1<'py, f64>,
        mut aim: Aim,
    ) -> PyResult<(f64, Floats<'py>)> {
        let (py, aim) = (masses.py(), draws(&mut aim)?);
        let masses = Masses { slots: slots.as_slice()?, by_slot: masses.as_slice()? };
        let (logs, by_slot) = host::detached(py, self.is_short(), |interrupt| {
            self.parts.score(&self.history, masses, aim, self.cpu, interrupt)
        })?;
        Ok((logs, by_slot.into_pyarray(py)))
    }

    /// [`Pass::score`]. The tables are the masses, scales, factors at the grid's ages, and affinities.
    fn score_nodes<'py>(
        &self,
        tables: [PyReadonlyArray1<'py, f64>; 4],
        others: PyReadonlyArray1<'py, u8>,
        grid: Option<&AgeGrid>,
        mut aim: Aim,
    ) -> PyResult<(f64, [Floats<'py>; 4], f64)> {
        let (py, (draws, is_exposed), of) =
            (others.py(), draws(&mut aim)?, |at: usize| tables[at].as_slice());
        let (Self { history, times, groups, .. }, factors) = (self, of(2)?);
        let pass = Pass {
            history,
            times,
            masses: of(0)?,
            scales: of(1)?,
            groups,
            others: others.as_slice()?,
            affinity: of(3)?,
        };
        let found = host::detached(py, self.is_short() && grid.is_none(), |interrupt| {
            let Some(AgeGrid(grid)) = grid else {
                let totals = vec![Ageless::default(); self.origins.len()];
                return pass.score(0..history.changes.len(), totals, draws, interrupt);
            };
            let kernels = grid.kernels(factors);
            let totals = || {
                let origins =
                    self.origins.iter().map(|own| if groups.is_empty() { times } else { own });
                origins.map(|own| Aged::new(grid, &kernels, own, is_exposed)).collect()
            };
            pass.score_in_parts(totals, draws, self.cpu, interrupt)
        })?;
        Ok((found.logs, found.exposures.map(|it| it.into_pyarray(py)), found.error))
    }
}

impl History {
    fn is_short(&self) -> bool {
        self.history.changes.len() < FEW
    }
}
