//! The ages at which an aging is evaluated, so that it can be interpolated at all others.
//!
//! Time is cut into *cells*, at *levels* whose cells are each four times as wide as the last. Between
//! two cells that are far apart for their width, the aging is a smooth function of a time in each.
//! So its values between eight *points* of one and of the other say all. They depend only on the
//! level, and on how many cells lie between. This is the fast multipole method in the form of Fong
//! and Darve (2009).

use std::array::from_fn;

use crate::base::error::{Result, invalid};

pub const POINTS: usize = 8;
pub type Vector = [f64; POINTS];
/// Each of its rows fills one line of the cache.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(align(64))]
pub struct Matrix(pub [Vector; POINTS]);
/// The ages of one [`Kernel`]: between all points, and between those that test the interpolation.
const AGES: usize = POINTS * POINTS + POINTS - 1;

pub struct Level {
    pub width: f64,
    /// It serves the cells that are from this many cells back, if the next level does not.
    pub nearest: usize,
    pub kernels: std::ops::Range<usize>,
    /// In units of the width, near the extremes of Chebyshev's polynomial.
    points: Vector,
    /// The reciprocal of each point's product of distances to the others.
    norms: Vector,
    are_whole: bool,
}

/// The aging from the points of one cell to those of a later one.
pub struct Kernel {
    /// By the earlier point, and by the later one.
    pub by_earlier: Matrix,
    pub by_later: Matrix,
    /// The greatest error of the interpolation at the tests.
    pub error: f64,
}

pub struct Grid(pub Vec<Level>);

impl Level {
    fn new(width: f64, nearest: usize, kernels: std::ops::Range<usize>, are_whole: bool) -> Self {
        let points = from_fn(|at| {
            let share =
                0.5 - 0.5 * libm::cos(std::f64::consts::PI * at as f64 / (POINTS - 1) as f64);
            let (least, most) = (at as f64, width - (POINTS - at) as f64);
            if are_whole {
                (share * (width - 1.0)).round().clamp(least, most) / width
            } else {
                share
            }
        });
        let others = |point: f64| points.into_iter().filter(move |&other| other != point);
        let norms = points.map(|point| others(point).map(|other| 1.0 / (point - other)).product());
        Self { width, nearest, kernels, points, norms, are_whole }
    }

    /// Lagrange's weights of the points, for a time within a cell.
    #[inline(always)]
    pub fn weigh(&self, within: f64) -> Vector {
        // Products of one, two and four neighbours, so that few wait for each other.
        let gaps = each(|at| within - self.points[at]);
        let (one, two, four) = (
            each(|at| gaps[at ^ 1]),
            each(|at| gaps[at ^ 2] * gaps[at ^ 3]),
            each(|at| gaps[at] * gaps[at ^ 1]),
        );
        let four = each(|at| four[at ^ 4] * two[at ^ 4]);
        each(|at| self.norms[at] * one[at] * (two[at] * four[at]))
    }

    /// The earlier and the later time of each test, which lie between the points.
    fn tests(&self) -> impl Iterator<Item = (f64, f64)> {
        let between = |at: usize| {
            let middle = self.points[at].midpoint(self.points[at + 1]);
            if self.are_whole { (middle * self.width).floor() / self.width } else { middle }
        };
        (0..POINTS - 1).map(move |at| (between(POINTS - 2 - at), between(at)))
    }
}

impl Grid {
    /// For times from 0 to `span`, of which no two are closer than `gap`. A greater `distance`, in
    /// cells, is slower and more accurate. Among whole times, the first level has every time for a
    /// point, and is exact.
    pub fn new(span: f64, gap: f64, are_whole: bool, distance: usize) -> Result<Self> {
        if span > 1e30 * gap {
            return invalid(format!(
                "the times span {span:e}, and some are only {gap:e} apart: round them"
            ));
        }
        let finest = libm::exp2(libm::log2(gap / (distance + 1) as f64).floor());
        let (mut width, mut levels) =
            (if are_whole { POINTS as f64 } else { finest }, Vec::<Level>::new());
        while levels.is_empty() || (distance + 1) as f64 * width <= span {
            let nearest = if are_whole && levels.is_empty() { 0 } else { distance + 1 };
            let count = (4 * distance + 3).min((span / width) as usize) + 1 - nearest;
            let first = levels.last().map_or(0, |level| level.kernels.end);
            levels.push(Level::new(width, nearest, first..first + count, are_whole));
            width *= 4.0;
        }
        Ok(Self(levels))
    }

