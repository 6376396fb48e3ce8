//! A formula at work, with the function that it was read from standing by.

use std::sync::Arc;

use super::{Formula, Inputs, Range};
use crate::base::error::Result;

/// The host's function that a formula stands for. It gets the inputs, and what the formula gave.
/// It has no side effects, so any thread may call it.
pub type Original = Box<dyn Fn(&Inputs, f64) -> Result<f64> + Send>;

pub struct Evaluator {
    pub formula: Arc<Formula>,
    original: Option<Original>,
    values: Vec<f64>,
    ranges: Vec<Range>,
}

impl Evaluator {
    pub fn new(formula: Arc<Formula>, original: Option<Original>) -> Self {
        Self { formula, original, values: Vec::new(), ranges: Vec::new() }
    }

    /// The original function decides wherever it could raise an error, or differ by more than
    /// rounding.
    pub fn at(&mut self, inputs: &Inputs) -> Result<f64> {
        let Some(original) = &self.original else {
            return Ok(self.formula.evaluate(inputs, &mut self.values));
        };
        let range = self.formula.evaluate(&inputs.map(Range::from), &mut self.ranges);
        if range.is_settled() && range.low >= 0.0 {
            Ok(range.value)
        } else {
            original(inputs, range.value)
        }
    }

    /// The least and the greatest result, unless one may be negative or not finite.
    pub fn extremes(&mut self, inputs: &Inputs<Range>) -> Option<(f64, f64)> {
        let range = self.formula.evaluate(inputs, &mut self.ranges);
        (range.is_known() && range.low >= 0.0).then_some((range.low, range.high))
    }
}
