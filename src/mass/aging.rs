//! The factor by which age multiplies a mass, and upper bounds on its future.
//!
//! Idle time is an age too: the one since a node was last active.

use super::preference::show;
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use crate::base::wide::Wide;
use crate::formula::{Evaluator, Variable, inputs};

#[derive(Clone)]
pub enum Curve {
    /// age^-beta
    Power { beta: f64 },
    /// e^(-age / tau)
    Exponential { tau: f64 },
    /// The factors at ages 1, 2, …
    Table(Vec<f64>),
    /// It becomes a table when the run starts.
    Formula(Evaluator),
}

impl Curve {
    /// The clamps keep exponents within `Wide`. At the clamped values the factors of neighbouring
    /// ages already differ by more than any two `f64` masses can.
    #[inline]
    pub fn at(&self, age: usize) -> Wide {
        match self {
            Self::Power { beta } => Wide::exp2(-beta.clamp(-1e16, 1e16) * libm::log2(age as f64)),
            Self::Exponential { tau } => {
                Wide::exp2(-(age as f64) * std::f64::consts::LOG2_E / tau.max(1e-4))
            }
            Self::Table(factors) => factors[age - 1].into(),
            Self::Formula(_) => unreachable!("a formula is tabulated first"),
        }
    }

    pub(super) fn tabulated(self, greatest_age: usize, interrupt: &mut Interrupt) -> Result<Self> {
        let Self::Formula(mut evaluator) = self else { return Ok(self) };
        let mut factors = reserved(greatest_age)?;
        for age in 1..=greatest_age {
            interrupt.poll()?;
            let factor = evaluator.at(&inputs(age as f64, 0.0))?;
            if !(0.0..f64::INFINITY).contains(&factor) {
                let is_idle = evaluator.formula.uses(Variable::Idle);
                let (got, clock) = (show(factor), if is_idle { "idle time" } else { "age" });
                return invalid(format!(
                    "aging must be finite and not negative, got {got} at {clock} {age}"
                ));
            }
            factors.push(factor);
        }
        Ok(Self::Table(factors))
    }

    pub fn table_bytes_per_age(&self) -> f64 {
        match self {
            // The host holds it too.
            Self::Table(_) => 16.0,
            Self::Formula(_) => 8.0,
            _ => 0.0,
        }
    }

    /// The memory of an [`Aging`] for each age, a table's own included.
    pub fn bytes_per_age(&self) -> f64 {
        if !matches!(self, Self::Table(_)) && self.is_falling() { 0.0 } else { 32.0 }
    }

    fn is_falling(&self) -> bool {
        match self {
            Self::Power { beta } => *beta >= 0.0,
            Self::Exponential { .. } => true,
            Self::Table(factors) => factors.is_sorted_by(|a, b| a >= b),
            Self::Formula(_) => false,
        }
    }
}

/// A curve with a ceiling that never rises, except at a few ages.
///
/// A bound taken from the ceiling holds until its node reaches the next of those ages. A falling
/// curve is its own ceiling and has none.
pub struct Aging {
    curve: Curve,
    /// The factors at the first ages, which are asked for most.
    young: Vec<Wide>,
    /// The ages at which the ceiling rises, in ascending order.
    pub rises: Vec<usize>,
    ceiling: Vec<Wide>,
}

impl Aging {
    pub fn new(curve: Curve, greatest_age: usize, interrupt: &mut Interrupt) -> Result<Self> {
        let curve = curve.tabulated(greatest_age, interrupt)?;
        let young = (1..=greatest_age.min(1 << 15)).map(|age| curve.at(age)).collect();
        if curve.is_falling() {
            return Ok(Self { curve, young, rises: Vec::new(), ceiling: Vec::new() });
        }
        let mut ceiling = reserved(greatest_age)?;
        for age in 1..=greatest_age {
            interrupt.poll()?;
            ceiling.push(curve.at(age));
        }
        // Each rise costs an update per node, and slack costs rejections: balance the two.
        let mut slack = 4;
        let rises = loop {
            match find_rises(&ceiling, slack, interrupt)? {
                Some(rises) => break rises,
                None => slack *= 4,
            }
        };
        let mut upcoming = rises.iter().rev().peekable();
        for age in (1..greatest_age).rev() {
            interrupt.poll()?;
            if upcoming.next_if_eq(&&(age + 1)).is_none() && ceiling[age] > ceiling[age - 1] {
                ceiling[age - 1] = ceiling[age];
            }
        }
        Ok(Self { curve, young, rises, ceiling })
    }

    #[inline]
    pub fn at(&self, age: usize) -> Wide {
        self.young.get(age - 1).copied().unwrap_or_else(|| self.curve.at(age))
    }

    /// The ceiling at an age, unless the curve is its own.
    #[inline]
    pub fn ceiling(&self, age: usize) -> Option<Wide> {
        self.ceiling.get(age - 1).copied()
    }
}

/// Cuts the ages into stretches in which no factor exceeds `slack` times an earlier one. A factor
/// counts as at least the mean so far, since a dip below that wastes few proposals. Gives up when
/// the stretches become too many for this slack.
fn find_rises(
    factors: &[Wide],
    slack: usize,
    interrupt: &mut Interrupt,
) -> Result<Option<Vec<usize>>> {
    let (mut rises, mut sum) = (Vec::new(), Wide::ZERO);
    let mut limit = None;
    for (&factor, age) in factors.iter().zip(1..) {
        interrupt.poll()?;
        if limit.is_some_and(|limit| factor > limit) {
            if rises.len() == 16 * slack {
                return Ok(None);
            }
            rises.push(age);
            limit = None;
        }
        sum = sum + factor;
        let mean = sum * Wide::from(1.0 / age as f64);
        let allowed = Wide::from(slack as f64) * if factor > mean { factor } else { mean };
        limit = limit.filter(|&limit| limit < allowed).or(Some(allowed));
    }
    Ok(Some(rises))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_bound_holds_until_the_next_rise(
            factors in prop::collection::vec(prop_oneof![Just(0.0), Just(1e9), 0.0..9.0], 2..300),
        ) {
            let ages = factors.len();
            let aging = Aging::new(Curve::Table(factors), ages, &mut Interrupt::default()).unwrap();
            let bound = |age| aging.ceiling(age).unwrap_or(aging.at(age));
            for age in 1..=ages {
                prop_assert!(bound(age) >= aging.at(age));
                prop_assert!(age == 1 || aging.rises.contains(&age) || bound(age) <= bound(age - 1));
            }
        }
    }
}
