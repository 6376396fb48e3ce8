//! An aging curve as doubles, with bounds that spare most of its evaluations.

use super::curve::Curve;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::wide::Wide;
use crate::clock::Ages;

/// Ages that agree but for these last bits form a *stretch*. So there are 32 to every doubling, and
/// each whole age below 64 has one to itself.
const DROPPED: u32 = f64::MANTISSA_DIGITS - 6;

pub struct Factors {
    pub curve: Curve,
    pub ages: Ages,
    /// If the ages are whole, the factors at the first of them, from 1.
    pub first: Vec<f64>,
    /// The least and the greatest factor in each stretch. The first is that of age 0.
    stretches: Vec<(f64, f64)>,
    /// What the bits of an age exceed the number of its stretch by.
    offset: u64,
    /// From this stretch on, the greatest factors never rise.
    falls_from: usize,
}

impl Factors {
    pub fn new(curve: Curve, ages: Ages, interrupt: &mut Interrupt) -> Result<Self> {
        let (curve, offset) =
            (curve.prepared(ages, interrupt)?, (ages.least.to_bits() >> DROPPED).max(1) - 1);
        let mut own =
            Self { curve, ages, first: Vec::new(), stretches: Vec::new(), offset, falls_from: 0 };
        let mut known = (f64::NAN, (0.0, 0.0));
        for start in Vec::from_iter(own.starts()) {
            interrupt.check()?;
            let (from, to) = own.span(start);
            if from != known.0 {
                let Some(found) = own.curve.extremes(from / ages.unit, to / ages.unit)? else {
                    return Ok(Self { curve: own.curve.into_function(), ..own });
                };
                known = (from, found);
            }
            own.stretches.push(known.1);
        }
        let first = (1..=ages.greatest.min(32.0) as u32).filter(|_| ages.are_whole);
        own.first = first.map(|age| own.bound(age.into())).collect();
        own.falls_from =
            own.stretches.windows(2).rposition(|it| it[0].1 < it[1].1).map_or(0, |at| at + 1);
        Ok(own)
    }

    /// If not, only the curve itself may be used.
    pub fn are_bounded(&self) -> bool {
        !matches!(self.curve, Curve::Function(_))
    }

    #[inline(always)]
    pub(super) fn stretch(&self, age: f64) -> usize {
        (age.to_bits() >> DROPPED).saturating_sub(self.offset) as usize
    }

    /// Of all stretches, unless no draw has any age.
    pub(super) fn starts(&self) -> impl Iterator<Item = f64> {
        let Ages { has_zero, least, greatest, .. } = self.ages;
        let later = (1..=self.stretch(greatest) as u64).filter(move |_| least <= greatest);
        let starts = later.map(|at| f64::from_bits((self.offset + at) << DROPPED));
        (has_zero || least <= greatest).then_some(0.0).into_iter().chain(starts)
    }

    /// The ages of the stretch that starts here. One without any takes the next that there is.
    fn span(&self, start: f64) -> (f64, f64) {
        let Ages { has_zero, least, greatest, are_whole, .. } = self.ages;
        if start == 0.0 && has_zero {
            return (0.0, 0.0);
        }
        let from = start.max(least);
        let to = f64::from_bits(from.to_bits() | ((1 << DROPPED) - 1)).min(greatest);
        if are_whole { (from.ceil(), to.floor().max(from.ceil())) } else { (from, to) }
    }

    #[inline(always)]
    pub fn at(&self, age: f64) -> Wide {
        self.curve.at(age / self.ages.unit)
    }

    /// The greatest factor in this age's stretch.
    #[inline(always)]
    pub fn bound(&self, age: f64) -> f64 {
        self.stretches[self.stretch(age)].1
    }

    /// Likewise from the start of one, for a curve that rises. A power may leave the doubles.
    pub(super) fn wide_bound(&self, start: f64) -> Wide {
        match self.curve {
            Curve::Power { .. } => self.at(self.span(start).1),
            _ => self.bound(start).into(),
        }
    }

    /// No factor from the one age to the other is above this.
    #[inline(always)]
    pub fn ceiling(&self, youngest: f64, oldest: f64) -> f64 {
        let first = self.stretch(youngest);
        if first >= self.falls_from {
            return self.stretches[first].1;
        }
        let stretches = &self.stretches[first..=self.stretch(oldest.min(self.ages.greatest))];
        stretches
            .iter()
            .fold(0.0, |ceiling, &(_, high)| if high > ceiling { high } else { ceiling })
    }

    #[inline(always)]
    pub fn exceeds(&self, age: f64, point: f64) -> bool {
        let (low, high) = self.stretches[self.stretch(age)];
        // Only this rare case takes a branch.
        if (low <= point) & (point < high) { point < self.at(age).to_f64() } else { point < low }
    }

    /// True with the chance of the factor over its [`Self::bound`].
    #[inline(always)]
    pub fn stands(&self, age: f64, unit: impl FnOnce() -> f64) -> bool {
        let (low, high) = self.stretches[self.stretch(age)];
        low == high || self.exceeds(age, unit() * high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Evaluator, Formula, Variable};
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn the_bounds_agree_with_a_table(
            table in prop::collection::vec(prop_oneof![Just(0.0), 0.0..9.0], 1..700),
            point in 0.0..9.0,
            more in 0..99usize,
        ) {
            let (curve, ages) = (Curve::Table { first: 1, factors: table.clone() }, Ages::among(table.len() + 1));
            let factors = Factors::new(curve, ages, &mut Interrupt::default()).unwrap();
            prop_assert!(table.starts_with(&factors.first));
            for (at, &factor) in table.iter().enumerate() {
                let age = (at + 1) as f64;
                prop_assert_eq!(factors.exceeds(age, point), factor > point);
                let ceiling = factors.ceiling(age, age + more as f64);
                prop_assert!(table[at..].iter().take(1 + more).all(|&other| other <= ceiling));
            }
        }

        #[test]
        fn the_bounds_agree_with_a_formula_at_any_age(
            text in prop::sample::select(&["sqrt(5 - age) if age < 5 else 0", "age % 0.7", "age * exp(-age)"][..]),
            age in prop_oneof![Just(0.0), 0.01..30.0, 14.9..15.1],
            point in 0.0..1.0,
        ) {
            let formula = std::sync::Arc::new(Formula::parse(text, &Variable::ALL).unwrap());
            let ages = Ages { has_zero: true, least: 0.01, greatest: 30.0, are_whole: false, unit: 3.0 };
            let curve = Curve::Formula(Evaluator::new(formula.clone(), None));
            let factors = Factors::new(curve, ages, &mut Interrupt::default()).unwrap();
            prop_assert_eq!(factors.exceeds(age, point), formula.at(age / 3.0) > point);
            prop_assert!(factors.ceiling(age / 2.0, age) >= formula.at(age / 3.0));
        }
    }
}
