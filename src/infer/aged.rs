//! Totals under aging, in logarithmic time per node, by interpolation on a [`Grid`].
//!
//! The nodes that age from one time share an *origin*. Each origin lies in one cell, on the widest
//! level that is far enough from now, and spreads its mass over that cell's points. A level sums its
//! cells at the points of the present cell, and the total is interpolated between those. Exposures
//! take the same way back.

use std::ops::Range;

use super::by_node::Totals;
use super::grid::{
    self, Grid, Kernel, Matrix, POINTS, Vector, add, add_rows, dot, each, spread, sum, times,
};
use super::sums::Sum;
use crate::base::error::Result;
use crate::base::memory::{prefetch, zeroed};

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Origin {
    mass: Sum,
    /// Those with a mass.
    nodes: isize,
    /// From the cells that it has left.
    exposure: f64,
}

#[repr(C, align(64))]
struct Cell {
    /// Without the draws of the present cell.
    exposures: Vector,
    /// At each point, and in all.
    masses: Vector,
    mass: f64,
    /// Its start over its width.
    number: f64,
    /// The first origin after its own.
    end: usize,
}

struct Level<'a> {
    grid: &'a grid::Level,
    kernels: &'a [Kernel],
    per_width: f64,
    origins: Range<usize>,
    cells: Vec<Cell>,
    /// The number of the present cell, and the aged mass at its points.
    present: f64,
    sums: Vector,
    /// A bound on the error of that, as far as the kernels' tests show.
    error: f64,
    /// What each point counts for now, and over the present cell's draws so far, by 1 / total.
    weights: Vector,
    waited: Vector,
}

pub struct Aged<'a> {
    /// Those of the origins, in ascending order.
    times: &'a [f64],
    origins: Vec<Origin>,
    /// From the widest, and so from the oldest origins.
    levels: Vec<Level<'a>>,
    now: f64,
    /// The exposure of each entry of each kernel. Empty if no exposure is wanted.
    by_kernel: Vec<Matrix>,
}

impl<'a> Aged<'a> {
    pub fn new(
        grid: &'a Grid,
        kernels: &'a [Kernel],
        times: &'a [f64],
        is_exposed: bool,
    ) -> Result<Self> {
        let level = |grid: &'a grid::Level| Level {
            grid,
            kernels: &kernels[grid.kernels.clone()],
            per_width: 1.0 / grid.width,
            origins: 0..0,
            cells: Vec::new(),
            present: -1.0,
            sums: [0.0; POINTS],
            error: 0.0,
            weights: [0.0; POINTS],
            waited: [0.0; POINTS],
        };
        let (levels, by_kernel) = (
            grid.0.iter().rev().map(level).collect(),
            zeroed(kernels.len() * usize::from(is_exposed))?,
        );
        Ok(Self { times, origins: zeroed(times.len())?, levels, now: -1.0, by_kernel })
    }

    #[inline(always)]
    fn advance(&mut self, now: f64) {
        let Self { times, origins, levels, by_kernel, .. } = self;
        let mut older = 0;
        for level in levels {
            let place = now * level.per_width;
            if place - level.present >= 1.0 {
                if !by_kernel.is_empty() {
                    level.settle(by_kernel);
                }
                level.move_on(place.floor(), older, (times, origins), !by_kernel.is_empty());
            }
            if !level.cells.is_empty() {
                level.weights = level.grid.weigh(place - level.present);
            }
            older = level.origins.end;
        }
        self.now = now;
    }
}

