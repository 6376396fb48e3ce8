//! Rows of ids and other columns, and lists of numbers.

use std::ops::Range;

use super::labels::LabelFields;
use crate::base::edge::Id;
use crate::base::parallel::{self, Cpu};

const PART: usize = 1 << 15;
/// How many ids ahead a label is fetched.
const AHEAD: usize = 16;

pub enum Column<'a> {
    Wholes(&'a [i64]),
    /// Each gets the fewest digits that read back to the same value.
    Reals(&'a [f64]),
    /// So many bytes for each row, filled up with zeros.
    Texts(&'a [u8], usize),
}

#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub delimiter: u8,
    /// What each id is raised by, unless it stands for a label.
    pub offset: i64,
    pub labels: Option<&'a LabelFields>,
}

/// Each row has `per_row` ids, and then the columns. `text` needs the same room for each. Returns
/// the parts of it that hold them.
pub fn write<I: Id>(
    (ids, per_row): (&[I], usize),
    columns: &[Column],
    style: Style,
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
            let len = write_part((ids, per_row), columns, first, style, text);
            first * widest..first * widest + len
        },
    )
}

/// The ids are those from the row `first` on. Returns the length of their text.
fn write_part<I: Id>(
    (ids, per_row): (&[I], usize),
    columns: &[Column],
    first: usize,
    style: Style,
    text: &mut [u8],
) -> usize {
    let mut integer = itoa::Buffer::new();
    let mut float = ryu::Buffer::new();
    let mut len = 0;
    let put = |field: &[u8], text: &mut [u8]| {
        text[..field.len()].copy_from_slice(field);
        field.len()
    };
    let ahead = |at: usize| ids.get(at).map_or(0, |id| id.index());
    for (start, row) in (0..ids.len()).step_by(per_row).zip(first..) {
        for (at, &id) in (start..).zip(&ids[start..start + per_row]) {
            len += match style.labels {
                Some(labels) => {
                    labels.prefetch(ahead(at + AHEAD), ahead(at + 2 * AHEAD));
                    labels.write(id.index(), &mut text[len..])
                }
                None => put(integer.format(id.into() + style.offset).as_bytes(), &mut text[len..]),
            };
            text[len] = style.delimiter;
            len += 1;
        }
        for column in columns {
            let field = match *column {
                Column::Wholes(values) => integer.format(values[row]).as_bytes(),
                Column::Reals(values) => float.format(values[row]).as_bytes(),
                Column::Texts(bytes, width) => {
                    let padded = &bytes[row * width..][..width];
                    &padded[..padded.iter().rposition(|&byte| byte != 0).map_or(0, |at| at + 1)]
                }
            };
            len += put(field, &mut text[len..]);
            text[len] = style.delimiter;
            len += 1;
        }
        text[len - 1] = b'\n';
    }
    len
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
