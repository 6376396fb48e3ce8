//! The rows of an edge list whose layout is known.

use std::borrow::Cow;
use std::collections::HashMap;

use super::layout::{Layout, Line};
use super::numbers::NumberParser;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{exhausted, push, reserved};

#[derive(Default)]
pub struct Table<'a, I> {
    pub edges: Vec<Edge<I>>,
    /// For each row that lacks an end, a loop at the other.
    pub lone: Vec<Edge<I>>,
    pub weights: Vec<f64>,
    pub times: Times,
    /// For each coded column: its distinct texts, and the place among them of each row's.
    pub coded: Vec<(Labels<'a>, Vec<i64>)>,
    /// The line of the first comment that resembles a row.
    pub doubtful_comment: Option<usize>,
}

/// Whole numbers stay exact until one is not whole.
#[derive(Default)]
pub struct Times {
    pub whole: Vec<i64>,
    pub real: Vec<f64>,
}

impl Times {
    fn push(&mut self, field: &[u8], line: usize, parser: &mut NumberParser) -> Result<()> {
        let whole = || str::from_utf8(field).ok()?.parse().ok();
        if self.real.is_empty() {
            if let Some(time) = whole_number(field).or_else(whole) {
                return push(&mut self.whole, time);
            }
            self.real =
                std::mem::take(&mut self.whole).into_iter().map(|time| time as f64).collect();
        }
        push(&mut self.real, parser.parse(field, line)?)
    }
}

/// Numbers labels in order of appearance. They point into the text: many small allocations could
/// use up the memory to the last byte, and leave none for the error.
#[derive(Default)]
pub struct Labels<'a> {
    /// The standard hasher, because a file may be built to collide in a weaker one.
    ids: HashMap<Cow<'a, [u8]>, usize>,
    /// Each label, and the line where it first stands.
    pub found: Vec<(Cow<'a, [u8]>, usize)>,
}

impl<'a> Labels<'a> {
    fn id(&mut self, label: Cow<'a, [u8]>, line: usize) -> Result<i64> {
        if let Some(&id) = self.ids.get(&label) {
            return Ok(id as i64);
        }
        let id = self.found.len();
        self.ids.try_reserve(1).map_err(|_| exhausted::<[usize; 6]>(id))?;
        self.ids.insert(label.clone(), id);
        push(&mut self.found, (label, line))?;
        Ok(id as i64)
    }
}

/// A number in its plainest spelling at the start of the text, and its length.
#[inline(always)]
fn leading_number(text: &[u8]) -> Option<(i64, usize)> {
    let (mut value, mut len) = (0i64, 0);
    while let Some(digit @ 0..=9) = text.get(len).map(|byte| byte.wrapping_sub(b'0')) {
        value = value.wrapping_mul(10).wrapping_add(digit.into());
        len += 1;
    }
    (len == 1 || ((2..=18).contains(&len) && text[0] != b'0')).then_some((value, len))
}

fn whole_number(label: &[u8]) -> Option<i64> {
    leading_number(label).filter(|&(_, len)| len == label.len()).map(|(value, _)| value)
}

fn narrow<I: Id>(value: i64) -> Option<I> {
    Some(I::wrap(value)).filter(|&id| id.into() == value)
}

/// Two plain numbers at the start of a line, and the text after them.
#[inline(always)]
fn plain_ends<I: Id>(text: &[u8], delimiter: u8) -> Option<(Edge<I>, &[u8])> {
    let (source, len) = leading_number(text)?;
    let text = text[len..].strip_prefix(&[delimiter])?;
    let (target, len) = leading_number(text)?;
    Some(([narrow(source)?, narrow(target)?], &text[len..]))
}

/// If `is_there`, a delimiter and the digits, signs and points after it, which the text then loses.
#[inline(always)]
fn plain_field<'a>(text: &mut &'a [u8], delimiter: u8, is_there: bool) -> Option<&'a [u8]> {
    if !is_there {
        return Some(&[]);
    }
    let rest = text.strip_prefix(&[delimiter])?;
    let is_plain = |byte: &&u8| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'e');
    let field;
    (field, *text) = rest.split_at(rest.iter().take_while(is_plain).count());
    (!field.is_empty()).then_some(field)
}

