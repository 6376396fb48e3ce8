//! Counter-based random numbers (Salmon and others 2011): the word at a position is a pure function
//! of a key and the position, so any thread can compute any draw at any time.

mod alias;
mod coins;
mod distribution;
mod permutation;
mod poisson;

pub use alias::Alias;
pub use coins::{Coins, Flips};
pub use distribution::{Distribution, derive};
pub use permutation::Permutation;

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// SplitMix64's finaliser, with a second key word between its two rounds. That word keeps streams
/// from being shifted copies of each other.
#[inline(always)]
fn mix(mut z: u64, key: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27) ^ key).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Names one sequence of random words. A key serves either for words or for children, not both.
#[derive(Clone, Copy, Debug)]
pub struct Key(u64, u64);

impl Key {
    /// Distinct seeds give distinct, unrelated keys.
    pub fn new(seed: u128) -> Self {
        let low = mix((seed as u64).wrapping_add(GOLDEN), 0);
        let high = mix((seed >> 64) as u64 ^ low, GOLDEN);
        Self(mix(low, high), high)
    }

    pub fn child(self, label: usize) -> Self {
        Self(self.word(2 * label), self.word(2 * label + 1))
    }

    #[inline(always)]
    pub fn word(self, position: usize) -> u64 {
        mix((position as u64).wrapping_mul(GOLDEN).wrapping_add(self.0), self.1)
    }

    /// The words from a position on, at one multiplication less each.
    #[inline(always)]
    pub fn words_from<const N: usize>(self, first: usize) -> [u64; N] {
        let (mut words, mut spread) =
            ([0; N], (first as u64).wrapping_mul(GOLDEN).wrapping_add(self.0));
        for word in &mut words {
            (*word, spread) = (mix(spread, self.1), spread.wrapping_add(GOLDEN));
        }
        words
    }

    pub fn stream(self) -> Stream {
        Stream { key: self, position: 0 }
    }
}

/// A word as a uniform number in [0, 1), by operations that every vector unit has.
#[inline(always)]
pub fn unit(word: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (word >> 12)) - 1.0
}

/// A word as a uniform integer below `n`.
#[inline(always)]
pub fn below(word: u64, n: usize) -> usize {
    split(word, n).0
}

/// The same, and what is left of the word. Each pair has its chance to within 2^-64.
#[inline(always)]
pub fn split(word: u64, n: usize) -> (usize, u64) {
    let product = u128::from(word) * n as u128;
    ((product >> 64) as usize, product as u64)
}

/// The words of one key, in order.
#[derive(Clone, Debug)]
pub struct Stream {
    key: Key,
    position: usize,
}

impl Stream {
    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.position += 1;
        self.key.word(self.position)
    }

    pub fn used(&self) -> usize {
        self.position
    }

    /// A stream that is unrelated to the rest of this one.
    pub fn split(&mut self) -> Self {
        Key(self.word(), self.word()).stream()
    }

    /// What the `ahead`-th call of `word` from now will return.
    #[inline(always)]
    pub fn peek(&self, ahead: usize) -> u64 {
        self.key.word(self.position + ahead)
    }

    #[inline(always)]
    pub fn unit(&mut self) -> f64 {
        unit(self.word())
    }

    #[inline(always)]
    pub fn below(&mut self, n: usize) -> usize {
        below(self.word(), n)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Chi-square of 2^16 pairs of words over a 16 × 16 grid: mean 255, standard deviation 22.6.
    fn dependence(pair: impl Fn(usize) -> (u64, u64)) -> f64 {
        let mut cells = [0.0f64; 256];
        for (a, b) in (0..1 << 16).map(pair) {
            cells[below(a, 16) * 16 + below(b, 16)] += 1.0;
        }
        cells.iter().map(|count| (count - 256.0).powi(2) / 256.0).sum()
    }

    #[test]
    fn neighbouring_seeds_children_and_positions_are_unrelated() {
        let key = Key::new(1);
        let first = |seed: usize| Key::new(seed as u128).word(0);
        for chi_square in [
            dependence(|i| (key.word(i), Key::new(2).word(i))),
            dependence(|i| (key.word(i), Key::new(1 + (1 << 64)).word(i))),
            dependence(|i| (key.child(0).word(i), key.child(1).word(i))),
            dependence(|i| (key.word(2 * i), key.word(2 * i + 1))),
            dependence(|i| (first(2 * i), first(2 * i + 1))),
        ] {
            assert!((150.0..370.0).contains(&chi_square), "{chi_square}");
        }
    }

    #[test]
    fn extreme_words_stay_in_range() {
        assert_eq!((unit(0), below(0, 7), below(u64::MAX, 7)), (0.0, 0, 6));
        assert!(unit(u64::MAX) < 1.0);
    }
}
