//! Each node's degree, and the nodes whose mass is out of date.

use crate::base::edge::View;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, touch, zeroed};
use crate::mass::preference::Preference;

/// Masses are summed in this unit to watch for an overflow.
const HUGE_UNIT: f64 = 1.0 / (1u64 << 60) as f64;

/// The margin is for indexes that sum in another order, and must not reach infinity.
const GREATEST_TOTAL: f64 = f64::MAX * (1.0 - 1e-6);

pub struct Degrees {
    view: View,
    preference: Preference,
    /// Summed weights, which are whole numbers in an unweighted network.
    degrees: Vec<f64>,
    /// Empty unless the preference is joint; `degrees` then holds in-degrees.
    out_degrees: Vec<f64>,
    /// The nodes below this have had a mass reported.
    reported: usize,
    stale: Vec<usize>,
    /// It drifts, but by a vanishing share of the largest `f64`, which is all that matters here.
    total: f64,
}

impl Degrees {
    pub fn new(view: View, preference: Preference, n: usize) -> Result<Self> {
        let joint = preference.is_joint();
        Ok(Self {
            view: if joint { View::In } else { view },
            preference,
            degrees: zeroed(n)?,
            out_degrees: zeroed(if joint { n } else { 0 })?,
            reported: 0,
            stale: Vec::new(),
            total: 0.0,
        })
    }

    pub fn bytes_per_node(preference: &Preference) -> usize {
        size_of::<f64>() * (1 + usize::from(preference.is_joint()))
    }

    #[inline]
    pub fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()> {
        for &node in self.view.ends(&edge) {
            self.degrees[node] += weight;
            self.outdate(node)?;
        }
        if let Some(out_degree) = self.out_degrees.get_mut(edge[0]) {
            *out_degree += weight;
            self.outdate(edge[0])?;
        }
        Ok(())
    }

    #[inline]
    fn outdate(&mut self, node: usize) -> Result<()> {
        if node < self.reported { push(&mut self.stale, node) } else { Ok(()) }
    }

    #[inline]
    pub fn warm(&self, nodes: &[usize]) {
        nodes.iter().for_each(|&node| touch(&self.degrees, node));
        self.preference.warm(nodes);
    }

    /// Reports the mass of each node that has changed or arrived since the last call. `store` gets
    /// the node, its mass and whether it is new, and returns the mass that it had.
    #[inline]
    pub fn refresh(
        &mut self,
        present: usize,
        interrupt: &mut Interrupt,
        mut store: impl FnMut(usize, f64, bool) -> Result<f64>,
    ) -> Result<()> {
        let mut heaviest = (0.0, 0.0, 0.0);
        for node in self.stale.iter().copied().chain(self.reported..present) {
            interrupt.poll()?;
            let degree = self.degrees[node];
            let out_degree = self.out_degrees.get(node).copied().unwrap_or(0.0);
            let mass = self.preference.mass(node, degree, out_degree)?;
            self.total += (mass - store(node, mass, node >= self.reported)?) * HUGE_UNIT;
            if mass > heaviest.0 {
                heaviest = (mass, degree, out_degree);
            }
        }
        self.stale.clear();
        self.reported = present;
        if self.total > GREATEST_TOTAL * HUGE_UNIT {
            return self.preference.overflow(heaviest.0, heaviest.1, heaviest.2);
        }
        Ok(())
    }

    /// Records that a mass has left the total until its node changes.
    pub fn withdraw(&mut self, mass: f64) {
        self.total -= mass * HUGE_UNIT;
    }
}
