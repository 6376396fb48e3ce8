//! The tuples of `quicknet._run.sides`, turned into a [`Side`].

use std::sync::{Arc, Mutex};

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyFloat, PyInt};

use super::arrays::{floats, values};
use super::calls::{call, call0, call1};
use super::formula::Expression;
use super::host;
use crate::base::edge::View;
use crate::base::error::invalid;
use crate::formula::{Evaluator, Original, Range};
use crate::mass::curve::Curve;
use crate::mass::groups::{Affinity, Groups};
use crate::mass::lookahead::Lookahead;
use crate::mass::powers::Powers;
use crate::mass::preference::{Form, Function, Preference};
use crate::mass::table::Table;
use crate::plan::Side;

#[derive(FromPyObject)]
pub struct SideArgs {
    view: PyBackedStr,
    form: PyBackedStr,
    /// The terms of a polynomial, a formula, or a function.
    definition: Py<PyAny>,
    fitness: Py<PyAny>,
    scale: Py<PyAny>,
    aging: Option<(String, Py<PyAny>)>,
    idle: Option<PyBackedStr>,
    since: Option<Py<PyAny>>,
    as_mass: Py<PyAny>,
}

/// The answers of a function that serves both sides, so that it gets each degree once.
type Shared = Arc<Mutex<Table>>;

pub fn build(
    py: Python,
    sides: &[SideArgs],
    weighted: bool,
    groups: Option<&Arc<Groups>>,
) -> PyResult<Vec<Side>> {
    let is_shared = matches!(sides, [a, b]
        if a.definition.is(&b.definition) && a.form == "degree" && b.form == "degree");
    let shared = is_shared.then(Shared::default);
    sides.iter().map(|side| side.build(py, weighted, shared.clone(), groups)).collect()
}

pub fn view(direction: &str) -> PyResult<View> {
    Ok(match direction {
        "in" => View::In,
        "out" => View::Out,
        "total" => View::Total,
        other => invalid(format!("unknown view {other}"))?,
    })
}

impl SideArgs {
    fn build(
        &self,
        py: Python,
        weighted: bool,
        shared: Option<Shared>,
        groups: Option<&Arc<Groups>>,
    ) -> PyResult<Side> {
        let (view, idle) = (view(&self.view)?, self.idle.as_deref().map(view).transpose()?);
        let (fitness, scale) = (values(self.fitness.bind(py))?, values(self.scale.bind(py))?);
        let form = self.form(py, weighted, fitness.is_shared(), shared)?;
        let preference = Preference::new(form, fitness, scale);
        let aging = self.aging.as_ref().map(|(name, value)| match &**name {
            "power" => value.extract(py).map(|beta| Curve::Power { beta }),
            "exponential" => value.extract(py).map(|tau| Curve::Exponential { tau }),
            "formula" => evaluator(value.bind(py), self.as_mass(py)).map(Curve::Formula),
            "function" => {
                let function = value.clone_ref(py);
                Ok(Curve::Function(Arc::new(move |age| {
                    host::call_from_any_thread(|py| call1(function.bind(py), age)?.extract())
                })))
            }
            _ => floats(value.bind(py)).map(|factors| Curve::Table { first: 1, factors }),
        });
        let affinity = groups.map(|groups| Affinity::new(groups.clone(), view == View::Out));
        let since = self.since.as_ref().map_or(Ok(Vec::new()), |since| floats(since.bind(py)))?;
        Ok(Side { view, preference, aging: aging.transpose()?, idle, since, affinity })
    }

    fn as_mass(&self, py: Python) -> AsMass {
        AsMass(self.as_mass.clone_ref(py))
    }