impl Level<'_> {
    #[inline(always)]
    fn kernel_of(&self, number: f64) -> usize {
        (self.present - number) as i32 as usize - self.grid.nearest
    }

    /// Gives the cells and the kernels the exposure of the present cell's draws.
    #[inline(always)]
    fn settle(&mut self, by_kernel: &mut [Matrix]) {
        let (present, nearest, waited) = (self.present, self.grid.nearest, self.waited);
        for cell in &mut self.cells {
            let at = (present - cell.number) as i32 as usize - nearest;
            add_rows(&mut cell.exposures, &self.kernels[at].by_later, &waited);
            spread(&mut by_kernel[self.grid.kernels.start + at], cell.masses, waited);
        }
    }

    /// Gives up the origins below `older`, and takes those that are now far enough.
    #[inline(always)]
    fn move_on(
        &mut self,
        present: f64,
        older: usize,
        (moments, origins): (&[f64], &mut [Origin]),
        is_exposed: bool,
    ) {
        let mut gone = 0;
        while let Some(cell) = self.cells.get(gone).filter(|cell| cell.end <= older) {
            for at in (self.origins.start..cell.end).filter(|_| is_exposed) {
                let weights = self.grid.weigh(moments[at] * self.per_width - cell.number);
                origins[at].exposure += dot(&weights, &cell.exposures);
            }
            (self.origins.start, gone) = (cell.end, gone + 1);
        }
        if gone > 0 {
            self.cells.drain(..gone);
        }
        (self.origins, self.present) = (older..older.max(self.origins.end), present);
        let last = self.grid.nearest as f64;
        let place = |at: usize| moments.get(at).map_or(f64::INFINITY, |time| time * self.per_width);
        while present - place(self.origins.end).floor() >= last {
            let (number, mut masses) = (place(self.origins.end).floor(), [0.0; POINTS]);
            while place(self.origins.end) - number < 1.0 {
                let weights = self.grid.weigh(place(self.origins.end) - number);
                add(&mut masses, origins[self.origins.end].mass.value(), &weights);
                self.origins.end += 1;
            }
            self.cells.push(Cell {
                number,
                end: self.origins.end,
                mass: sum(&masses),
                masses,
                exposures: [0.0; POINTS],
            });
        }
        let (mut sums, mut error) = ([0.0; POINTS], 0.0);
        for cell in &self.cells {
            let kernel = &self.kernels[self.kernel_of(cell.number)];
            add(&mut sums, 1.0, &times(&kernel.by_earlier, &cell.masses));
            error += kernel.error * cell.mass;
        }
        (self.sums, self.error, self.waited) = (sums, error, [0.0; POINTS]);
    }
}

impl Totals for Aged<'_> {
    #[inline(always)]
    fn total(&mut self, now: f64) -> (f64, f64) {
        if now != self.now {
            self.advance(now);
        }
        let (mut sums, mut error) = ([0.0; POINTS], 0.0);
        for level in self.levels.iter().filter(|level| !level.cells.is_empty()) {
            sums = each(|at| sums[at] + level.weights[at] * level.sums[at]);
            error += level.error;
        }
        (sum(&sums), error)
    }

    #[inline(always)]
    fn expose(&mut self, share: f64) {
        for level in self.levels.iter_mut().filter(|level| !level.cells.is_empty()) {
            add(&mut level.waited, share, &level.weights);
        }
    }

    #[inline(always)]
    fn shift(&mut self, at: usize, from: f64, to: f64) -> Sum {
        let origin = &mut self.origins[at];
        let before = origin.mass.value();
        origin.nodes += isize::from(to > 0.0) - isize::from(from > 0.0);
        origin.mass.add(-from);
        origin.mass.add(to);
        if origin.nodes == 0 {
            origin.mass = Sum::default();
        }
        let (rise, mut exposure) = (origin.mass.value() - before, origin.exposure);
        let is_served = self.levels.last().is_some_and(|level| at < level.origins.end);
        let mut levels = self.levels.iter_mut().take_while(|_| is_served);
        if let Some(level) = levels.find(|level| at < level.origins.end) {
            let place = self.times[at] * level.per_width;
            let (number, cell) =
                (place.floor(), level.cells.iter().take_while(|cell| cell.end <= at).count());
            let (weights, at) = (level.grid.weigh(place - number), level.kernel_of(number));
            let (cell, factors) =
                (&mut level.cells[cell], times(&level.kernels[at].by_earlier, &weights));
            add(&mut cell.masses, rise, &weights);
            cell.mass += rise;
            add(&mut level.sums, rise, &factors);
            level.error += rise * level.kernels[at].error;
            if let Some(rows) = self.by_kernel.get_mut(level.grid.kernels.start + at) {
                exposure += dot(&weights, &cell.exposures) + dot(&factors, &level.waited);
                // The end of the present cell will count the new mass for all of its draws.
                spread(rows, each(|at| -rise * weights[at]), level.waited);
            }
        }
        exposure.into()
    }

    #[inline(always)]
    fn prefetch(&self, at: usize) {
        prefetch(&self.origins, at);
        prefetch(self.times, at);
    }

    fn by_age(mut self) -> Vec<f64> {
        if !self.by_kernel.is_empty() {
            self.levels.iter_mut().for_each(|level| level.settle(&mut self.by_kernel));
        }
        Grid::by_age(&self.by_kernel)
    }
}
