//! The draws for a batch of edges, as short loops that vectorise or at least do not branch.

use super::steps::{Located, Steps};
use crate::affine::Affine;
use crate::engine::{Edge, Id};
use crate::memory::prefetch;
use crate::random::{Key, unit};

pub const BATCH: usize = 256;

/// Steps with more edges than this are checked for repeats one by one.
const GREATEST_COMPARED: usize = 64;

/// Floats from 2^52 up have their value in the low bits, which converts them without an instruction
/// that AVX2 lacks.
const SHIFT: f64 = (1u64 << 52) as f64;

#[inline(always)]
pub fn to_float(value: usize) -> f64 {
    f64::from_bits(SHIFT.to_bits() | value as u64) - SHIFT
}

#[inline(always)]
fn to_int(whole: f64) -> i64 {
    ((whole + SHIFT).to_bits() ^ SHIFT.to_bits()) as i64
}

#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// One end of the edges, and how it is drawn.
pub struct Column {
    /// 0 for sources, 1 for targets.
    pub end: usize,
    pub law: Affine,
    /// The edges before this one are part of the law's bases.
    pub first_copied: usize,
    pub draws: Key,
    pub redraws: Key,
}

/// One end of the first `len` edges.
#[derive(Clone, Copy)]
pub struct Known<'a, I> {
    ids: &'a [I],
    stride: usize,
    pub len: usize,
}

impl<'a, I: Id> Known<'a, I> {
    pub fn column(ids: &'a [I]) -> Self {
        Self { ids, stride: 1, len: ids.len() }
    }

    pub fn rows(edges: &'a [Edge<I>], end: usize) -> Self {
        Self { ids: edges.as_flattened().get(end..).unwrap_or(&[]), stride: 2, len: edges.len() }
    }

    #[inline(always)]
    pub fn get(&self, edge: usize) -> Option<I> {
        self.ids.get(edge * self.stride).copied()
    }
}

pub struct Batch {
    /// The edges whose draws are needed, and the row that waits for each.
    edges: [usize; BATCH],
    rows: [u8; BATCH],
    located: Located,
    /// A node, or the bitwise complement of an edge to copy.
    picks: [i64; BATCH],
    /// The same by row, where the pick is settled.
    results: [i64; BATCH],
    /// For listed bases: the point among them, and the picks that it decides.
    points: [f64; BATCH],
    by_base: [u8; BATCH],
}

impl Batch {
    pub fn new() -> Self {
        Self {
            edges: [0; BATCH],
            rows: [0; BATCH],
            located: Located { present: [0.0; BATCH], first_edge: [0.0; BATCH] },
            picks: [0; BATCH],
            results: [0; BATCH],
            points: [0.0; BATCH],
            by_base: [0; BATCH],
        }
    }

    /// Fills in one column of consecutive edges, and the sources too if they are the new nodes.
    ///
    /// With distinct targets a draw cannot be replayed. A copy of an edge that is not known is then
    /// left as the complement of that edge's distance from the known ones.
    #[inline(always)]
    pub fn draw<I: Id>(
        &mut self,
        steps: &Steps,
        column: &Column,
        known: Known<I>,
        first: usize,
        rows: &mut [Edge<I>],
    ) {
        let mut len = rows.len().min(BATCH);
        for i in 0..len {
            (self.edges[i], self.rows[i]) = (first + i, i as u8);
        }
        steps.locate(&self.edges[..len], column.end, &mut self.located);
        if matches!(steps, Steps::Arrivals(_)) {
            for (row, &present) in rows.iter_mut().zip(&self.located.present) {
                row[0] = I::wrap(to_int(present));
            }
        }
        loop {
            self.pick(column, len);
            len = self.follow(known, len);
            if len == 0 || steps.distinct().is_some() {
                break;
            }
            steps.locate(&self.edges[..len], column.end, &mut self.located);
        }
        for (&edge, &row) in self.edges[..len].iter().zip(&self.rows) {
            self.results[usize::from(row)] = !((edge - known.len) as i64);
        }
        for (row, &result) in rows.iter_mut().zip(&self.results) {
            row[column.end & 1] = I::wrap(result);
        }
    }

