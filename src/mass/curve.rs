//! The factor by which age multiplies a mass.
//!
//! Idle time is an age too: the one since a node was last active.

use std::sync::{Arc, Mutex};

use super::preference::show;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use crate::base::wide::Wide;
use crate::clock::Ages;
use crate::formula::{Evaluator, Range, Variable, inputs};

/// The evaluations that may go into the bounds on one stretch of a formula's ages.
const MOST_PIECES: usize = 512;

#[derive(Clone)]
pub enum Curve {
    /// age^-beta
    Power { beta: f64 },
    /// e^(-age / tau)
    Exponential { tau: f64 },
    /// The factors at the whole ages from `first` on.
    Table { first: usize, factors: Vec<f64> },
    /// If the ages are whole, this and the next become a table when the run starts.
    Formula(Evaluator),
    /// The host's. Nothing bounds it between the ages that it was asked for.
    Function(Arc<dyn Fn(f64) -> Result<f64> + Send + Sync>),
}

impl Curve {
    /// For any but a function, at an age whose factor is known to be good.
    #[inline]
    pub fn at(&self, age: f64) -> Wide {
        let exp2 = |power: f64| Wide::exp2(power.clamp(-1e18, 1e18));
        match self {
            Self::Power { beta } if age == 0.0 => f64::from(*beta == 0.0).into(),
            Self::Power { beta } => exp2(-beta * libm::log2(age)),
            Self::Exponential { tau } => exp2(-age * std::f64::consts::LOG2_E / tau),
            Self::Table { first, factors } => factors[(age as usize).saturating_sub(*first)].into(),
            Self::Formula(evaluator) => evaluator.formula.at(age).into(),
            Self::Function(_) => unreachable!("a function is asked, and may fail"),
        }
    }

    /// The factor, or an error if it is a bad one.
    pub fn checked(&mut self, age: f64) -> Result<f64> {
        match self {
            Self::Formula(evaluator) => checked(evaluator, age),
            Self::Function(function) => function(age),
            Self::Power { beta } if age == 0.0 && *beta > 0.0 => bad(f64::INFINITY, "age", age),
            _ => Ok(self.at(age).to_f64()),
        }
    }

    /// The same in the form that serves these ages best.
    ///
    /// The clamps keep exponents within `Wide`. At the clamped values the factors of neighbouring
    /// ages already differ by more than any two `f64` masses can.
    pub(super) fn prepared(mut self, ages: Ages, interrupt: &mut Interrupt) -> Result<Self> {
        if ages.has_zero {
            self.checked(0.0)?;
        }
        Ok(match self {
            Self::Power { beta } => Self::Power { beta: beta.clamp(-1e16, 1e16) },
            Self::Exponential { tau } => {
                Self::Exponential { tau: tau.max(1e-4 * ages.least / ages.unit) }
            }
            Self::Formula(_) | Self::Function(_) if ages.are_whole => {
                let first = if ages.has_zero { 0 } else { ages.least as usize };
                let mut factors = reserved((ages.greatest as usize + 1).saturating_sub(first))?;
                for age in first..=ages.greatest as usize {
                    interrupt.poll()?;
                    factors.push(self.checked(age as f64)?);
                }
                Self::Table { first, factors }
            }
            _ => self,
        })
    }

    /// The least and the greatest factor from one age to another, if they can be known.
    pub(super) fn extremes(&mut self, from: f64, to: f64) -> Result<Option<(f64, f64)>> {
        let widen = |(low, high): (f64, f64), &factor: &f64| (low.min(factor), high.max(factor));
        let mut found = (f64::INFINITY, 0.0);
        match self {
            Self::Function(_) => return Ok(None),
            Self::Table { first, factors } => {
                found = factors[from as usize - *first..=to as usize - *first]
                    .iter()
                    .fold(found, widen);
            }
            // Interval arithmetic fails across a branch that is undefined on its other side. Halving
            // ends at neighbouring doubles, which lie on one side each.
            Self::Formula(evaluator) => {
                let (mut pieces, mut tried) = (vec![(from, to)], 0);
                while let Some((from, to)) = pieces.pop() {
                    if let Some(ends) =
                        evaluator.extremes(&inputs(Range::new(from, to), 0.0.into()))
                    {
                        found = <[f64; 2]>::from(ends).iter().fold(found, widen);
                        continue;
                    }
                    let (middle, factor) =
                        (from.midpoint(to).min(to.next_down()), checked(evaluator, from)?);
                    tried += 1;
                    if from < to && tried < MOST_PIECES {
                        pieces.extend([(middle.next_up(), to), (from, middle)]);
                    } else if from == to && factor == evaluator.formula.at(from) {
                        found = widen(found, &factor);
                    } else {
                        return Ok(None);
                    }
                }
            }
            _ => found = [from, to].map(|age| self.at(age).to_f64()).iter().fold(found, widen),
        }
        Ok(Some(found))
    }

    /// For a formula that has no bounds.
    pub(super) fn into_function(self) -> Self {
        let Self::Formula(evaluator) = self else { return self };
        let evaluator = Mutex::new(evaluator);
        Self::Function(Arc::new(move |age| {
            checked(&mut evaluator.lock().expect("no holder panics"), age)
        }))
    }

    pub fn table_bytes_per_age(&self) -> f64 {
        match self {
            // The host holds it too.
            Self::Table { .. } => 16.0,
            Self::Formula(_) | Self::Function(_) => 8.0,
            _ => 0.0,
        }
    }

    /// The memory of an [`Aging`](super::aging::Aging) for each age, a table's own included.
    pub fn bytes_per_age(&self) -> f64 {
        if !matches!(self, Self::Table { .. }) && self.is_falling() { 0.0 } else { 32.0 }
    }

    pub(super) fn is_falling(&self) -> bool {
        match self {
            Self::Power { beta } => *beta >= 0.0,
            Self::Exponential { .. } => true,
            Self::Table { factors, .. } => factors.is_sorted_by(|a, b| a >= b),
            Self::Formula(_) | Self::Function(_) => false,
        }
    }
}

fn checked(evaluator: &mut Evaluator, age: f64) -> Result<f64> {
    let factor = evaluator.at(&inputs(age, 0.0))?;
    if (0.0..f64::INFINITY).contains(&factor) {
        return Ok(factor);
    }
    bad(factor, if evaluator.formula.uses(Variable::Idle) { "idle time" } else { "age" }, age)
}

#[cold]
fn bad(factor: f64, noun: &str, age: f64) -> Result<f64> {
    let cause =
        ", which occurs since some steps have the same time: shift it, as in '(age + 1)**-0.5'";
    let (got, cause) = (show(factor), if age == 0.0 { cause } else { "" });
    invalid(format!("aging must be finite and not negative, got {got} at {noun} {age}{cause}"))
}
