//! A burst of edges: one pass picks, and another reads what was copied, or replays it.

use std::ops::Range;

use super::column::{Column, Lanes};
use super::past::Past;
use super::steps::{Located, StepIndex};
use super::{Draws, LANES};
use crate::base::edge::Id;
use crate::base::memory::prefetch;
use crate::base::rounding::nearest;

/// A draw that fell among listed bases.
#[derive(Clone, Copy, Default)]
struct Search {
    point: f64,
    present: f64,
    row: usize,
}

/// Room for `N` edges, a power of two.
pub struct Burst<I, const N: usize> {
    /// The sources and the targets.
    pub ends: [[I; N]; 2],
    pub located: Located<N>,
    /// By end, the places to read.
    places: [[usize; N]; 2],
    searches: Vec<Search>,
    sought: usize,
}

impl<I: Id, const N: usize> Default for Burst<I, N> {
    fn default() -> Self {
        let (ends, searches) = ([[I::default(); N]; 2], Vec::new());
        Self { ends, located: Located::default(), places: [[0; N]; 2], searches, sought: 0 }
    }
}

impl<I: Id, const N: usize> Burst<I, N> {
    /// Draws `len` edges from `first`. A copy of the i-th id after the `stored` ones is left as the
    /// complement of i.
    #[inline(always)]
    pub fn read(&mut self, draws: &Draws, stored: &[I], first: usize, len: usize) {
        // A lane that copies nothing reads the first id, and holds what cancels that.
        let (count, stored) =
            (stored.len() as i64, if stored.is_empty() { &[I::default()] } else { stored });
        self.locate(&draws.steps, first, len);
        for column in &draws.columns {
            let end = column.end % 2;
            for at in (0..len).step_by(LANES) {
                let words = column.draws.words_from(first + at);
                let picks = self.pick(&draws.steps, column, &words, at..len, |i| at + i);
                let (ends, places) =
                    (&mut self.ends[end][at..][..LANES], &mut self.places[end][at..][..LANES]);
                // Masks, since a choice would become a kind of store that is slow on some processors.
                for i in 0..LANES {
                    let (copies, beyond) = (picks[i] >> 63, picks[i] + count);
                    let is_stored = copies & !(beyond >> 63);
                    places[i] = (!picks[i] & is_stored) as usize;
                    ends[i] =
                        I::wrap(((picks[i] + (count & copies)) ^ stored[0].into()) & !is_stored);
                }
                places.iter().for_each(|&place| prefetch(stored, place));
            }
            self.search(column, stored[0]);
        }
        for end in draws.columns.iter().map(|column| column.end % 2) {
            let ends = self.ends[end][..len.next_multiple_of(8)].as_chunks_mut::<8>().0;
            for (ends, places) in ends.iter_mut().zip(self.places[end].as_chunks::<8>().0) {
                (0..8).for_each(|i| ends[i] = ends[i] ^ stored[places[i]]);
            }
        }
    }

    /// The same by replay, and with first trials only. If targets are distinct, the past knows the
    /// edges before some `horizon`, and a copy of the i-th after those is left as the complement of i.
    #[inline(always)]
    pub fn replay(&mut self, draws: &Draws, past: (&Past, usize), first: usize, len: usize) {
        let mut waiting = [0; 2];
        self.locate(&draws.steps, first, len);
        for column in &draws.columns {
            let end = column.end % 2;
            for at in (0..len).step_by(LANES) {
                let words = column.draws.words_from(first + at);
                let picks = self.pick(&draws.steps, column, &words, at..len, |i| at + i);
                self.ends[end][at..]
                    .iter_mut()
                    .zip(picks)
                    .for_each(|(id, pick)| *id = I::wrap(pick));
                self.request(end, &picks, |i| at + i, len - at, &mut waiting[end]);
            }
            self.search(column, I::default());
        }
        self.follow(draws, past, waiting);
    }

    /// Makes edges that the past knows, in any order.
    #[inline(always)]
    pub fn replay_any(&mut self, draws: &Draws, past: &Past, edges: &[usize]) {
        for (row, &edge) in edges.iter().enumerate() {
            self.places.iter_mut().for_each(|requests| requests[row] = edge * N + row);
            if let Some(arrivals) = draws.steps.arrivals() {
                self.ends[0][row] = I::of(arrivals.source(edge, 0));
            }
        }
        self.follow(draws, (past, usize::MAX), [edges.len(); 2]);
    }

