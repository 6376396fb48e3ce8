//! Cuts rows that are in order of creation into steps.

use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::zeroed;

/// What a row is to the step before it.
pub const CONTINUES: u8 = 0;
pub const OPENS: u8 = 1;
/// It is the reverse of the row before, and nobody drew its ends.
pub const ANSWERS: u8 = 2;

pub struct Rules {
    /// These first rows are one step.
    pub initial_rows: usize,
    /// The most consecutive rows of a new source that are one step.
    pub most_rows: usize,
    pub has_answers: bool,
    pub is_directed: bool,
}

/// The ids must be below `n`.
pub fn mark<I: Id>(
    edges: &[Edge<I>],
    n: usize,
    rules: Rules,
    marks: &mut [u8],
    interrupt: &mut Interrupt,
) -> Result<()> {
    let mut seen = zeroed::<u64>(n.div_ceil(64))?;
    // The column of the step's new source, that node, and the rows that it may still add.
    let (mut column, mut source, mut left) = (0, usize::MAX, 0);
    let mut unanswered = None;
    for (row, (edge, mark)) in edges.iter().zip(marks).enumerate() {
        interrupt.poll()?;
        let [a, b] = edge.map(I::index);
        let is_new = |node: usize| seen[node / 64] >> (node % 64) & 1 == 0;
        *mark = if row < rules.initial_rows {
            if row == 0 { OPENS } else { CONTINUES }
        } else if rules.has_answers && a != b && unanswered == Some([b, a]) {
            ANSWERS
        } else if left > 0 && [a, b][column] == source {
            left -= 1;
            CONTINUES
        } else {
            column = usize::from(!rules.is_directed && !is_new(a));
            source = [a, b][column];
            left = if is_new(source) { rules.most_rows - 1 } else { 0 };
            OPENS
        };
        unanswered = (*mark != ANSWERS && row >= rules.initial_rows).then_some([a, b]);
        [a, b].into_iter().for_each(|node| seen[node / 64] |= 1 << (node % 64));
    }
    Ok(())
}
