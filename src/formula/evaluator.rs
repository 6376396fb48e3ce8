//! A formula at work, with the function that it was read from standing by.

use std::sync::Arc;

use super::{Formula, Inputs, Node, Operand, Range, Variable};
use crate::base::error::Result;

/// The host's function that a formula stands for. It gets the inputs, and what the formula gave.
/// It has no side effects, so any thread may call it.
pub type Original = Arc<dyn Fn(&Inputs, f64) -> Result<f64> + Send + Sync>;

/// With more parts to remember than this, a formula is evaluated whole.
const MOST_KEPT: usize = 16;

#[derive(Clone)]
pub struct Evaluator {
    pub formula: Arc<Formula>,
    original: Option<Original>,
    numbers: Workspace<f64>,
    ranges: Workspace<Range>,
}

#[derive(Clone)]
struct Workspace<T> {
    values: Vec<T>,
    parts: Option<Parts>,
    /// By degree, the values of the nodes that are kept.
    rows: Vec<Option<Box<[T]>>>,
}

/// The nodes that depend on the fitness, and the others that those need.
#[derive(Clone)]
struct Parts {
    varying: Vec<usize>,
    kept: Vec<usize>,
}

impl Parts {
    fn of(formula: &Formula) -> Self {
        let (mut varies, mut kept) = (Vec::new(), Vec::new());
        for &node in &formula.nodes {
            let own =
                node == Node::Variable(Variable::Fitness) || node.operands().any(|at| varies[at]);
            kept.extend(node.operands().filter(|&at| own && !varies[at]));
            varies.push(own);
        }
        Self { varying: (0..varies.len()).filter(|&at| varies[at]).collect(), kept }
    }
}

impl<T: Operand> Workspace<T> {
    fn new() -> Self {
        Self { values: Vec::new(), parts: None, rows: Vec::new() }
    }

    #[inline(always)]
    fn evaluate(&mut self, formula: &Formula, inputs: &Inputs<T>, degree: Option<usize>) -> T {
        let Self { values, parts, rows } = self;
        let Some(degree) = degree else { return formula.evaluate(inputs, values) };
        let Parts { varying, kept } = parts.get_or_insert_with(|| Parts::of(formula));
        if let Some(Some(row)) = rows.get(degree) {
            kept.iter().zip(row).for_each(|(&at, &value)| values[at] = value);
            return formula.update(varying.iter().copied(), inputs, values);
        }
        let result = formula.evaluate(inputs, values);
        if kept.len() <= MOST_KEPT {
            rows.resize(rows.len().max(degree + 1), None);
            rows[degree] = Some(kept.iter().map(|&at| values[at]).collect());
        }
        result
    }
}

impl Evaluator {
    pub fn new(formula: Arc<Formula>, original: Option<Original>) -> Self {
        Self { formula, original, numbers: Workspace::new(), ranges: Workspace::new() }
    }

    /// The original function decides wherever it could raise an error, or differ by more than
    /// rounding.
    pub fn at(&mut self, inputs: &Inputs) -> Result<f64> {
        self.at_degree(inputs, None)
    }

    /// Likewise for a formula of one degree and the fitness. Given that degree, which must be
    /// small, it works out only once what does not depend on the fitness.
    pub fn at_degree(&mut self, inputs: &Inputs, degree: Option<usize>) -> Result<f64> {
        let Some(original) = &self.original else {
            return Ok(self.numbers.evaluate(&self.formula, inputs, degree));
        };
        let range = self.ranges.evaluate(&self.formula, &inputs.map(Range::from), degree);
        if range.is_trusted() { Ok(range.value) } else { original(inputs, range.value) }
    }

    /// The least and the greatest result, unless one may be negative or not finite.
    pub fn extremes(&mut self, inputs: &Inputs<Range>) -> Option<(f64, f64)> {
        let range = self.formula.evaluate(inputs, &mut self.ranges.values);
        (range.is_known() && range.low >= 0.0).then_some((range.low, range.high))
    }
}
