//! Rows of source, target and perhaps weight.

use crate::engine::{Edge, Id};
use crate::error::Result;
use crate::memory::reserved;
use crate::parallel::{self, Cpu};

const PART: usize = 1 << 15;

/// The text, in parts. `offset` is added to every id; `weights` is empty or has one per edge, and
/// each is written with the fewest digits that read back to the same value.
pub fn write<I: Id>(
    edges: &[Edge<I>],
    weights: &[f64],
    delimiter: u8,
    offset: u64,
    cpu: Cpu,
) -> Result<Vec<Vec<u8>>> {
    let threads = cpu.threads_for(edges.len(), PART);
    let parts = parallel::map(threads, edges.chunks(PART).enumerate(), |(part, edges)| {
        let mut text = reserved(edges.len() * if weights.is_empty() { 18 } else { 40 })?;
        let (mut integer, mut float) = (itoa::Buffer::new(), ryu::Buffer::new());
        for (&[source, target], row) in edges.iter().zip(part * PART..) {
            text.extend_from_slice(integer.format(source.index() as u64 + offset).as_bytes());
            text.push(delimiter);
            text.extend_from_slice(integer.format(target.index() as u64 + offset).as_bytes());
            if let Some(&weight) = weights.get(row) {
                text.push(delimiter);
                text.extend_from_slice(float.format(weight).as_bytes());
            }
            text.push(b'\n');
        }
        Ok(text)
    });
    parts.into_iter().collect()
}
