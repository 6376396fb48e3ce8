//! The aged masses of the few nodes that are too new for a cohort.

use std::ops::Range;

/// Holds up to `N` places at the end of a row.
pub struct Newest<const N: usize> {
    places: Range<usize>,
    /// From the last place.
    masses: [f64; N],
    /// `None` while the masses are out of date.
    sum: Option<f64>,
}

/// Two sums wait less for each other's additions.
#[inline(always)]
fn add_up(masses: impl Iterator<Item = f64>) -> f64 {
    let (a, b) = masses.fold((0.0, 0.0), |(a, b), mass| (b, a + mass));
    a + b
}

impl<const N: usize> Newest<N> {
    pub fn new() -> Self {
        Self { places: 0..0, masses: [0.0; N], sum: None }
    }

    #[inline(always)]
    pub fn outdate(&mut self) {
        self.sum = None;
    }

    /// The sum of the masses. If they are out of date, `weigh` gives the places, and their masses
    /// from the last.
    #[inline(always)]
    pub fn sum<M: Iterator<Item = f64>>(
        &mut self,
        weigh: impl FnOnce() -> (Range<usize>, M),
    ) -> f64 {
        *self.sum.get_or_insert_with(|| {
            let (places, masses) = weigh();
            self.places = places;
            add_up(masses.zip(&mut self.masses).map(|(mass, kept)| {
                *kept = mass;
                mass
            }))
        })
    }

    /// The place that covers a point below the sum, unless rounding has carried it past them all.
    #[inline(always)]
    pub fn find(&self, mut point: f64) -> Option<usize> {
        let covers = |mass: &f64| {
            point -= mass;
            point < 0.0
        };
        Some(self.places.end - 1 - self.masses[..self.places.len()].iter().position(covers)?)
    }

    /// Takes a place's mass away. The masses must be up to date.
    pub fn leave_out(&mut self, place: usize) {
        self.masses[self.places.end - 1 - place] = 0.0;
        self.sum = Some(add_up(self.masses[..self.places.len()].iter().copied()));
    }
}
