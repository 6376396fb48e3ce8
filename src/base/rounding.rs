//! Between floats and integers, without the range checks of a cast, and by operations that every
//! vector unit has.

/// Adding this to a float below it rounds that to a whole number, and leaves it in the low bits.
const SHIFT: f64 = (1u64 << 52) as f64;

/// For a value below 2^52.
#[inline(always)]
pub fn to_float(value: usize) -> f64 {
    f64::from_bits(SHIFT.to_bits() | value as u64) - SHIFT
}

/// The integer nearest to a non-negative number. From 2^52 up it gives something at least that large.
#[inline(always)]
pub fn nearest(value: f64) -> usize {
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as usize
}

/// A non-negative number as an integer, if it is one below 2^52.
#[inline(always)]
pub fn whole(value: f64) -> Option<usize> {
    (value < SHIFT && value + SHIFT - SHIFT == value).then_some(nearest(value))
}

/// The whole part of a non-negative number. From 2^51 up, and
/// for NaN, it gives something at least that large.
#[inline(always)]
pub fn whole_part(value: f64) -> usize {
    const MIDDLE: f64 = 1.5 * SHIFT;
    ((value - 0.5) + MIDDLE).to_bits().wrapping_sub(MIDDLE.to_bits()) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_parts_of_huge_points_are_never_members() {
        assert_eq!([0.0, 0.99, 1.01, 1e15 + 0.5].map(whole_part), [0, 0, 1, 10usize.pow(15)]);
        assert!(
            [1e16, f64::INFINITY, f64::NAN, -f64::NAN].iter().all(|&x| whole_part(x) >= 1 << 51)
        );
    }
}
