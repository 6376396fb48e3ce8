//! Rows of source, target and perhaps weight.

use std::ops::Range;

use crate::base::edge::{Edge, Id};
use crate::base::parallel::{self, Cpu};

/// Two ids of 20 digits and a weight of 24 characters, each with a byte after it.
pub const WIDEST_ROW: usize = 67;
const PART: usize = 1 << 15;

/// Writes the rows into `text`, which needs `WIDEST_ROW` bytes for each, and returns the parts of it
/// that hold them. `offset` is added to every id. `weights` is empty or has one per edge, and each
/// gets the fewest digits that read back to the same value.
pub fn write<I: Id>(
    edges: &[Edge<I>],
    weights: &[f64],
    (delimiter, offset): (u8, u64),
    text: &mut [u8],
    cpu: Cpu,
) -> Vec<Range<usize>> {
    let parts = edges.chunks(PART).zip(text.chunks_mut(PART * WIDEST_ROW)).zip((0..).step_by(PART));
    parallel::map(cpu.threads_for(edges.len(), PART), parts, |((edges, text), first)| {
        let (mut integer, mut float, mut len) = (itoa::Buffer::new(), ryu::Buffer::new(), 0);
        let mut put = |field: &str, end: u8| {
            text[len..len + field.len()].copy_from_slice(field.as_bytes());
            text[len + field.len()] = end;
            len += field.len() + 1;
        };
        let after_target = if weights.is_empty() { b'\n' } else { delimiter };
        for (&[source, target], row) in edges.iter().zip(first..) {
            put(integer.format(source.index() as u64 + offset), delimiter);
            put(integer.format(target.index() as u64 + offset), after_target);
            if let Some(&weight) = weights.get(row) {
                put(float.format(weight), b'\n');
            }
        }
        first * WIDEST_ROW..first * WIDEST_ROW + len
    })
}
