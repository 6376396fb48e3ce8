//! What the heap and the treap have in common: they hold one mass per node and draw a
//! node in proportion to it.

use std::hint::{black_box, select_unpredictable};
use std::ops::{Add, Mul, Sub};

use crate::base::error::Result;
use crate::base::random::{Stream, below, unit};
use crate::base::wide::Wide;

/// A non-negative number: `f64`, or [`Wide`] where masses may underflow.
pub trait Mass:
    Copy
    + Send
    + PartialOrd
    + From<f64>
    + Into<Wide>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + 'static
{
    const ZERO: Self;

    /// `if choose { a } else { b }`, without a branch to mispredict.
    #[inline(always)]
    fn select(choose: bool, a: Self, b: Self) -> Self {
        select_unpredictable(choose, a, b)
    }

    /// A uniform point below this mass, from a random word.
    #[inline(always)]
    fn point(self, word: u64) -> Self {
        self * Self::from(unit(word))
    }
}

impl Mass for f64 {
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn point(self, word: u64) -> Self {
        // Subnormal masses are small multiples of one step, to which a product would be rounded.
        if self < Self::MIN_POSITIVE {
            return Self::from_bits(below(word, self.to_bits() as usize) as u64);
        }
        self * unit(word)
    }

    #[inline(always)]
    fn select(choose: bool, a: Self, b: Self) -> Self {
        // x86 has conditional moves for integers only, and LLVM would turn plain bits back to floats.
        let mask = black_box(0u64).wrapping_sub(choose.into());
        f64::from_bits(b.to_bits() ^ ((a.to_bits() ^ b.to_bits()) & mask))
    }
}

impl Mass for Wide {
    const ZERO: Self = Wide::ZERO;
}

pub trait Index<M: Mass>: Send + Sized + 'static {
    /// What users call it.
    const NAME: &'static str;
    const BYTES_PER_NODE: usize;

    fn with_capacity(nodes: usize, random: Stream) -> Result<Self>;

    /// Adds the next node. Nodes are numbered from 0.
    fn insert(&mut self, mass: M) -> Result<()>;

    /// Raises or lowers a node's mass, and returns the old one.
    fn update(&mut self, node: usize, mass: M) -> Result<M>;

    fn total(&self) -> M;

    /// A node and its mass, or `None` when every mass is zero. The index may tell `soon` of nodes
    /// that it is likely to return shortly, so that the caller can bring their data into the cache.
    fn sample(&mut self, soon: impl Fn(&[usize])) -> Result<Option<(usize, M)>>;
}

/// Where a point falls within the mass of a subtree.
pub enum Branch<M> {
    Here,
    Child { right: bool, point: M },
}

/// One level of the paper's `SampleItem`. The item comes before its children, so a heavy root is
/// found at once. Rounding can carry the point past the last item; the caller then draws again.
#[inline(always)]
pub fn branch<M: Mass>(point: M, own: M, left: M) -> Branch<M> {
    if point < own {
        return Branch::Here;
    }
    let right = point >= own + left;
    Branch::Child { right, point: point - M::select(right, own + left, own) }
}

#[cfg(test)]
pub mod checks {
    use super::*;
    use crate::base::random::Key;
    use proptest::prelude::*;

    pub fn random() -> Stream {
        Key::new(1).stream()
    }

    /// Pairs of a node and a mass. A node past the last one stands for an insertion.
    pub fn operations() -> impl Strategy<Value = Vec<(usize, f64)>> {
        let mass = prop_oneof![Just(0.0), Just(1.0), Just(1e40), Just(1e-300), 0.0..10.0];
        prop::collection::vec((0..40usize, mass), 1..150)
    }

    /// Applies the operations to the index and to a plain list, and compares them after each.
    pub fn exercise<X: Index<f64>>(
        mut index: X,
        operations: &[(usize, f64)],
        invariants: impl Fn(&X, &[f64]),
    ) {
        let mut masses = Vec::new();
        for &(node, mass) in operations {
            if let Some(old) = masses.get_mut(node) {
                assert_eq!(index.update(node, mass).unwrap(), std::mem::replace(old, mass));
            } else {
                index.insert(mass).unwrap();
                masses.push(mass);
            }
            invariants(&index, &masses);
            let total: f64 = masses.iter().sum();
            match index.sample(|_| ()).unwrap() {
                Some((node, mass)) => assert!(mass == masses[node] && mass > total * 1e-30),
                None => assert_eq!(total, 0.0),
            }
        }
    }

    /// Draws follow the masses, after a hub that dwarfs them has come and gone.
    pub fn draws_in_proportion(mut index: impl Index<f64>) {
        let masses = [3.0, 0.0, 0.5, 7.25, 1.0, 1.9, 0.35];
        for mass in masses {
            index.insert(mass).unwrap();
        }
        index.update(3, 1e200).unwrap();
        index.update(3, masses[3]).unwrap();
        let mut counts = [0.0; 7];
        for _ in 0..140_000 {
            counts[index.sample(|_| ()).unwrap().unwrap().0] += 1.0;
        }
        for (count, expected) in counts.into_iter().zip(masses.map(|mass| mass * 1e4)) {
            assert!((count - expected).abs() <= 4.5 * expected.sqrt(), "{count} for {expected}");
        }
    }
}
