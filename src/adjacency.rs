//! What is counted from finished edges: degrees, and the adjacency matrix.

use crate::base::edge::{Edge, Id, View};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{make_room, prefetch};

/// The edges between two looks at the interrupt.
const PART: usize = 1 << 21;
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

/// A matrix in compressed rows, with an entry per edge. Row i is `starts[i]..starts[i + 1]` of the
/// other two.
pub struct Rows<'a, I> {
    pub starts: &'a mut [I],
    pub columns: &'a mut [I],
    /// Empty if the edges have no weights.
    pub values: &'a mut [f64],
}

impl<I: Id> Rows<'_, I> {
    /// `starts` must be zeros, and the others have room for all entries. If `mirrored`, an edge
    /// other than a loop stands in its target's row too. Each row comes out sorted. Returns whether
    /// any holds a column twice.
    pub fn fill(
        &mut self,
        edges: &[Edge<I>],
        weights: &[f64],
        mirrored: bool,
        interrupt: &mut Interrupt,
    ) -> Result<bool> {
        let Self { starts, columns, values } = self;
        // Until the last entry is placed, each row's next free place stands where its end will.
        let cursors = &mut starts[1..];
        let nodes = cursors.len();
        let advance = |cursor: &mut I| std::mem::replace(cursor, I::of(cursor.index() + 1)).index();
        let later = |row: usize| edges.get(row).map_or(0, |edge| edge[1].index());
        for (row, &[source, target]) in edges.iter().enumerate() {
            interrupt.poll()?;
            if source.index().max(target.index()) >= nodes {
                return stray(if source.index() >= nodes { source } else { target });
            }
            advance(&mut cursors[source.index()]);
            if mirrored && source != target {
                prefetch(cursors, later(row + AHEAD));
                advance(&mut cursors[target.index()]);
            }
        }
        cursors.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, I::of(sum)).index());
        for (row, &[source, target]) in edges.iter().enumerate() {
            interrupt.poll()?;
            if mirrored {
                prefetch(cursors, later(row + AHEAD));
                prefetch(columns, cursors[later(row + AHEAD / 2)].index());
            }
            let mut place = |node: I, column: I| {
                let at = advance(&mut cursors[node.index()]);
                columns[at] = column;
                if let Some(&weight) = weights.get(row) {
                    values[at] = weight;
                }
            };
            place(source, target);
            if mirrored && source != target {
                place(target, source);
            }
        }
        self.sort(interrupt)
    }

    fn sort(&mut self, interrupt: &mut Interrupt) -> Result<bool> {
        let (mut repeats, mut pairs) = (false, Vec::new());
        for bounds in self.starts.windows(2) {
            interrupt.poll()?;
            let row = bounds[0].index()..bounds[1].index();
            let columns = &mut self.columns[row.clone()];
            if let Some(values) = self.values.get_mut(row) {
                pairs.clear();
                make_room(&mut pairs, columns.len())?;
                pairs.extend(columns.iter().copied().zip(values.iter().copied()));
                pairs.sort_unstable_by_key(|pair| pair.0);
                for ((column, value), &pair) in columns.iter_mut().zip(values).zip(&pairs) {
                    (*column, *value) = pair;
                }
            } else {
                sort_ids(columns);
            }
            repeats |= columns.windows(2).fold(false, |any, two| any | (two[0] == two[1]));
        }
        Ok(repeats)
    }
}

/// A grown node's row starts with its few own targets, and the newer nodes follow in order.
fn sort_ids<I: Id>(ids: &mut [I]) {
    let unordered = ids.windows(2).rposition(|two| two[0] > two[1]).map_or(0, |at| at + 2);
    if unordered <= 12 {
        // Exchanges without a branch beat any sort that has to guess.
        for end in 1..unordered {
            let mut moving = ids[end];
            for at in (0..end).rev() {
                (ids[at + 1], moving) = (ids[at].max(moving), ids[at].min(moving));
            }
            ids[0] = moving;
        }
    } else {
        ids[..unordered].sort_unstable();
    }
    if unordered > 0 && ids.get(unordered).is_some_and(|&next| next < ids[unordered - 1]) {
        ids.sort_unstable();
    }
}

#[cold]
fn stray<T>(id: impl Id) -> Result<T> {
    invalid(format!("the edges name the node {}, which the network does not have", id.into()))
}
