//! What is counted from finished edges: degrees, and the adjacency matrix.

use crate::base::edge::{Edge, Id, View};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch, push, zeroed};
use crate::base::parallel::{self, Cpu};

/// The edges between two looks at the interrupt.
const PART: usize = 1 << 21;
/// Those that a thread deals at once.
const DEALT: usize = 1 << 19;
const AHEAD: usize = 32;

/// Adds 1 to the degree of each end that the view counts.
pub fn add_degrees<I: Id>(
    degrees: &mut [i64],
    edges: &[Edge<I>],
    view: View,
    interrupt: &mut Interrupt,
) -> Result<()> {
    for part in edges.chunks(PART) {
        interrupt.check()?;
        for (row, edge) in part.iter().enumerate() {
            prefetch(degrees, part.get(row + AHEAD).map_or(0, |later| later[1].index()));
            for &end in view.ends(edge) {
                let Some(degree) = degrees.get_mut(end.index()) else { return stray(end) };
                *degree += 1;
            }
        }
    }
    Ok(())
}

/// The rows in which an edge stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Under {
    Source,
    Target,
    /// A loop stands there once.
    BothEnds,
    LesserEnd,
}

/// Sorts edges into compressed rows, by a radix sort in two passes.
///
/// The first deals the entries to *buckets* of consecutive rows, as the edges come. The second sorts
/// each bucket within the cache.
pub struct Sorter {
    nodes: usize,
    under: Under,
    /// Whether loops and repeats are dropped.
    is_simple: bool,
    /// Of a column, and of a row within its bucket. An entry has the first below the second.
    bits: (u32, u32),
    dealt: Vec<Dealt>,
    cpu: Cpu,
}

/// A row within its bucket above a column, in 48 bits.
type Entry = [u8; 6];

#[inline(always)]
fn unpacked(&[a, b, c, d, e, f]: &Entry) -> usize {
    usize::from_le_bytes([a, b, c, d, e, f, 0, 0])
}

/// The entries of some consecutive edges, by bucket.
struct Dealt {
    entries: Vec<Entry>,
    weights: Vec<f64>,
    starts: Vec<usize>,
}

/// Row i is `starts[i]..starts[i + 1]` of the other two.
pub struct Rows<'a, I> {
    pub starts: &'a mut [usize],
    pub columns: &'a mut [I],
    /// Empty if the edges have no weights.
    pub values: &'a mut [f64],
}

impl Sorter {
    pub fn new(nodes: usize, under: Under, is_simple: bool, cpu: Cpu) -> Result<Self> {
        let column = nodes.max(1).ilog2() + 1;
        let row = column.saturating_sub(10).max(12).min(48u32.saturating_sub(column));
        if column - column.min(row) > 20 {
            return invalid(format!("{nodes} nodes are too many to sort their edges"));
        }
        Ok(Self { nodes, under, is_simple, bits: (column, row), dealt: Vec::new(), cpu })
    }

    pub fn entries(&self) -> usize {
        self.dealt.iter().map(|dealt| dealt.entries.len()).sum()
    }

    fn buckets(&self) -> usize {
        self.nodes.div_ceil(1 << self.bits.1)
    }

    /// `weights` is empty or has one per edge.
    pub fn add<I: Id>(
        &mut self,
        edges: &[Edge<I>],
        weights: &[f64],
        interrupt: &mut Interrupt,
    ) -> Result<()> {
        for (part, edges) in edges.chunks(PART).enumerate() {
            interrupt.check()?;
            let weights = weights.get(part * PART..).unwrap_or_default();
            let tasks = edges.chunks(DEALT).zip((0..).step_by(DEALT));
            let deal = |(edges, first)| self.deal(edges, weights.get(first..).unwrap_or_default());
            for dealt in parallel::map(self.cpu.threads_for(edges.len(), DEALT / 2), tasks, deal) {
                push(&mut self.dealt, dealt?)?;
            }
        }
        Ok(())
    }

