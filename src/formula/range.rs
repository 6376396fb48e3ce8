//! Interval arithmetic, which has two uses. It bounds the masses of a hub's next degrees. And it
//! shows whether Python, with its exact integers and its own `pow` and `log`, could get another
//! result than we do: a range is widened wherever the two may round differently.

use super::Operand;
use super::operation::{Binary, Unary};

/// From here on Python's integers are exact and doubles are not.
const EXACT_BELOW: f64 = (1u64 << 53) as f64;
/// How far apart two mathematical libraries may be, relative to the result.
const ROUNDING: f64 = 5.0 * f64::EPSILON;
/// Results that are relatively closer than this differ by rounding alone.
const SETTLED: f64 = 1e-12;

/// The ends are NaN if the result, or any value that it rests on, may be undefined or infinite.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    /// What plain evaluation gives for the inputs' values.
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl From<f64> for Range {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { value, low: value, high: value }
    }
}

impl Range {
    pub fn new(low: f64, high: f64) -> Self {
        Self { value: low, low, high }
    }

    #[inline(always)]
    fn unknown(value: f64) -> Self {
        Self { value, low: f64::NAN, high: f64::NAN }
    }

    #[inline(always)]
    pub fn is_known(self) -> bool {
        (self.high - self.low).is_finite()
    }

    #[inline(always)]
    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    /// Whether the value stands for the whole range, up to rounding.
    #[inline(always)]
    pub fn is_settled(self) -> bool {
        self.is_known() && self.high - self.low <= SETTLED * self.value.abs()
    }

    /// Whether the value can serve as a mass without asking the host's function.
    #[inline(always)]
    pub fn is_trusted(self) -> bool {
        self.is_settled() && self.low >= 0.0
    }

    pub fn agrees_with(value: f64, other: f64) -> bool {
        (value - other).abs() <= SETTLED * other.abs()
    }

    #[inline(always)]
    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    /// Each operation rises or falls on either side of zero, so its extremes lie at these points.
    #[inline(always)]
    fn extremes(self) -> impl Iterator<Item = f64> + Clone {
        let count = if self.is_point() { 1 } else { 2 + usize::from(self.has_zero()) };
        [self.low, self.high, 0.0].into_iter().take(count)
    }

    #[inline(always)]
    fn around(value: f64, results: impl Iterator<Item = f64>) -> Self {
        let (mut range, mut is_finite) = (Self::from(value), value.is_finite());
        for result in results {
            range.low = if result < range.low { result } else { range.low };
            range.high = if result > range.high { result } else { range.high };
            is_finite &= result.is_finite();
        }
        if is_finite { range } else { Self::unknown(value) }
    }

    #[inline(always)]
    fn widened(self) -> Self {
        let margin = |end: f64| if end == 0.0 { 0.0 } else { (ROUNDING * end.abs()).max(5e-324) };
        Self { low: self.low - margin(self.low), high: self.high + margin(self.high), ..self }
    }

    #[inline(always)]
    fn is_beyond_integers(self) -> bool {
        self.low <= -EXACT_BELOW || EXACT_BELOW <= self.high
    }

    #[inline(always)]
    fn is_whole(self) -> bool {
        self.is_point() && self.low as i64 as f64 == self.low
    }
}

impl Operand for Range {
    #[inline(always)]
    fn unary(operation: Unary, a: Self) -> Self {
        let value = f64::unary(operation, a.value);
        if !a.is_known() {
            return Self::unknown(value);
        }
        let ends = a.extremes().filter(|_| !a.is_point());
        let range = Self::around(value, ends.map(|end| f64::unary(operation, end)));
        match operation {
            Unary::Negate | Unary::Abs | Unary::Sqrt | Unary::Floor | Unary::Ceil => range,
            _ if a.is_point() && a.low == 0.0 => range,
            _ => range.widened(),
        }
    }

    #[inline(always)]
    fn binary(operation: Binary, a: Self, b: Self) -> Self {
        let value = f64::binary(operation, a.value, b.value);
        let range = if !(a.is_known() && b.is_known() && value.is_finite()) {
            return Self::unknown(value);
        } else if a.is_point() && b.is_point() {
            Self::from(value)
        } else {
            between_corners(operation, a, b, value)
        };
        let is_exact = match operation {
            Binary::Add | Binary::Subtract | Binary::Multiply => !range.is_beyond_integers(),
            Binary::FloorDivide => !a.is_beyond_integers(),
            Binary::Power => {
                a.is_whole() && b.is_whole() && b.low >= 0.0 && !range.is_beyond_integers()
                    || a.is_point() && a.low == 1.0
                    || b.is_point() && (b.low == 0.0 || b.low == 1.0)
            }
            _ => true,
        };
        if is_exact { range } else { range.widened() }
    }

    #[inline(always)]
    fn select(condition: Self, a: Self, b: Self) -> Self {
        let value = f64::select(condition.value, a.value, b.value);
        if !condition.is_known() {
            Self::unknown(value)
        } else if !condition.has_zero() {
            a
        } else if condition.is_point() {
            b
        } else {
            Self::around(value, [a.low, a.high, b.low, b.high].into_iter())
        }
    }
}

#[inline(always)]
fn between_corners(operation: Binary, a: Range, b: Range, value: f64) -> Range {
    let corners = |operation, value| {
        let row = |x| b.extremes().map(move |y| f64::binary(operation, x, y));
        Range::around(value, a.extremes().flat_map(row))
    };
    match operation {
        Binary::Add => Range { value, low: a.low + b.low, high: a.high + b.high },
        Binary::Multiply if a.low >= 0.0 && b.low >= 0.0 => {
            Range { value, low: a.low * b.low, high: a.high * b.high }
        }
        Binary::Equal | Binary::Unequal if a.low <= b.high && b.low <= a.high => {
            Range { value, low: 0.0, high: 1.0 }
        }
        Binary::Power if a.low < 0.0 && !b.is_point() => Range::unknown(value),
        Binary::Remainder if b.has_zero() => Range::unknown(value),
        Binary::Remainder if !corners(Binary::FloorDivide, divide(a, b)).is_point() => {
            Range { value, low: b.low.min(0.0), high: b.high.max(0.0) }
        }
        _ => corners(operation, value),
    }
}

fn divide(a: Range, b: Range) -> f64 {
    f64::binary(Binary::FloorDivide, a.value, b.value)
}

#[cfg(test)]
mod tests {
    use super::super::parse::tests::formulas;
    use super::super::{Formula, Variable, inputs};
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(4000))]

        #[test]
        fn a_range_holds_the_value_at_every_degree_in_it(
            text in formulas(), first in 0..12u32, more in 0..9u32, fitness in -2.0..2.0f64,
        ) {
            let formula = Formula::parse(&text, &Variable::ALL).unwrap();
            let degrees = Range::new(first.into(), (first + more).into());
            let range = formula.evaluate(&inputs(degrees, fitness.into()), &mut Vec::new());
            for degree in (4 * first..=4 * (first + more)).map(|quarters| f64::from(quarters) / 4.0) {
                let value = formula.evaluate(&inputs(degree, fitness), &mut Vec::new());
                prop_assert!(!range.is_known() || (range.low <= value && value <= range.high));
                let same = value == range.value || (value.is_nan() && range.value.is_nan());
                prop_assert!(degree > degrees.low || same);
            }
        }
    }
}
