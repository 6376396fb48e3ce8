//! Rows of ids and other columns, and lists of numbers.

use std::ops::Range;

use crate::base::edge::Id;
use crate::base::parallel::{self, Cpu};

const PART: usize = 1 << 15;

pub enum Column<'a> {
    Wholes(&'a [i64]),
    /// Each gets the fewest digits that read back to the same value.
    Reals(&'a [f64]),
    /// So many bytes for each row, filled up with zeros.
    Texts(&'a [u8], usize),
}

/// Each row has `per_row` ids, raised by `offset`, and then the columns. `text` needs the same room
/// for each. Returns the parts of it that hold them.
pub fn write<I: Id>(
    (ids, per_row): (&[I], usize),
    columns: &[Column],
    (delimiter, offset): (u8, u64),
    text: &mut [u8],
    cpu: Cpu,
) -> Vec<Range<usize>> {
    let rows = ids.len() / per_row;
    let widest = text.len() / rows.max(1);
    let parts = ids.chunks(PART * per_row).zip(text.chunks_mut(PART * widest.max(1)));
    parallel::map(
        cpu.threads_for(rows, PART),
        parts.zip((0..).step_by(PART)),
        |((ids, text), first)| {
            let (mut integer, mut float, mut len) = (itoa::Buffer::new(), ryu::Buffer::new(), 0);
            for (ids, row) in ids.chunks_exact(per_row).zip(first..) {
                let mut put = |field: &[u8]| {
                    text[len..len + field.len()].copy_from_slice(field);
                    text[len + field.len()] = delimiter;
                    len += field.len() + 1;
                };
                ids.iter()
                    .for_each(|id| put(integer.format(id.index() as u64 + offset).as_bytes()));
                for column in columns {
                    put(match *column {
                        Column::Wholes(values) => integer.format(values[row]).as_bytes(),
                        Column::Reals(values) => float.format(values[row]).as_bytes(),
                        Column::Texts(bytes, width) => {
                            let own = &bytes[row * width..][..width];
                            &own[..own.iter().rposition(|&byte| byte != 0).map_or(0, |at| at + 1)]
                        }
                    });
                }
                text[len - 1] = b'\n';
            }
            first * widest..first * widest + len
        },
    )
}

/// Numbers with spaces between them. A line ends after so many of them as each of `breaks` says.
/// A last line that does not end gets a space.
pub fn write_lists(numbers: &[i64], breaks: &[usize]) -> Vec<u8> {
    let (mut integer, mut text, mut start) = (itoa::Buffer::new(), Vec::new(), 0);
    for end in breaks.iter().copied().map(Some).chain([None]) {
        let line = &numbers[start..end.unwrap_or(numbers.len())];
        for &number in line {
            text.extend_from_slice(integer.format(number).as_bytes());
            text.push(b' ');
        }
        if let Some(end) = end {
            text.truncate(text.len() - line.len().min(1));
            text.push(b'\n');
            start = end;
        }
    }
    text
}
