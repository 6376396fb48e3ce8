//! Biased coins, 64 at a time.

use super::Key;

/// An endless sequence of independent coins that can be read at any position.
#[derive(Clone, Copy, Debug)]
pub struct Coins {
    key: Key,
    probability: f64,
}

impl Coins {
    pub fn new(key: Key, probability: f64) -> Self {
        Self { key, probability }
    }

    /// Coins `64 * index` and up, lowest bit first.
    ///
    /// Each coin compares a uniform number with the probability, one binary digit after another,
    /// until they differ. One random word holds a digit of all 64 numbers, and about eight words
    /// decide them all.
    #[inline(never)]
    pub fn word(&self, index: usize) -> u64 {
        self.words(&[index])[0]
    }

    /// Several words side by side, in loops that the compiler vectorises.
    #[inline(always)]
    pub fn words<const N: usize>(&self, indexes: &[usize; N]) -> [u64; N] {
        if self.probability >= 1.0 {
            return [u64::MAX; N];
        }
        let mut digits = (self.probability * 2f64.powi(64)) as u64;
        let (mut heads, mut undecided) = ([0; N], [u64::MAX; N]);
        let (mut place, mut any_undecided) = (0, u64::MAX);
        while any_undecided != 0 && digits != 0 {
            let digit = ((digits as i64) >> 63) as u64;
            any_undecided = 0;
            for i in 0..N {
                let differs = self.key.word(64 * indexes[i] + place) ^ digit;
                heads[i] |= undecided[i] & differs & digit;
                undecided[i] &= !differs;
                any_undecided |= undecided[i];
            }
            (digits, place) = (digits << 1, place + 1);
        }
        heads
    }

    pub fn can_show_heads(&self) -> bool {
        self.probability > 0.0
    }

    pub fn flips(self) -> Flips {
        Flips { coins: self, position: 0, word: 0 }
    }
}

/// The same coins, one after another.
#[derive(Clone, Debug)]
pub struct Flips {
    coins: Coins,
    position: usize,
    word: u64,
}

impl Flips {
    #[inline(always)]
    pub fn flip(&mut self) -> bool {
        let bit = self.position % 64;
        if bit == 0 {
            self.word = self.coins.word(self.position / 64);
        }
        self.position += 1;
        (self.word >> bit) & 1 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heads_come_at_the_given_rate() {
        let trials = 1e6;
        for p in [0.0, 1e-3, 0.2, 0.5, 0.999, 1.0] {
            let mut flips = Coins::new(Key::new(3), p).flips();
            let heads = (0..trials as usize).filter(|_| flips.flip()).count() as f64;
            assert!((heads - trials * p).abs() <= 4.5 * (trials * p * (1.0 - p)).sqrt(), "p = {p}");
        }
    }
}
