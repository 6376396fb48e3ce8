//! The tuples of `quicknet._run.plan`, turned into a [`Plan`].

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyFloat;

use super::host;
use crate::base::edge::View;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use crate::base::parallel::Cpu;
use crate::base::random::Key;
use crate::mass::aging::Curve;
use crate::mass::preference::{Form, Function, Preference};
use crate::mass::values::Values;
use crate::plan::{Options, Plan, Side, Size, Steps, WeightSource};

#[derive(FromPyObject)]
pub struct PlanArgs {
    first_node: usize,
    n: usize,
    has_initial: bool,
    /// A number or an array; or none, and then `alpha` and `gamma` count.
    m: Option<EdgeCounts>,
    alpha: f64,
    gamma: f64,
    sides: Vec<SideArgs>,
    options: (bool, bool, f64, f64, Option<Py<PyAny>>),
    size: (f64, f64, f64, Option<f64>),
    method: Option<String>,
    seed: u128,
    threads: Option<usize>,
    vector: bool,
    pub keep_gil: bool,
}

#[derive(FromPyObject)]
enum EdgeCounts {
    Constant(usize),
    Listed(Py<PyArray1<i64>>),
}

#[derive(FromPyObject)]
struct SideArgs {
    view: PyBackedStr,
    form: PyBackedStr,
    /// The terms of a polynomial, or a function.
    definition: Py<PyAny>,
    fitness: Py<PyAny>,
    scale: Py<PyAny>,
    aging: Option<(String, Py<PyAny>)>,
}

impl PlanArgs {
    /// The edges of each new node, if they vary.
    pub fn counts<'py>(&self, py: Python<'py>) -> Option<PyReadonlyArray1<'py, i64>> {
        match &self.m {
            Some(EdgeCounts::Listed(counts)) => Some(counts.bind(py).readonly()),
            _ => None,
        }
    }

    /// `initial_edges` goes into the key, so that growth continued under the same seed is fresh.
    pub fn build(&self, py: Python, initial_edges: usize) -> PyResult<Plan> {
        self.build_with(py, initial_edges, self.n, self.seed)
    }

    pub fn build_with(
        &self,
        py: Python,
        initial_edges: usize,
        n: usize,
        seed: u128,
    ) -> PyResult<Plan> {
        let steps = match &self.m {
            None => Steps::Mixed { alpha: self.alpha, gamma: self.gamma },
            Some(EdgeCounts::Constant(m)) => Steps::Constant(*m),
            Some(EdgeCounts::Listed(_)) => Steps::Varying,
        };
        let (self_loops, multi_edges, reciprocity, triad, ref weights) = self.options;
        let weights = weights.as_ref().map(|source| weight_source(source.clone_ref(py)));
        let (nodes, edges, edges_per_node, chunk) = self.size;
        let sides = self.sides.iter().map(|side| side.build(py, weights.is_some()));
        Ok(Plan {
            nodes: self.first_node..n,
            has_initial: self.has_initial,
            steps,
            sides: sides.collect::<PyResult<_>>()?,
            options: Options { self_loops, multi_edges, reciprocity, triad, weights },
            size: Size { nodes, edges, edges_per_node, chunk },
            method: self.method.clone(),
            key: Key::new(seed).child(self.first_node).child(initial_edges),
            cpu: Cpu { threads: self.threads, vector: self.vector },
        })
    }
}

impl SideArgs {
    fn build(&self, py: Python, weighted: bool) -> PyResult<Side> {
        let view = match &*self.view {
            "in" => View::In,
            "out" => View::Out,
            "total" => View::Total,
            other => invalid(format!("unknown view {other}"))?,
        };
        let degree = if weighted { Argument::Float } else { Argument::Int };
        let callable = self.definition.clone_ref(py);
        let form = match &*self.form {
            "polynomial" => Form::Polynomial(self.definition.extract(py)?),
            "degree" if weighted => Form::Function(function(callable, degree, Argument::Absent)),
            "degree" => {
                let function = function(callable, degree, Argument::Absent);
                Form::Table(Box::new(move |degree| Ok(vec![function(degree as f64, 0.0)?])))
            }
            "table" => Form::Table(Box::new(move |degree| {
                host::call(|py| floats(&callable.bind(py).call1((degree,))?))
            })),
            "fitness" => Form::Function(function(callable, degree, Argument::Float)),
            "joint" => Form::Joint(function(callable, degree, degree)),
            other => invalid(format!("unknown form {other}"))?,
        };
        let aging = self.aging.as_ref().map(|(name, value)| match &**name {
            "power" => value.extract(py).map(|beta| Curve::Power { beta }),
            "exponential" => value.extract(py).map(|tau| Curve::Exponential { tau }),
            _ => floats(value.bind(py)).map(Curve::Table),
        });
        let preference =
            Preference::new(form, values(self.fitness.bind(py))?, values(self.scale.bind(py))?);
        Ok(Side { view, preference, aging: aging.transpose()? })
    }
}

#[derive(Clone, Copy)]
enum Argument {
    Absent,
    Int,
    Float,
}

fn function(callable: Py<PyAny>, first: Argument, second: Argument) -> Function {
    use Argument::{Absent, Float, Int};
    Box::new(move |a, b| {
        host::call(|py| {
            let callable = callable.bind(py);
            let mass = match (first, second) {
                (Int, Absent) => callable.call1((a as u64,)),
                (Int, Int) => callable.call1((a as u64, b as u64)),
                (Int, Float) => callable.call1((a as u64, b)),
                (_, Absent) => callable.call1((a,)),
                _ => callable.call1((a, b)),
            }?;
            mass.extract().or_else(|error: PyErr| {
                if error.is_instance_of::<PyOverflowError>(py) {
                    return Ok(if mass.gt(0)? { f64::INFINITY } else { f64::NEG_INFINITY });
                }
                if !error.is_instance_of::<PyTypeError>(py) {
                    return Err(error);
                }
                let got = mass.repr()?;
                let message = format!("a mass must be a real number, got {got} at degree {a}");
                Err(PyTypeError::new_err(message))
            })
        })
    })
}

fn weight_source(callable: Py<PyAny>) -> WeightSource {
    Box::new(move || host::call(|py| floats(&callable.bind(py).call0()?)))
}

/// This many floats are copied sooner than the GIL is won back.
const PART: usize = 1 << 16;

fn values(value: &Bound<PyAny>) -> PyResult<Values> {
    if let Ok(constant) = value.cast::<PyFloat>() {
        return Ok(Values::Constant(constant.value()));
    }
    let borrowed: PyReadonlyArray1<f64> = value.extract()?;
    let given = borrowed.as_slice()?;
    host::detached(value.py(), given.len() <= PART, |interrupt| Values::per_node(given, interrupt))
}

fn floats(array: &Bound<PyAny>) -> PyResult<Vec<f64>> {
    let borrowed: PyReadonlyArray1<f64> = array.extract()?;
    let values = borrowed.as_slice()?;
    let copy = |interrupt: &mut Interrupt| -> Result<_> {
        let mut copy = reserved(values.len())?;
        for part in values.chunks(PART) {
            interrupt.check()?;
            copy.extend_from_slice(part);
        }
        Ok(copy)
    };
    host::detached(array.py(), values.len() <= PART, copy)
}
