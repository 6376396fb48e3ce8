//! Recognises the formulas for which there are faster samplers.
//!
//! Multiplying out changes the rounding. So it is given up wherever that could show: when terms
//! cancel, or when a value could overflow or be undefined.

use super::operation::{Binary, Unary};
use super::{Formula, Node, Range, Variable, inputs};

const MOST_TERMS: usize = 8;
/// With these, and degrees below 2^52, nothing overflows.
const GREATEST_POWER: f64 = 8.0;
const COEFFICIENTS: std::ops::Range<f64> = 1e-60..1e60;

/// `coefficient * x^power`, perhaps times the fitness. `x` is the degree, or the age.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub power: f64,
    pub has_fitness: bool,
    pub coefficient: f64,
}

/// A constant times `age^power * e^(rate * age)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decay {
    pub power: f64,
    pub rate: f64,
}

/// Terms, each with the sum of the magnitudes that went into its coefficient.
type Sum = Vec<(Term, f64)>;

fn single(power: f64, has_fitness: bool, coefficient: f64) -> Option<Sum> {
    collect([(Term { power, has_fitness, coefficient }, coefficient.abs())])
}

fn collect(terms: impl IntoIterator<Item = (Term, f64)>) -> Option<Sum> {
    let mut sum = Sum::new();
    for (term, size) in terms.into_iter().filter(|&(_, size)| size != 0.0) {
        let is_like =
            |other: &Term| (other.power, other.has_fitness) == (term.power, term.has_fitness);
        match sum.iter_mut().find(|(other, _)| is_like(other)) {
            Some(like) => {
                (like.0.coefficient, like.1) =
                    (like.0.coefficient + term.coefficient, like.1 + size)
            }
            None => sum.push((term, size)),
        }
    }
    let is_sound = |(term, size): &(Term, f64)| {
        (0.0..=GREATEST_POWER).contains(&term.power)
            && COEFFICIENTS.contains(size)
            && 16.0 * term.coefficient.abs() >= *size
    };
    (sum.len() <= MOST_TERMS && sum.iter().all(is_sound)).then_some(sum)
}

fn product(a: &Sum, b: &Sum) -> Option<Sum> {
    let mut terms = Sum::new();
    for ((x, x_size), (y, y_size)) in a.iter().flat_map(|x| b.iter().map(move |y| (x, y))) {
        if x.has_fitness && y.has_fitness {
            return None;
        }
        let (power, has_fitness) = (x.power + y.power, x.has_fitness || y.has_fitness);
        terms.push((
            Term { power, has_fitness, coefficient: x.coefficient * y.coefficient },
            x_size * y_size,
        ));
    }
    collect(terms)
}

fn raised(sum: &Sum, exponent: f64) -> Option<Sum> {
    match sum[..] {
        _ if exponent == 1.0 => Some(sum.clone()),
        [(Term { power: 1.0, has_fitness: false, coefficient: 1.0 }, _)] => {
            single(exponent, false, 1.0)
        }
        _ => None,
    }
}

/// What is known of each node of a formula.
struct Shapes {
    constants: Vec<Option<f64>>,
    sums: Vec<Option<Sum>>,
}

impl Shapes {
    fn of(formula: &Formula, shared_fitness: Option<f64>) -> Self {
        let given = inputs(f64::NAN, shared_fitness.unwrap_or(f64::NAN)).map(Range::from);
        let mut ranges = Vec::new();
        formula.evaluate(&given, &mut ranges);
        let constants = ranges.iter().map(|range| range.is_settled().then_some(range.value));
        let mut shapes = Self { constants: constants.collect(), sums: Vec::new() };
        for (at, &node) in formula.nodes.iter().enumerate() {
            shapes.sums.push(match shapes.constants[at] {
                Some(value) => single(0.0, false, value),
                None => shapes.sum(node),
            });
        }
        shapes
    }

