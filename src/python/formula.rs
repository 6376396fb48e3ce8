//! A parsed formula, which the package holds on to.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::host;
use crate::base::memory::reserved;
use crate::formula::{Axis, Evaluator, Formula, Inputs, Variable, inputs};
use crate::mass::powers::Powers;
use crate::mass::table::REMEMBERED;

#[pyclass(module = "quicknet._core", frozen)]
pub struct Expression(pub Arc<Formula>);

#[pymethods]
impl Expression {
    #[new]
    fn new(text: &str, of_age: bool) -> PyResult<Self> {
        let (of_nodes, of_ages) = Variable::ALL.split_at(Variable::Age as usize);
        Ok(Self(Arc::new(Formula::parse(text, if of_age { of_ages } else { of_nodes })?)))
    }

    /// The variables that it uses.
    #[getter]
    fn names(&self) -> Vec<&'static str> {
        Variable::ALL.into_iter().filter(|&it| self.0.uses(it)).map(Variable::name).collect()
    }

    fn hangs_on_rounding(&self) -> bool {
        self.0.hangs_on_rounding()
    }

    /// [`Formula::probes`] of a function with these arguments, each with whether it is whole. A row
    /// has the arguments and then the value.
    fn probes(&self, arguments: Vec<(String, bool)>, marks: Vec<f64>) -> Vec<Vec<f64>> {
        let axis = |(name, is_whole): &(String, bool)| {
            let variable = Variable::ALL.into_iter().find(|it| it.name() == name)?;
            Some(Axis { variable, is_whole: *is_whole })
        };
        let axes: Vec<_> = arguments.iter().filter_map(axis).collect();
        let row = |(inputs, value): (Inputs, f64)| {
            axes.iter().map(|axis| inputs[axis.variable as usize]).chain([value]).collect()
        };
        self.0.probes(&axes, &marks).into_iter().map(row).collect()
    }

    /// Pairs of power and coefficient, if it is a sum of powers of the one degree that it sees.
    fn terms(&self, fitness: f64) -> Option<Vec<(f64, f64)>> {
        Some(self.0.terms(Some(fitness))?.iter().map(|it| (it.power, it.coefficient)).collect())
    }

    /// Its value at each of some degrees or ages.
    fn evaluate<'py>(
        &self,
        degrees: PyReadonlyArray1<'py, f64>,
        fitness: f64,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let mut evaluator = Evaluator::new(self.0.clone(), None);
        let (py, degrees) = (degrees.py(), degrees.as_slice()?);
        let is_short = degrees.len() < REMEMBERED;
        let mut powers = if is_short { None } else { self.terms(fitness).map(Powers::new) };
        let values = host::detached(py, is_short, move |interrupt| {
            let mut values = reserved(degrees.len())?;
            for &at in degrees {
                interrupt.poll()?;
                values.push(match &mut powers {
                    Some(powers) if at >= REMEMBERED as f64 => powers.at(at, None)?,
                    _ => evaluator.at(&inputs(at, fitness))?,
                });
            }
            Ok(values)
        })?;
        Ok(PyArray1::from_vec(py, values))
    }
}