    /// Gives `each` the edge's number, the row and the column of every entry.
    #[inline(always)]
    fn visit<I: Id>(&self, edges: &[Edge<I>], mut each: impl FnMut(usize, usize, usize)) {
        for (at, edge) in edges.iter().enumerate() {
            let [source, target] = edge.map(I::index);
            match self.under {
                _ if source == target && self.is_simple => {}
                Under::Target => each(at, target, source),
                Under::LesserEnd => each(at, source.min(target), source.max(target)),
                _ => each(at, source, target),
            }
            if self.under == Under::BothEnds && source != target {
                each(at, target, source);
            }
        }
    }

    fn deal<I: Id>(&self, edges: &[Edge<I>], weights: &[f64]) -> Result<Dealt> {
        let greatest = edges.as_flattened().iter().map(|id| id.index()).fold(0, usize::max);
        if greatest >= self.nodes {
            return stray(I::of(greatest));
        }
        let ((column_bits, row_bits), mut starts) = (self.bits, zeroed(self.buckets() + 1)?);
        self.visit(edges, |_, row, _| starts[1 + (row >> row_bits)] += 1);
        let len = to_starts(&mut starts[1..]);
        let (mut entries, mut values) = (zeroed(len)?, zeroed(len * weights.len().min(1))?);
        self.visit(
            edges,
            #[inline(always)]
            |at, row, column| {
                let next = &mut starts[1 + (row >> row_bits)];
                let packed = (row & ((1 << row_bits) - 1)) << column_bits | column;
                let [entry @ .., _, _] = packed.to_le_bytes();
                entries[*next] = entry;
                if let Some(&weight) = weights.get(at) {
                    values[*next] = weight;
                }
                *next += 1;
            },
        );
        Ok(Dealt { entries, weights: values, starts })
    }

    /// `starts` must be zeros, and the others have room for all entries. Each row comes out sorted,
    /// and of equal entries the earliest comes first. Counts the entries that repeat another.
    pub fn finish<I: Id>(&mut self, rows: Rows<I>, interrupt: &mut Interrupt) -> Result<usize> {
        let Rows { starts, columns, values } = rows;
        let size_of =
            |at: usize| self.dealt.iter().map(|it| it.starts[at + 1] - it.starts[at]).sum();
        let sizes: Vec<usize> = (0..self.buckets()).map(size_of).collect();
        let (mut repeats, mut rest) = (vec![0; sizes.len()], (&mut *columns, &mut *values));
        let buckets =
            starts[1..].chunks_mut(1 << self.bits.1).zip(&sizes).map(|(starts, &size)| {
                let columns = rest.0.split_off_mut(..size).unwrap_or_default();
                Rows { starts, columns, values: rest.1.split_off_mut(..size).unwrap_or_default() }
            });
        let threads = self.cpu.threads_for(self.entries(), DEALT / 8);
        let tasks = buckets.enumerate().zip(&mut repeats);
        parallel::share(threads, tasks, interrupt, |((at, rows), repeats), interrupt| {
            *repeats = self.cpu.vectorized(
                #[inline(always)]
                || self.sort(at, rows, interrupt),
            )?;
            Ok(())
        })?;
        self.dealt.clear();
        let (mut from, mut to) = (0, 0);
        for ((ends, size), repeats) in
            starts[1..].chunks_mut(1 << self.bits.1).zip(sizes).zip(&repeats)
        {
            interrupt.check()?;
            let kept = size - repeats * usize::from(self.is_simple);
            if from > to {
                columns.copy_within(from..from + kept, to);
                if !values.is_empty() {
                    values.copy_within(from..from + kept, to);
                }
            }
            ends.iter_mut().for_each(|end| *end += to);
            (from, to) = (from + size, to + kept);
        }
        Ok(repeats.iter().sum())
    }