    /// Some are not positive. Their factors must be 0.
    pub fn ages(&self) -> Vec<f64> {
        let mut ages = Vec::new();
        for level in &self.0 {
            let pairs =
                level.points.iter().flat_map(|&earlier| level.points.map(|later| (earlier, later)));
            let gaps =
                Vec::from_iter(pairs.chain(level.tests()).map(|(earlier, later)| later - earlier));
            for cells in (level.nearest..).take(level.kernels.len()) {
                ages.extend(gaps.iter().map(|gap| (cells as f64 + gap) * level.width));
            }
        }
        ages
    }

    /// From the factors at those ages.
    pub fn kernels(&self, factors: &[f64]) -> Vec<Kernel> {
        let mut kernels = Vec::new();
        for level in &self.0 {
            let tests =
                Vec::from_iter(level.tests().map(|(a, b)| (level.weigh(a), level.weigh(b))));
            for factors in &factors.as_chunks::<AGES>().0[level.kernels.clone()] {
                let by_earlier = Matrix(from_fn(|a| from_fn(|b| factors[a * POINTS + b])));
                let miss = |((earlier, later), exact): (&(Vector, Vector), &f64)| {
                    (dot(&times(&by_earlier, earlier), later) - exact).abs()
                };
                let error =
                    tests.iter().zip(&factors[POINTS * POINTS..]).map(miss).fold(0.0, f64::max);
                let error = if level.nearest == 0 { 0.0 } else { error };
                kernels.push(Kernel {
                    by_earlier,
                    by_later: Matrix(from_fn(|b| from_fn(|a| by_earlier.0[a][b]))),
                    error,
                });
            }
        }
        kernels
    }

    /// The exposures of the kernels' entries, in the order of the ages.
    pub fn by_age(exposures: &[Matrix]) -> Vec<f64> {
        let of_kernel = |rows: &Matrix| {
            from_fn::<f64, AGES, _>(|at| rows.0.as_flattened().get(at).copied().unwrap_or(0.0))
        };
        exposures.iter().flat_map(of_kernel).collect()
    }
}

/// Unlike the library's, this is sure to become vector code.
#[inline(always)]
pub fn each(value: impl Fn(usize) -> f64) -> Vector {
    [value(0), value(1), value(2), value(3), value(4), value(5), value(6), value(7)]
}

#[inline(always)]
pub fn add(sums: &mut Vector, factor: f64, terms: &Vector) {
    *sums = each(|at| sums[at] + factor * terms[at]);
}

#[inline(always)]
pub fn sum(terms: &Vector) -> f64 {
    let half = |at: usize| terms[at] + terms[at + 4];
    (half(0) + half(2)) + (half(1) + half(3))
}

#[inline(always)]
pub fn dot(a: &Vector, b: &Vector) -> f64 {
    sum(&each(|at| a[at] * b[at]))
}

/// Adds the rows, each times its weight.
#[inline(always)]
pub fn add_rows(sums: &mut Vector, Matrix(rows): &Matrix, weights: &Vector) {
    let mut own = *sums;
    for at in 0..POINTS {
        add(&mut own, weights[at], &rows[at]);
    }
    *sums = own;
}

#[inline(always)]
pub fn times(rows: &Matrix, weights: &Vector) -> Vector {
    let mut sums = [0.0; POINTS];
    add_rows(&mut sums, rows, weights);
    sums
}

/// Adds to each row the terms times its weight.
#[inline(always)]
pub fn spread(Matrix(rows): &mut Matrix, weights: Vector, terms: Vector) {
    for at in 0..POINTS {
        add(&mut rows[at], weights[at], &terms);
    }
}