    /// Each pass makes the draws that were copied in the last. A *request* for one is its edge times
    /// `N`, plus the row that waits for its end.
    #[inline(always)]
    fn follow(&mut self, draws: &Draws, past: (&Past, usize), waiting: [usize; 2]) {
        for column in &draws.columns {
            let (end, mut requests) = (column.end % 2, waiting[column.end % 2]);
            while let waiting @ 1.. = self.recall(past, requests) {
                let (last, mut left) = (self.places[end][waiting - 1], 0);
                self.places[end][waiting..waiting.next_multiple_of(LANES)].fill(last);
                for at in (0..waiting).step_by(LANES) {
                    let own: Lanes<_> =
                        *self.places[end][at..].first_chunk().expect("filled above");
                    let later =
                        &self.places[end][waiting.min(at + LANES)..waiting.min(at + 2 * LANES)];
                    draws.steps.prefetch(later.iter().map(|request| request / N));
                    let (mut edges, mut words) = ([0; LANES], [0; LANES]);
                    for i in 0..LANES {
                        (edges[i], words[i]) = (own[i] / N, column.draws.word(own[i] / N));
                    }
                    draws.steps.locate_any(&edges, false, at, &mut self.located);
                    let picks =
                        self.pick(&draws.steps, column, &words, at..waiting, |i| own[i] % N);
                    (0..LANES).for_each(|i| self.ends[end][own[i] % N] = I::wrap(picks[i]));
                    self.request(end, &picks, |i| own[i] % N, waiting - at, &mut left);
                }
                self.search(column, I::default());
                requests = left;
            }
        }
    }

    /// Answers the requests for targets that are kept, listed or left open, and counts the others.
    #[inline(always)]
    fn recall(&mut self, (past, horizon): (&Past, usize), requests: usize) -> usize {
        let (kept, mut left) = (&past.kept[..], 0);
        let Some(last) = kept.len().checked_sub(1) else { return requests };
        self.places[1][..requests].iter().for_each(|request| prefetch(kept, last.min(request / N)));
        for at in 0..requests {
            let request = self.places[1][at];
            let edge = request / N;
            let (mut target, mut is_known) = (kept[edge.min(last)] as usize, edge <= last);
            if edge >= horizon {
                (target, is_known) = (!(edge - horizon), true);
            } else if past.may_list(edge)
                && let [[_, listed]] = *past.among(edge..edge + 1)
            {
                (target, is_known) = (listed, true);
            }
            (self.ends[1][request % N], self.places[1][left % N]) = (I::of(target), request);
            left += usize::from(!is_known);
        }
        left
    }

    /// Appends a request for each of the first `len` picks that copies.
    #[inline(always)]
    fn request(
        &mut self,
        end: usize,
        picks: &Lanes<i64>,
        row: impl Fn(usize) -> usize,
        len: usize,
        count: &mut usize,
    ) {
        // The complement of a node is negative, and so is its request.
        let (mut requests, mut at) = ([0; LANES], *count);
        (0..LANES).for_each(|i| requests[i] = (!picks[i] as usize).wrapping_mul(N) | row(i));
        requests[len.min(LANES)..].fill(usize::MAX);
        for request in requests {
            self.places[end][at % N] = request;
            at += usize::from(request as isize >= 0);
        }
        *count = at;
    }

    #[inline(always)]
    fn locate(&mut self, steps: &StepIndex, first: usize, len: usize) {
        steps.locate(first, len, &mut self.located);
        if steps.arrivals().is_some() {
            let sources = self.ends[0][..len].iter_mut().zip(&self.located.present);
            sources.for_each(|(source, &present)| *source = I::of(nearest(present)));
        }
    }

    /// Picks the first few of these located `lanes`, and notes which are yet to be searched for.
    #[inline(always)]
    fn pick(
        &mut self,
        steps: &StepIndex,
        column: &Column,
        words: &Lanes<u64>,
        lanes: Range<usize>,
        row: impl Fn(usize) -> usize,
    ) -> Lanes<i64> {
        let (mut points, is_mixed) = ([0.0; LANES], steps.arrivals().is_none());
        let picks = column.pick(words, (&self.located, lanes.start), is_mixed, &mut points);
        if !column.law.bases.all_shared() {
            self.searches.resize(N, Search::default());
            for (i, (&point, &present)) in
                points.iter().zip(&self.located.present[lanes]).enumerate()
            {
                self.searches[self.sought] = Search { point, present, row: row(i) };
                self.sought += usize::from(point >= 0.0);
            }
        }
        picks
    }

    #[inline(always)]
    fn search(&mut self, column: &Column, mask: I) {
        let (searches, bases) =
            (&self.searches[..std::mem::take(&mut self.sought)], &column.law.bases);
        searches.iter().for_each(|search| bases.prefetch_guide(search.point));
        searches.iter().for_each(|search| bases.prefetch_sums(search.point));
        for &Search { point, present, row } in searches {
            self.ends[column.end % 2][row % N] = I::of(bases.find(point, nearest(present))) ^ mask;
        }
    }

    /// Into rows of two ids, or of the target alone.
    #[inline(always)]
    pub fn write(&self, ids: &mut [I], width: usize) {
        if width == 1 {
            return ids.copy_from_slice(&self.ends[1][..ids.len()]);
        }
        for ((row, &source), &target) in
            ids.as_chunks_mut().0.iter_mut().zip(&self.ends[0]).zip(&self.ends[1])
        {
            *row = [source, target];
        }
    }
}
