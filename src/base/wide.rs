//! A non-negative floating-point number whose exponent does not run out.
//!
//! Aging takes masses far below the smallest `f64`, and their ratios still decide draws.

use std::ops::{Add, Mul, Sub};

/// `mantissa * 2^exponent`, with the mantissa in [1, 2) or zero. The field order makes the derived
/// comparison numeric.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Wide {
    pub exponent: i64,
    pub mantissa: f64,
}

/// 2^exponent, or zero below the normal range.
#[inline]
pub fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023).clamp(0, 2047) as u64) << 52)
}

impl Wide {
    pub const ZERO: Self = Self { exponent: i64::MIN / 4, mantissa: 0.0 };

    /// `value * 2^exponent`. A negative value, which only rounding produces, gives zero.
    #[inline]
    fn new(mut value: f64, mut exponent: i64) -> Self {
        if value < f64::MIN_POSITIVE {
            if value <= 0.0 {
                return Self::ZERO;
            }
            (value, exponent) = (value * power_of_two(64), exponent - 64);
        }
        let bits = value.to_bits();
        Self {
            exponent: exponent + (bits >> 52) as i64 - 1023,
            mantissa: f64::from_bits((bits & ((1 << 52) - 1)) | 1f64.to_bits()),
        }
    }

    /// 2^power, for a power of magnitude below 2^60.
    pub fn exp2(power: f64) -> Self {
        let whole = power as i64;
        Self::new(libm::exp2(power - whole as f64), whole)
    }

    /// Zero below the range of a double, and infinite above it.
    #[inline(always)]
    pub fn to_f64(self) -> f64 {
        // In two steps, since a subnormal's power of two is itself subnormal.
        let half = self.exponent / 2;
        self.mantissa * power_of_two(half) * power_of_two(self.exponent - half)
    }

    /// This over another: 0 if this is zero, and else infinite if the other is.
    #[inline]
    pub fn ratio(self, other: Self) -> f64 {
        if self.mantissa == 0.0 { 0.0 } else { self.over(other.exponent) / other.mantissa }
    }

    /// The value in units of 2^exponent.
    #[inline]
    fn over(self, exponent: i64) -> f64 {
        self.mantissa * power_of_two(self.exponent - exponent)
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.over(exponent) + other.over(exponent), exponent)
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.over(exponent) - other.over(exponent), exponent)
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn agrees_with_f64_at_any_scale(a in 0.0..1e6, b in 0.0..1e6, shift in -1e12..1e12f64) {
            let scaled = |value: f64| Wide::from(value) * Wide::exp2(shift.round());
            prop_assert_eq!(scaled(a) + scaled(b), scaled(a + b));
            prop_assert_eq!(scaled(a) - scaled(b), scaled(a - b));
            prop_assert_eq!(scaled(a) * Wide::from(b), scaled(a * b));
            prop_assert_eq!(scaled(a) < scaled(b), a < b);
        }
    }

    #[test]
    fn subnormals_and_zero() {
        assert_eq!(Wide::from(5e-324), Wide::exp2(-1074.0));
        assert_eq!(Wide::ZERO + Wide::exp2(-1e9), Wide::exp2(-1e9));
        assert_eq!(Wide::ZERO * Wide::ZERO, Wide::ZERO);
    }
}
