//! The tuples of `quicknet._plan`, turned into a [`Plan`].

use numpy::PyReadonlyArray1;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use super::host;
use crate::aging::Curve;
use crate::engine::{Method, Options, Plan, Purpose, Side, View, WeightSource};
use crate::error::{Result, invalid};
use crate::memory::reserved;
use crate::parallel::Cpu;
use crate::preference::{Form, Function, Preference, Values};
use crate::pulse::Pulse;
use crate::random::Key;
use crate::schedule::{Arrivals, Counts, Mixed, Schedule};

#[derive(FromPyObject)]
pub struct PlanArgs<'py> {
    first_node: usize,
    n: usize,
    /// Either `m`, or `alpha` and `gamma`.
    m: Option<Bound<'py, PyAny>>,
    alpha: f64,
    gamma: f64,
    multi_edges: bool,
    sides: Vec<SideArgs<'py>>,
    options: Option<OptionArgs>,
    seed: u128,
    streamed: bool,
    threads: Option<usize>,
    vector: bool,
    pub brief: bool,
}

#[derive(FromPyObject)]
struct OptionArgs {
    self_loops: bool,
    reciprocity: f64,
    triad: f64,
    weights: Option<Py<PyAny>>,
}

#[derive(FromPyObject)]
struct SideArgs<'py> {
    view: PyBackedStr,
    method: PyBackedStr,
    form: PyBackedStr,
    /// The terms of a polynomial, or a function.
    definition: Bound<'py, PyAny>,
    fitness: Bound<'py, PyAny>,
    scale: Bound<'py, PyAny>,
    aging: Option<(String, Bound<'py, PyAny>)>,
}

impl PlanArgs<'_> {
    pub fn with(self, n: usize, seed: u128) -> Self {
        Self { n, seed, ..self }
    }

    /// `initial_edges` goes into the key, so that growth continued under the same seed is fresh.
    pub fn build(self, py: Python, initial_edges: usize) -> PyResult<Plan> {
        let key = Key::new(self.seed).child(self.first_node).child(initial_edges);
        let (nodes, distinct, alpha, gamma) =
            (self.first_node..self.n, !self.multi_edges, self.alpha, self.gamma);
        let constant = self.m.as_ref().and_then(|m| m.extract().ok());
        let listed: Option<PyReadonlyArray1<i64>> =
            self.m.filter(|_| constant.is_none()).map(|m| m.extract()).transpose()?;
        let listed = listed.as_ref().map(|counts| counts.as_slice()).transpose()?;
        let counts = constant.map(Counts::Constant).or(listed.map(Counts::PerNode));
        let schedule = host::detached(py, self.brief, |pulse| match counts {
            Some(counts) => Arrivals::new(nodes, counts, distinct, pulse).map(Schedule::Arrivals),
            None => Mixed::new(nodes, alpha, gamma, Purpose::Schedule.key(key), pulse)
                .map(Schedule::Mixed),
        })?;
        let options = self.options.map(|options| Options {
            self_loops: options.self_loops,
            multi_edges: self.multi_edges,
            reciprocity: options.reciprocity,
            triad: options.triad,
            weights: options.weights.map(weight_source),
        });
        let weighted = options.as_ref().is_some_and(|options| options.weights.is_some());
        let sides =
            self.sides.into_iter().map(|side| side.build(weighted)).collect::<PyResult<_>>()?;
        let cpu = Cpu { threads: self.threads, vector: self.vector };
        Ok(Plan { schedule, sides, options, streamed: self.streamed, key, cpu })
    }
}

impl SideArgs<'_> {
    fn build(self, weighted: bool) -> PyResult<Side> {
        let view = match &*self.view {
            "in" => View::In,
            "out" => View::Out,
            "total" => View::Total,
            other => invalid(format!("unknown view {other}"))?,
        };
        let method = match &*self.method {
            "copy" => Method::Copy,
            "classes" => Method::Classes,
            "bands" => Method::Bands,
            "heap" => Method::Heap,
            "treap" => Method::Treap,
            other => invalid(format!("unknown method {other}"))?,
        };
        let degree = if weighted { Argument::Float } else { Argument::Int };
        let callable = self.definition.clone().unbind();
        let form = match &*self.form {
            "polynomial" => Form::Polynomial(self.definition.extract()?),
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
        let aging = self.aging.map(|(name, value)| match &*name {
            "power" => value.extract().map(|beta| Curve::Power { beta }),
            "exponential" => value.extract().map(|tau| Curve::Exponential { tau }),
            _ => floats(&value).map(Curve::Table),
        });
        let preference = Preference::new(form, values(&self.fitness)?, values(&self.scale)?);
        Ok(Side { view, method, preference, aging: aging.transpose()? })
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

fn values(value: &Bound<PyAny>) -> PyResult<Values> {
    if let Ok(constant) = value.cast::<pyo3::types::PyFloat>() {
        return Ok(Values::Constant(constant.value()));
    }
    floats(value).map(Values::PerNode)
}

fn floats(array: &Bound<PyAny>) -> PyResult<Vec<f64>> {
    const PART: usize = 1 << 16;
    let borrowed: PyReadonlyArray1<f64> = array.extract()?;
    let values = borrowed.as_slice()?;
    let copy = |pulse: &mut Pulse| -> Result<_> {
        let mut copy = reserved(values.len())?;
        for part in values.chunks(PART) {
            pulse.check()?;
            copy.extend_from_slice(part);
        }
        Ok(copy)
    };
    host::detached(array.py(), values.len() <= PART, copy)
}