#[inline(always)]
fn after_line_end(text: &[u8]) -> Option<&[u8]> {
    match text {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// Reads the labels as ids, or through `labels` if given. Returns `None` at the first label that is
/// no plain number within `I`.
pub fn read<'a, I: Id>(
    mut text: &'a [u8],
    layout: &Layout,
    mut labels: Option<&mut Labels<'a>>,
    interrupt: &mut Interrupt,
) -> Result<Option<Table<'a, I>>> {
    let rows = memchr::memchr_iter(b'\n', text).count() + 1;
    let weights = reserved(if layout.weight.is_some() { rows } else { 0 })?;
    let mut table = Table { edges: reserved(rows)?, weights, ..Table::default() };
    table.coded.resize_with(layout.coded.len(), Default::default);
    let (delimiter, weighted, timed) =
        (layout.delimiter, layout.weight.is_some(), layout.time.is_some());
    // Most files have plain numbers in the usual order, which need no list of fields.
    let order = layout.ends.into_iter().chain(layout.weight).chain(layout.time);
    let plain = labels.is_none() && order.eq(0..layout.width) && !b".-".contains(&delimiter);
    let [mut weights, mut times] = ["weight", "time"].map(|noun| NumberParser::new(noun, layout));
    let mut fields = Vec::new();
    for number in layout.first_line..layout.first_line + rows {
        interrupt.poll()?;
        if plain
            && let Some((edge, mut rest)) = plain_ends(text, delimiter)
            && let Some(weight) = plain_field(&mut rest, delimiter, weighted)
            && let Some(time) = plain_field(&mut rest, delimiter, timed)
            && let Some(rest) = after_line_end(rest)
        {
            table.edges.push(edge);
            if weighted {
                table.weights.push(weights.parse(weight, number)?);
            }
            if timed {
                table.times.push(time, number, &mut times)?;
            }
            text = rest;
            continue;
        }
        let (line, rest) = text.split_at(memchr::memchr(b'\n', text).map_or(text.len(), |i| i + 1));
        text = rest;
        let (ends, is_lone) = match layout.classify(line, number, &mut fields)? {
            Line::Row => (layout.ends, false),
            Line::Lone(column) => ([column; 2], true),
            Line::Skipped => continue,
            Line::RowLikeComment => {
                table.doubtful_comment.get_or_insert(number);
                continue;
            }
        };
        let mut edge = [I::default(); 2];
        for (id, column) in edge.iter_mut().zip(ends) {
            let value = match &mut labels {
                Some(labels) => Some(labels.id(fields[column].clone(), number)?),
                None => whole_number(&fields[column]),
            };
            let Some(value) = value.and_then(narrow) else { return Ok(None) };
            *id = value;
        }
        if is_lone {
            push(&mut table.lone, edge)?;
            continue;
        }
        table.edges.push(edge);
        if let Some(column) = layout.weight {
            table.weights.push(weights.parse(&fields[column], number)?);
        }
        if let Some(column) = layout.time {
            table.times.push(&fields[column], number, &mut times)?;
        }
        for (&column, (texts, codes)) in layout.coded.iter().zip(&mut table.coded) {
            push(codes, texts.id(fields.get(column).cloned().unwrap_or_default(), number)?)?;
        }
    }
    weights.finish()?;
    times.finish()?;
    Ok(Some(table))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::parallel::Cpu;
    use crate::text::{WIDEST_ROW, write};
    use proptest::prelude::*;

    fn layout(delimiter: u8, weighted: bool) -> Layout {
        Layout {
            first_line: 1,
            delimiter,
            width: 2 + usize::from(weighted),
            ends: [0, 1],
            weight: weighted.then_some(2),
            text_labels: true,
            ..Layout::default()
        }
    }

    proptest! {
        #[test]
        fn reads_what_was_written(
            rows in prop::collection::vec(([0..1i64 << 59, 0..99], prop::num::f64::NORMAL), 0..50),
            delimiter in prop::sample::select(&b",; \t"[..]),
            weighted: bool,
        ) {
            let (edges, mut weights): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
            weights.retain(|_| weighted);
            let (mut text, cpu) = (vec![0; edges.len() * WIDEST_ROW], Cpu { threads: None, vector: false });
            let parts = write(&edges, &weights, (delimiter, 0), &mut text, cpu);
            text.truncate(parts.last().map_or(0, |part| part.end));
            let table = read::<i64>(&text, &layout(delimiter, weighted), None, &mut Interrupt::default());
            let table = table.unwrap().unwrap();
            prop_assert_eq!((table.edges, table.weights), (edges, weights));
        }

        #[test]
        fn noise_gives_rows_or_names_a_line(text in "[0-2a,\" \t\r\n#.]{0,40}", weighted: bool) {
            let (labels, interrupt) = (&mut Labels::default(), &mut Interrupt::default());
            match read::<i32>(text.as_bytes(), &layout(b',', weighted), Some(labels), interrupt) {
                Ok(table) => prop_assert!(table.unwrap().edges.len() <= text.lines().count()),
                Err(error) => prop_assert!(error.to_string().starts_with("line ")),
            }
        }
    }
}