    /// Fills the rows of one bucket, with the end of each in `starts`.
    #[inline(always)]
    fn sort<I: Id>(
        &self,
        bucket: usize,
        rows: Rows<I>,
        interrupt: &mut Interrupt,
    ) -> Result<usize> {
        let (Rows { starts: ends, columns, values }, bits) = (rows, self.bits.0);
        let parts = || self.dealt.iter().map(|it| (it, it.starts[bucket]..it.starts[bucket + 1]));
        for (dealt, part) in parts() {
            part.clone().step_by(8).for_each(|at| prefetch(&dealt.entries, at));
            dealt.entries[part].iter().for_each(|entry| ends[unpacked(entry) >> bits] += 1);
        }
        to_starts(ends);
        for (dealt, part) in parts() {
            interrupt.check()?;
            for (entry, at) in dealt.entries[part.clone()].iter().map(unpacked).zip(part) {
                let next = &mut ends[entry >> bits];
                columns[*next] = I::of(entry & ((1 << bits) - 1));
                if let Some(&weight) = dealt.weights.get(at) {
                    values[*next] = weight;
                }
                *next += 1;
            }
        }
        let (mut start, mut repeats, mut pairs) = (0, 0, Vec::new());
        for end in ends {
            interrupt.poll()?;
            let row = std::mem::replace(&mut start, *end)..*end;
            if let Some(values) = values.get_mut(row.clone()) {
                pairs.clear();
                make_room(&mut pairs, row.len())?;
                pairs.extend(columns[row.clone()].iter().copied().zip(values.iter().copied()));
                pairs.sort_by_key(|pair| pair.0);
                for ((column, value), &pair) in
                    columns[row.clone()].iter_mut().zip(values).zip(&pairs)
                {
                    (*column, *value) = pair;
                }
            } else {
                sort_ids(&mut columns[row.start..], row.len());
            }
            let mut next = row.start - repeats;
            repeats += columns[row.clone()].windows(2).filter(|two| two[0] == two[1]).count();
            if self.is_simple && repeats > 0 {
                let mut last = None;
                for at in row {
                    if last.replace(columns[at]) != Some(columns[at]) {
                        columns[next] = columns[at];
                        if !values.is_empty() {
                            values[next] = values[at];
                        }
                        next += 1;
                    }
                }
                *end = next;
            }
        }
        Ok(repeats)
    }
}

/// Replaces each count by the sum of those before it, and returns the total.
fn to_starts(counts: &mut [usize]) -> usize {
    counts.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum))
}

/// Sorts the first `len` ids.
#[inline(always)]
fn sort_ids<I: Id>(ids: &mut [I], len: usize) {
    if let Some(ids) = ids.first_chunk_mut::<16>().filter(|_| len <= 16) {
        sort_by_rank(ids, len);
    } else if let Some(ids) = ids.first_chunk_mut::<48>().filter(|_| len <= 48) {
        sort_by_rank(ids, len);
    } else {
        // A grown node's row starts with its few own targets, and the newer nodes follow in order.
        ids[..len.min(256)].sort_unstable();
        ids[..len].sort_unstable();
    }
}

/// Counts for each id those that belong before it, which takes vectors and no guess.
#[inline(always)]
fn sort_by_rank<I: Id, const N: usize>(ids: &mut [I; N], len: usize) {
    let (mut keys, mut ranks) = ([0i64; N], [0; N]);
    // Plain loops, since an iterator's adapters are not always inlined into vectorised code.
    for i in 0..N {
        keys[i] = ids[i].into() << 8 | i as i64;
    }
    for &key in &keys[..len] {
        for i in 0..N {
            ranks[i] += usize::from(key < keys[i]);
        }
    }
    for i in 0..len {
        ids[ranks[i]] = I::wrap(keys[i] >> 8);
    }
}

#[cold]
fn stray<T>(id: impl Id) -> Result<T> {
    invalid(format!("the edges name the node {}, which the network does not have", id.into()))
}
