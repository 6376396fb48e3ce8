//! An aging with upper bounds on its future.

use super::curve::Curve;
use super::factors::Factors;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::reserved;
use crate::base::wide::Wide;

/// A curve with a ceiling that never rises, except at a few ages.
///
/// A bound taken from the ceiling holds until its node reaches the next of those ages. A falling
/// curve is its own ceiling and has none. A function has no ceiling at all.
pub struct Aging {
    factors: Factors,
    /// The factors at the first whole ages, which are asked for most.
    young: Vec<Wide>,
    /// The ages at which the ceiling rises, in ascending order.
    pub rises: Vec<f64>,
    /// By whole age, or else by stretch.
    ceiling: Vec<Wide>,
    /// The last answer of a function, which nodes of one age share.
    asked: (f64, f64),
}

impl Aging {
    pub fn new(factors: Factors, interrupt: &mut Interrupt) -> Result<Self> {
        let whole = if factors.ages.are_whole { factors.ages.greatest as usize + 1 } else { 0 };
        let youngest = if factors.ages.has_zero { 0.0 } else { factors.ages.least };
        let at = |age: usize| factors.at(youngest.max(age as f64));
        let (young, asked) = ((0..whole.min(1 << 15)).map(at).collect(), (f64::NAN, 0.0));
        if whole == 1 || factors.curve.is_falling() || !factors.are_bounded() {
            return Ok(Self { factors, young, rises: Vec::new(), ceiling: Vec::new(), asked });
        }
        let (mut ceiling, starts) = (reserved(whole)?, Vec::from_iter(factors.starts()));
        for age in 0..whole {
            interrupt.poll()?;
            ceiling.push(at(age));
        }
        if whole == 0 {
            ceiling.extend(starts.iter().map(|&age| factors.wide_bound(age)));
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
        for at in (1..ceiling.len()).rev() {
            interrupt.poll()?;
            if upcoming.next_if_eq(&&at).is_none() && ceiling[at] > ceiling[at - 1] {
                ceiling[at - 1] = ceiling[at];
            }
        }
        let rises =
            rises.iter().map(|&at| if whole == 0 { starts[at] } else { at as f64 }).collect();
        Ok(Self { factors, young, rises, ceiling, asked })
    }

    /// If not, a factor is a bound only until time moves on.
    pub fn has_bounds(&self) -> bool {
        self.factors.are_bounded()
    }

    #[inline]
    pub fn at(&mut self, age: f64) -> Result<Wide> {
        if let Curve::Function(function) = &self.factors.curve {
            if self.asked.0 != age {
                self.asked = (age, function(age / self.factors.ages.unit)?);
            }
            return Ok(self.asked.1.into());
        }
        Ok(self.young.get(age as usize).copied().unwrap_or_else(|| self.factors.at(age)))
    }

    /// The ceiling at an age, unless the curve is its own.
    #[inline]
    pub fn ceiling(&self, age: f64) -> Option<Wide> {
        let Factors { ages, .. } = &self.factors;
        let at = if ages.are_whole { age as usize } else { self.factors.stretch(age) };
        self.ceiling.get(at).copied()
    }

    #[inline]
    pub fn bound(&mut self, age: f64) -> Result<Wide> {
        self.ceiling(age).map_or_else(|| self.at(age), Ok)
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
    for (&factor, age) in factors.iter().zip(0..) {
        interrupt.poll()?;
        if limit.is_some_and(|limit| factor > limit) {
            if rises.len() == 16 * slack {
                return Ok(None);
            }
            rises.push(age);
            limit = None;
        }
        sum = sum + factor;
        let mean = sum * Wide::from(1.0 / (age + 1) as f64);
        let allowed = Wide::from(slack as f64) * if factor > mean { factor } else { mean };
        limit = limit.filter(|&limit| limit < allowed).or(Some(allowed));
    }
    Ok(Some(rises))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clock::Ages;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_bound_holds_until_the_next_rise(
            factors in prop::collection::vec(prop_oneof![Just(0.0), Just(1e9), 0.0..9.0], 2..300),
        ) {
            let (ages, interrupt) = (Ages::among(factors.len() + 1), &mut Interrupt::default());
            let factors = Factors::new(Curve::Table { first: 1, factors }, ages, interrupt).unwrap();
            let (mut aging, mut before) = (Aging::new(factors, interrupt).unwrap(), None);
            for age in (1..=ages.greatest as u32).map(f64::from) {
                let bound = aging.bound(age).unwrap();
                prop_assert!(bound >= aging.at(age).unwrap());
                prop_assert!(aging.rises.contains(&age) || before.is_none_or(|it| bound <= it));
                before = Some(bound);
            }
        }
    }
}
