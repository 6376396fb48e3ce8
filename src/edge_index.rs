//! Edges as a row of sources above a row of targets, as PyTorch Geometric holds them.

use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{push, zeroed};
use crate::base::parallel::{self, Cpu};

/// The columns that a thread takes at once. In each row they fill a huge page.
const TASK: usize = 1 << 18;

struct Span<'a, I> {
    rows: &'a [Edge<I>],
    first_node: i64,
    /// A loop has no reverse.
    is_reversed: bool,
    columns: usize,
}

/// A disjoint union of networks.
#[derive(Default)]
pub struct Union<'a, I> {
    spans: Vec<Span<'a, I>>,
    pub columns: usize,
}

impl<'a, I: Id> Union<'a, I> {
    /// Appends the rows of a network, and then their reverses if it is undirected.
    pub fn add(&mut self, rows: &'a [Edge<I>], first_node: usize, directed: bool) -> Result<()> {
        for is_reversed in [false, true].into_iter().take(2 - usize::from(directed)) {
            for rows in rows.chunks(TASK) {
                let columns = match is_reversed {
                    true => rows.iter().filter(|[source, target]| source != target).count(),
                    false => rows.len(),
                };
                push(
                    &mut self.spans,
                    Span { rows, first_node: first_node as i64, is_reversed, columns },
                )?;
                self.columns += columns;
            }
        }
        Ok(())
    }

    /// All sources, and then all targets.
    pub fn write(&self, cpu: Cpu, interrupt: &mut Interrupt) -> Result<Vec<i64>> {
        let mut index = zeroed(2 * self.columns)?;
        let (mut spans, (mut sources, mut targets)) =
            (&self.spans[..], index.split_at_mut(self.columns));
        let tasks = std::iter::from_fn(|| {
            let (mut count, mut columns) = (0, 0);
            while count < spans.len() && columns < TASK {
                (count, columns) = (count + 1, columns + spans[count].columns);
            }
            let rows = (sources.split_off_mut(..columns)?, targets.split_off_mut(..columns)?);
            (count > 0).then_some((spans.split_off(..count)?, rows))
        });
        let threads = cpu.threads_for(self.columns, TASK);
        parallel::share(threads, tasks, interrupt, |(spans, (sources, targets)), _| {
            let mut at = 0;
            for span in spans {
                let own = at..at + span.columns;
                span.write(&mut sources[own.clone()], &mut targets[own]);
                at += span.columns;
            }
            Ok(())
        })?;
        Ok(index)
    }
}

impl<I: Id> Span<'_, I> {
    fn write(&self, sources: &mut [i64], targets: &mut [i64]) {
        let columns = match self.is_reversed {
            true => targets.iter_mut().zip(sources),
            false => sources.iter_mut().zip(targets),
        };
        let put = |((first, second), row): ((&mut i64, &mut i64), &Edge<I>)| {
            [*first, *second] = row.map(|id| self.first_node + id.into());
        };
        if self.columns == self.rows.len() {
            columns.zip(self.rows).for_each(put);
        } else {
            columns.zip(self.rows.iter().filter(|row| row[0] != row[1])).for_each(put);
        }
    }
}