    fn form(
        &self,
        py: Python,
        weighted: bool,
        one_fitness: bool,
        shared: Option<Shared>,
    ) -> PyResult<Form> {
        let degree = if weighted { Argument::Float } else { Argument::Int };
        let second = if self.form == "degree" { Argument::Absent } else { Argument::Float };
        let callable = self.definition.clone_ref(py);
        Ok(match &*self.form {
            "polynomial" => Form::Polynomial(Powers::new(self.definition.extract(py)?)),
            "formula" => Form::Formula(evaluator(self.definition.bind(py), self.as_mass(py))?),
            "degree" | "fitness" => {
                match (function(callable, self.as_mass(py), degree, second), shared) {
                    (function, _) if weighted || !one_fitness => Form::Function(function),
                    (function, Some(table)) => Form::OfDegree(remembering(function, table)),
                    (function, None) => Form::OfDegree(function),
                }
            }
            "table" => Form::Tabulated(Box::new(move |degree| {
                host::call(|py| floats(&call1(callable.bind(py), degree)?))
            })),
            "arrays" => {
                Form::Lookahead(Box::new(Lookahead::new(Box::new(move |degrees, fitness| {
                    host::call(|py| {
                        let arrays = [degrees, fitness]
                            .map(|it| Some(PyArray1::from_slice(py, it).into_any()));
                        floats(&call(callable.bind(py), arrays)?)
                    })
                }))))
            }
            "joint" => Form::Joint(function(callable, self.as_mass(py), degree, degree)),
            other => invalid(format!("unknown form {other}"))?,
        })
    }
}

/// From an expression, and the `Reading` of the function that it stands for, if there is one.
fn evaluator(definition: &Bound<PyAny>, as_mass: AsMass) -> PyResult<Evaluator> {
    let (expression, reading): (Bound<Expression>, Option<Py<PyAny>>) = definition.extract()?;
    let original = reading.map(|reading| -> Original {
        Arc::new(move |inputs, native| {
            host::call_from_any_thread(|py| {
                let reading = reading.bind(py);
                let mass = as_mass.of(call1(&reading.getattr("ask")?, *inputs)?, inputs[0])?;
                if !Range::agrees_with(native, mass) {
                    call0(&reading.getattr("overrule")?)?;
                }
                Ok(mass)
            })
        })
    });
    Ok(Evaluator::new(expression.get().0.clone(), original))
}

fn remembering(function: Function, table: Shared) -> Function {
    Box::new(move |degree, fitness| {
        let table = || table.lock().expect("no holder of the table panics");
        if let Some(mass) = table().get(degree as usize) {
            return Ok(mass);
        }
        let mass = function(degree, fitness)?;
        table().put(degree as usize, &[mass])
    })
}

#[derive(Clone, Copy)]
enum Argument {
    Absent,
    Int,
    Float,
}

impl Argument {
    fn of(self, py: Python<'_>, value: f64) -> Option<Bound<'_, PyAny>> {
        match self {
            Self::Absent => None,
            Self::Int => Some(PyInt::new(py, value as i64).into_any()),
            Self::Float => Some(PyFloat::new(py, value).into_any()),
        }
    }
}

fn function(callable: Py<PyAny>, as_mass: AsMass, first: Argument, second: Argument) -> Function {
    Box::new(move |a, b| {
        host::call(|py| {
            as_mass.of(call(callable.bind(py), [first.of(py, a), second.of(py, b)])?, a)
        })
    })
}

/// The package's function that makes a float of any answer, or says why it is no mass.
struct AsMass(Py<PyAny>);

impl AsMass {
    #[inline(always)]
    fn of(&self, mass: Bound<PyAny>, degree: f64) -> PyResult<f64> {
        // Python's own way from int to float is slow. Both round to the nearest.
        if let Some(whole) = mass.cast_exact::<PyInt>().ok().and_then(|it| it.extract::<i64>().ok())
        {
            return Ok(whole as f64);
        }
        if let Ok(real) = mass.cast::<PyFloat>() {
            return Ok(real.value());
        }
        let py = mass.py();
        call(self.0.bind(py), [Some(mass), Argument::Float.of(py, degree)])?.extract()
    }
}