    #[inline(always)]
    fn pick(&mut self, column: &Column, len: usize) {
        let (len, bases) = (len.min(BATCH), &column.law.bases);
        if bases.all_shared() {
            let (shared, per_shared) = (bases.shared, bases.per_shared);
            self.pick_by(column, len, |_, present| shared * present, |point| point * per_shared);
            return;
        }
        for i in 0..len {
            self.points[i] = bases.total(to_int(self.located.present[i].abs()) as usize);
        }
        self.pick_by(column, len, |total, _| total, |_| 0.0);
        let mut count = 0;
        for i in 0..len {
            self.by_base[count % BATCH] = i as u8;
            count += usize::from(self.points[i] >= 0.0);
        }
        let by_base = self.by_base[..count].iter().map(|&i| usize::from(i));
        by_base.clone().for_each(|i| bases.prefetch_guide(self.points[i]));
        by_base.clone().for_each(|i| bases.prefetch_sums(self.points[i]));
        for i in by_base {
            let present = to_int(self.located.present[i]) as usize;
            self.picks[i] = bases.find(self.points[i], present) as i64;
        }
    }

    /// Places each draw on the line of edge ends and bases. It leaves in `points` where among the
    /// bases the draw fell, or a negative number if it did not.
    #[inline(always)]
    fn pick_by(
        &mut self,
        column: &Column,
        len: usize,
        base_total: impl Fn(f64, f64) -> f64,
        node_at: impl Fn(f64) -> f64,
    ) {
        let Affine { slope, per_slope, .. } = column.law;
        let (key, first_copied) = (column.draws, column.first_copied as f64);
        for i in 0..len {
            let (signed, share) = (self.located.present[i], unit(key.word(self.edges[i])));
            let (present, is_new) = (signed.abs(), signed < 0.0);
            let ends = self.located.first_edge[i] - first_copied;
            let copied = if ends > 0.0 { slope * ends } else { 0.0 };
            let total = copied + base_total(self.points[i], present);
            let point = share * total;
            let (copies, has_mass) = ((point < copied) & !is_new, total > 0.0);
            let node = if has_mass { node_at(point - copied) } else { share * present };
            let node = if is_new { present } else { least(node, present - 1.0) };
            let edge = least(point * per_slope, ends - 1.0).floor() + first_copied;
            self.picks[i] = if copies { !to_int(edge) } else { to_int(node.floor()) };
            self.points[i] = if has_mass & !is_new { point - copied } else { -1.0 };
        }
    }

    /// Settles the picks that are nodes or known edges, and returns how many are left.
    #[inline(always)]
    fn follow<I: Id>(&mut self, known: Known<I>, len: usize) -> usize {
        let mut copies = 0;
        for i in 0..len.min(BATCH) {
            let (pick, row) = (self.picks[i], self.rows[i]);
            self.results[usize::from(row)] = pick;
            (self.edges[copies % BATCH], self.rows[copies % BATCH]) = (!pick as usize, row);
            copies += usize::from(pick < 0);
        }
        let Some(last) = known.len.checked_sub(1) else { return copies };
        for &edge in &self.edges[..copies] {
            prefetch(known.ids, edge.min(last) * known.stride);
        }
        let mut left = 0;
        for i in 0..copies.min(BATCH) {
            let (edge, row) = (self.edges[i], self.rows[i]);
            self.results[usize::from(row)] = known.ids[edge.min(last) * known.stride].into();
            (self.edges[left % BATCH], self.rows[left % BATCH]) = (edge, row);
            left += usize::from(edge > last);
        }
        left
    }

    /// After `draw` with distinct targets: lists the steps that may have an unsettled or a repeated
    /// target, in order, by their new node.
    #[inline(always)]
    pub fn find_doubtful(&mut self, first: usize, len: usize, nodes: &mut Vec<usize>) {
        let (len, Located { present, first_edge }) = (len.min(BATCH), &self.located);
        let (results, doubts) = (&self.results, &mut self.picks);
        let mut widest = 0;
        for i in 0..len {
            let (start, rank) = (to_int(first_edge[i]), (first + i) as i64 - to_int(first_edge[i]));
            let forced = rank + 1 == to_int(present[i]);
            let unseen = (start < first as i64) | (rank > GREATEST_COMPARED as i64);
            doubts[i] = i64::from((results[i] < 0) | forced | unseen);
            widest = widest.max(if unseen { 0 } else { rank as i32 });
        }
        for gap in 1..=widest as usize {
            for i in gap..len {
                let repeat = (results[i] == results[i - gap]) & (present[i] == present[i - gap]);
                doubts[i] |= i64::from(repeat);
            }
        }
        let mut count = 0;
        for (i, &doubt) in doubts[..len].iter().enumerate() {
            self.rows[count % BATCH] = i as u8;
            count += doubt as usize;
        }
        nodes.extend(self.rows[..count].iter().map(|&i| to_int(present[usize::from(i)]) as usize));
    }
}
