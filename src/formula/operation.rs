//! The operations of a formula, on doubles. `libm` gives the same bits on every platform, which the
//! system's library does not.

use super::Operand;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Exp,
    Log,
    Log2,
    Log10,
    Log1p,
    Tanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Power,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
    Unequal,
}

/// A NaN stays one through comparisons, conditions, `min` and `max`, so that it ends as a bad mass.
impl Operand for f64 {
    #[inline(always)]
    fn unary(operation: Unary, a: f64) -> f64 {
        match operation {
            Unary::Negate => -a,
            Unary::Abs => a.abs(),
            Unary::Sqrt => a.sqrt(),
            Unary::Floor => a.floor(),
            Unary::Ceil => a.ceil(),
            Unary::Exp => libm::exp(a),
            Unary::Log => libm::log(a),
            Unary::Log2 => libm::log2(a),
            Unary::Log10 => libm::log10(a),
            Unary::Log1p => libm::log1p(a),
            Unary::Tanh => libm::tanh(a),
        }
    }

    #[inline(always)]
    fn binary(operation: Binary, a: f64, b: f64) -> f64 {
        match operation {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide => a / b,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Binary::FloorDivide => divide_down(a, b).0,
            Binary::Remainder => divide_down(a, b).1,
            Binary::Power => power(a, b),
            Binary::Min => a.min(b),
            Binary::Max => a.max(b),
            Binary::Less => f64::from(a < b),
            Binary::AtMost => f64::from(a <= b),
            Binary::Equal => f64::from(a == b),
            Binary::Unequal => f64::from(a != b),
        }
    }

    #[inline(always)]
    fn select(condition: f64, a: f64, b: f64) -> f64 {
        match condition {
            0.0 => b,
            _ if condition.is_nan() => f64::NAN,
            _ => a,
        }
    }
}

/// Python's `divmod`: the remainder has the sign of the divisor.
fn divide_down(a: f64, b: f64) -> (f64, f64) {
    let rest = a % b;
    let quotient = ((a - rest) / b).round();
    if rest != 0.0 && (rest < 0.0) != (b < 0.0) {
        (quotient - 1.0, rest + b)
    } else {
        (quotient, rest)
    }
}

#[inline]
pub fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        0.5 => base.sqrt(),
        1.0 => base,
        1.5 => base * base.sqrt(),
        2.0 => base * base,
        _ => libm::pow(base, exponent),
    }
}
