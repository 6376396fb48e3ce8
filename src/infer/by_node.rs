//! The totals under a mass that has a factor per node, and perhaps one per age.

pub use super::aged::Aged;
use super::history::History;
pub use super::idle::Idle;
use super::sums::{Logs, Sum};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{prefetch, zeroed};

const AHEAD: usize = 24;

/// Keeps the total of the nodes' masses, and each node's exposure.
pub trait Totals {
    /// Counts some draws among the ranks below `clock`, and returns their total.
    fn draw(&mut self, clock: usize, draws: f64) -> f64;

    /// Gives a node a new mass, and returns its exposure since its last change.
    fn change(&mut self, rank: usize, mass: f64) -> f64;

    /// Starts to load what a change of this node will read.
    fn prefetch(&self, rank: usize);
}

/// Without aging, an exposure is the difference of two running sums.
pub struct Ageless {
    total: Sum,
    waited: Sum,
    nodes: Vec<(f64, Sum)>,
}

impl Ageless {
    pub fn new(ranks: usize) -> Result<Self> {
        Ok(Self { total: Sum::default(), waited: Sum::default(), nodes: zeroed(ranks)? })
    }
}

impl Totals for Ageless {
    #[inline(always)]
    fn draw(&mut self, _: usize, draws: f64) -> f64 {
        self.waited.add(draws / self.total.value());
        self.total.value()
    }

    #[inline(always)]
    fn change(&mut self, rank: usize, mass: f64) -> f64 {
        let (held, mark) = &mut self.nodes[rank];
        self.total.add(-std::mem::replace(held, mass));
        self.total.add(mass);
        self.waited.since(mark)
    }

    #[inline(always)]
    fn prefetch(&self, rank: usize) {
        prefetch(&self.nodes, rank);
    }
}

/// The sum of the totals' logarithms, and the exposures of each class and of each rank.
#[inline(always)]
pub fn score(
    history: &History,
    masses: &[f64],
    scales: &[f64],
    totals: &mut impl Totals,
    interrupt: &mut Interrupt,
) -> Result<(f64, Vec<f64>, Vec<f64>)> {
    let (mut by_class, mut by_rank) = (zeroed::<f64>(masses.len())?, zeroed::<f64>(scales.len())?);
    let (mut classes, mut logs) = (zeroed::<u32>(scales.len())?, Logs::default());
    let mut later = history.places.get(AHEAD..).unwrap_or(&[]).iter();
    for (change, &[rank, clock]) in history.changes.iter().zip(&history.places) {
        interrupt.poll()?;
        if let Some(later) = later.next().map(|place| place[0] as usize) {
            totals.prefetch(later);
            prefetch(scales, later);
            prefetch(&by_rank, later);
            prefetch(&classes, later);
        }
        let [draws, from, to] = change.open();
        if draws > 0 {
            logs.add(draws, totals.draw(clock as usize, draws.into()));
        }
        let (rank, from) = (rank as usize, from as usize);
        let exposure = totals.change(rank, scales[rank] * masses[to as usize]);
        by_class[from] += scales[rank] * exposure;
        by_rank[rank] += masses[from] * exposure;
        classes[rank] = to;
    }
    for (rank, class) in classes.into_iter().map(|class| class as usize).enumerate() {
        interrupt.poll()?;
        let exposure = totals.change(rank, 0.0);
        by_class[class] += scales[rank] * exposure;
        by_rank[rank] += masses[class] * exposure;
    }
    Ok((logs.value(), by_class, by_rank))
}