    fn sum(&self, node: Node) -> Option<Sum> {
        let sum = |at: usize| self.sums[at].as_ref();
        let times = |at: usize, factor: f64| product(sum(at)?, &single(0.0, false, factor)?);
        match node {
            Node::Variable(Variable::Fitness) => single(0.0, true, 1.0),
            Node::Variable(_) => single(1.0, false, 1.0),
            Node::Unary(Unary::Negate, a) => times(a, -1.0),
            Node::Unary(Unary::Sqrt, a) => raised(sum(a)?, 0.5),
            Node::Binary(Binary::Add, a, b) => collect(sum(a)?.iter().chain(sum(b)?).copied()),
            Node::Binary(Binary::Subtract, a, b) => {
                collect(sum(a)?.iter().copied().chain(times(b, -1.0)?))
            }
            Node::Binary(Binary::Multiply, a, b) => product(sum(a)?, sum(b)?),
            Node::Binary(Binary::Divide, a, b) => times(a, 1.0 / self.constants[b]?),
            Node::Binary(Binary::Power, a, b) => raised(sum(a)?, self.constants[b]?),
            _ => None,
        }
    }

    fn slope(&self, at: usize) -> Option<f64> {
        let terms = || self.sums[at].iter().flatten().map(|(term, _)| term);
        let is_line = terms().all(|term| term.power == 0.0 || term.power == 1.0);
        terms().find(|term| is_line && term.power == 1.0).map(|term| term.coefficient)
    }

    fn decay(&self, node: Node, earlier: &[Option<Decay>]) -> Option<Decay> {
        let scaled = |at: usize, by: f64| {
            earlier[at].map(|Decay { power, rate }| Decay { power: power * by, rate: rate * by })
        };
        let joined = |a: Decay, b: Decay| Decay { power: a.power + b.power, rate: a.rate + b.rate };
        match node {
            Node::Variable(_) => Some(Decay { power: 1.0, rate: 0.0 }),
            Node::Unary(Unary::Exp, a) => Some(Decay { power: 0.0, rate: self.slope(a)? }),
            Node::Unary(Unary::Sqrt, a) => scaled(a, 0.5),
            Node::Binary(Binary::Multiply, a, b) => Some(joined(earlier[a]?, earlier[b]?)),
            Node::Binary(Binary::Divide, a, b) => Some(joined(earlier[a]?, scaled(b, -1.0)?)),
            Node::Binary(Binary::Power, a, b) => match self.constants[a] {
                Some(base) => Some(Decay { power: 0.0, rate: self.slope(b)? * libm::log(base) }),
                None => scaled(a, self.constants[b]?),
            },
            _ => None,
        }
    }
}

impl Formula {
    /// The formula as a sum of terms by rising power, if it is one. It must see one degree only.
    /// A `shared_fitness` counts as a number.
    pub fn terms(&self, shared_fitness: Option<f64>) -> Option<Vec<Term>> {
        let sum = Shapes::of(self, shared_fitness).sums.swap_remove(self.result)?;
        let mut terms: Vec<_> = sum.into_iter().map(|(term, _)| term).collect();
        terms.sort_by(|a, b| a.power.total_cmp(&b.power));
        Some(terms)
    }

    /// The formula as a power of age times an exponential, if it is that.
    pub fn decay(&self) -> Option<Decay> {
        let (shapes, mut decays) = (Shapes::of(self, None), Vec::new());
        for (&node, constant) in self.nodes.iter().zip(&shapes.constants) {
            decays.push(match constant {
                Some(value) => (*value > 0.0).then_some(Decay { power: 0.0, rate: 0.0 }),
                None => shapes.decay(node, &decays),
            });
        }
        decays[self.result].filter(|decay| (decay.power + decay.rate).is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::super::parse::tests::formulas;
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(4000))]

        #[test]
        fn a_recognised_shape_has_the_formula_s_values(text in formulas(), k in 1.0..9.0f64) {
            let formula = Formula::parse(&text, &Variable::ALL).unwrap();
            let at = |k| formula.evaluate(&inputs(k, 0.3), &mut Vec::new());
            for terms in [formula.terms(None), formula.terms(Some(0.3))].into_iter().flatten() {
                let parts = terms.iter().map(|term| {
                    term.coefficient * k.powf(term.power) * if term.has_fitness { 0.3 } else { 1.0 }
                });
                let size: f64 = parts.clone().map(f64::abs).sum();
                prop_assert!((parts.sum::<f64>() - at(k)).abs() <= 1e-12 * size);
            }
            if let Some(Decay { power, rate }) = formula.decay().filter(|_| !text.contains("fit")) {
                let expected = at(1.0) * k.powf(power) * (rate * (k - 1.0)).exp();
                prop_assert!(!at(k).is_normal() || (at(k) / expected - 1.0).abs() < 1e-9);
            }
        }
    }
}
