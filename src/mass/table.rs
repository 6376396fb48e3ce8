//! Masses that are remembered by whole degree.

use crate::base::error::Result;
use crate::base::memory::{make_room, push};

/// What the core can work out itself, it remembers for degrees below this.
pub const REMEMBERED: usize = 1 << 12;

/// NaN stands for a mass that is not known yet.
#[derive(Clone, Default)]
pub struct Table(Vec<f64>);

impl Table {
    #[inline(always)]
    pub fn get(&self, degree: usize) -> Option<f64> {
        self.0.get(degree).copied().filter(|mass| !mass.is_nan())
    }

    #[inline(always)]
    pub fn all(&self) -> &[f64] {
        &self.0
    }

    /// Stores the masses at `degree` and the degrees after it, and returns the first.
    #[inline(always)]
    pub fn put(&mut self, degree: usize, masses: &[f64]) -> Result<f64> {
        let (len, end) = (self.0.len(), degree + masses.len());
        if let (&[mass], true) = (masses, degree == len) {
            return push(&mut self.0, mass).map(|()| mass);
        }
        if end > len {
            make_room(&mut self.0, end - len)?;
            self.0.resize(end, f64::NAN);
        }
        self.0[degree..end].copy_from_slice(masses);
        Ok(masses[0])
    }
}
