//! The first trials of a round.

use crate::affine::lines::Lines;
use crate::base::edge::{Edge, Id};
use crate::base::memory::prefetch;
use crate::base::random::{Key, unit};
use crate::base::rounding::whole_part;
use crate::batch::repeats::note_repeats;
use crate::schedule::Arrivals;

const BATCH: usize = 256;

/// The lists side by side, as each group of sources sees them.
pub struct Layout<'a, I> {
    arrivals: &'a Arrivals,
    lines: &'a Lines<I>,
    /// For each group of sources and each list: where it starts, and its entries per mass. One more
    /// start ends each group's.
    spans: Vec<(f64, f64)>,
    key: Key,
}

impl<'a, I: Id> Layout<'a, I> {
    pub fn new(
        arrivals: &'a Arrivals,
        lines: &'a Lines<I>,
        rooms: &[(usize, usize)],
        key: Key,
    ) -> Self {
        let mut spans = Vec::new();
        for shares in (0..lines.affinity.groups.count).map(|row| lines.affinity.shares(row)) {
            let mut total = 0.0;
            for (list, &(_, room)) in rooms.iter().enumerate() {
                let width = lines.widths[list % 2] * shares[list / 2];
                spans.push((total, 1.0 / width));
                total += width * room as f64;
            }
            spans.push((total, 0.0));
        }
        Self { arrivals, lines, spans, key }
    }

    /// Drafts the rows from `row` on, of a round that starts at edge `first`. Returns those of them
    /// that need a second look.
    #[inline(always)]
    pub fn draw(
        &self,
        first: usize,
        row: usize,
        rows: &mut [Edge<I>],
        lists: &mut [[u16; 2]],
    ) -> Vec<usize> {
        let (entries, members) = (&self.lines.lists[..], &self.lines.affinity.groups.members[..]);
        let (count, mut open) = (entries.len(), Vec::new());
        let (mut places, [mut sources, mut targets]) = ([0; BATCH], [[I::default(); BATCH]; 2]);
        for ((rows, lists), row) in
            rows.chunks_mut(BATCH).zip(lists.chunks_mut(BATCH)).zip((row..).step_by(BATCH))
        {
            let (len, words) = (rows.len(), self.key.words_from::<BATCH>(first + row));
            self.arrivals.write_sources(first + row, rows);
            for i in 0..len {
                sources[i] = rows[i][0];
                let group = usize::from(members[sources[i].index()]);
                let spans = &self.spans[group * (count + 1)..][..count + 1];
                let point = unit(words[i]) * spans[count].0;
                let list = match *spans {
                    [_, a, b, c, _] => [a, b, c].map(|it| usize::from(it.0 <= point)).iter().sum(),
                    _ => spans[1..count].partition_point(|it| it.0 <= point),
                };
                // Without any weight this is NaN, which gives a place beyond every list.
                places[i] = whole_part((point - spans[list].0) * spans[list].1);
                lists[i] = [2 * group as u16, list as u16];
                prefetch(&entries[list], places[i]);
            }
            for i in 0..len {
                let list = &entries[usize::from(lists[i][1])];
                let gained = || I::of(!(places[i] - list.len()).min(i32::MAX as usize));
                targets[i] = list.get(places[i]).copied().unwrap_or_else(gained);
                rows[i][1] = targets[i];
            }
            let mut is_open = targets.map(|target| target < I::default());
            if self.arrivals.distinct {
                let widest = self.arrivals.widest(sources[0].index()..sources[len - 1].index() + 1);
                note_repeats(&sources[..len], &targets[..len], widest, &mut is_open[..len]);
            }
            open.extend(
                memchr::memchr_iter(1, bytemuck::cast_slice(&is_open[..len])).map(|at| row + at),
            );
        }
        open
    }
}
