//! Random numbers for the package's arrays.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::arrays::{floats, with_ids};
use super::{calls, host};
use crate::base::parallel::{self, Cpu};
use crate::base::random::{Distribution, Key, Permutation, derive};
use crate::mass::weights::{Law, Weights};

const ONE_THREAD: Cpu = Cpu { threads: Some(1), vector: false };
/// Fewer values are made sooner than the GIL is won back.
const FEW: usize = 1 << 12;

/// A built-in distribution with its parameters, or a function of a size and a seed.
#[derive(FromPyObject)]
pub enum LawArgs {
    BuiltIn(String, Py<PyArray1<f64>>),
    Function(Py<PyAny>),
}

impl LawArgs {
    pub fn weights(&self, py: Python, seed: u128) -> PyResult<Weights> {
        let law: Law = match self {
            Self::BuiltIn(name, parameters) => {
                let (name, parameters) = (name.clone(), floats(parameters.bind(py))?);
                Arc::new(move |size, seed| {
                    let (mut values, key) = (vec![0.0; size], Key::new(derive(seed, "0")));
                    Distribution::new(&name, &parameters)?.fill(key, &mut values, ONE_THREAD);
                    Ok(values)
                })
            }
            Self::Function(function) => {
                let function = function.clone_ref(py);
                Arc::new(move |size, seed| {
                    host::call(|py| floats(&calls::call1(function.bind(py), (size, seed))?))
                })
            }
        };
        Ok(Weights::new(law, matches!(self, Self::Function(_)), seed))
    }
}

/// Fills `values` with draws from a built-in distribution.
#[pyfunction]
pub fn draw_into(
    name: &str,
    parameters: PyReadonlyArray1<f64>,
    seed: u128,
    mut values: PyReadwriteArray1<f64>,
    threads: Option<usize>,
) -> PyResult<()> {
    let py = values.py();
    let (law, values) = (Distribution::new(name, parameters.as_slice()?)?, values.as_slice_mut()?);
    host::detached(py, values.len() < FEW, |_| {
        law.fill(Key::new(seed), values, Cpu { threads, vector: false });
        Ok(())
    })
}

/// The same for many runs, each with so many values, as the first part of its draws for a purpose.
#[pyfunction]
pub fn draw_for_each(
    name: &str,
    parameters: PyReadonlyArray1<f64>,
    seeds: PyReadonlyArray1<u64>,
    sizes: PyReadonlyArray1<usize>,
    purpose: &str,
    mut values: PyReadwriteArray1<f64>,
    threads: Option<usize>,
) -> PyResult<()> {
    let py = values.py();
    let (law, mut rest) =
        (Distribution::new(name, parameters.as_slice()?)?, values.as_slice_mut()?);
    let threads = Cpu { threads, vector: false }.threads_for(rest.len(), FEW);
    let runs = seeds.as_slice()?.chunks(256).zip(sizes.as_slice()?.chunks(256));
    let tasks = runs.map_while(|run| Some((run, rest.split_off_mut(..run.1.iter().sum())?)));
    host::detached(py, false, |interrupt| {
        parallel::share(threads, tasks, interrupt, |((seeds, sizes), mut rest), interrupt| {
            for (&seed, &size) in seeds.iter().zip(sizes) {
                let key = Key::new(derive(derive(seed.into(), purpose), "0"));
                law.fill(key, rest.split_off_mut(..size).unwrap_or_default(), ONE_THREAD);
                if size > FEW {
                    interrupt.check()?;
                }
            }
            Ok(())
        })
    })
}

/// [`Permutation::apply`].
#[pyfunction]
pub fn permute(
    values: &Bound<PyAny>,
    size: usize,
    seed: u128,
    threads: Option<usize>,
    vector: bool,
) -> PyResult<()> {
    let (permutation, cpu) = (Permutation::new(size, Key::new(seed)), Cpu { threads, vector });
    with_ids!(values, |mut ids| {
        host::detached(values.py(), ids.len() < FEW, |it| permutation.apply(ids, cpu, it))
    })
}
