//! The rows of an edge list whose layout is known.

use std::borrow::Cow;
use std::collections::HashMap;

use super::layout::{Layout, Line};
use super::numbers::{NumberParser, leading_number, whole_number};
use super::times::Times;
use crate::base::edge::{Edge, Id};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory::{exhausted, push, reserved};

#[derive(Default)]
pub struct Table<'a, I> {
    pub edges: Vec<Edge<I>>,
    /// The nodes of the incomplete rows. One that lacks an end has a loop at the other.
    pub lone: Vec<Edge<I>>,
    pub weights: Vec<f64>,
    pub times: Times,
    /// For each coded column: its distinct texts, and the place among them of each row's.
    pub coded: Vec<(Labels<'a>, Vec<i64>)>,
    /// The distinct texts in the column of kinds.
    pub kinds: Labels<'a>,
    pub incomplete_rows: usize,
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

/// If `is_there`, a delimiter and the plain number or date after it, which the text then loses.
#[inline(always)]
fn plain_field<'a>(
    text: &mut &'a [u8],
    delimiter: u8,
    is_there: bool,
    is_date: bool,
) -> Option<&'a [u8]> {
    if !is_there {
        return Some(&[]);
    }
    let rest = text.strip_prefix(&[delimiter])?;
    let is_plain = |&&byte: &&u8| match is_date {
        // The signs of a date lie between these two, and a space may stand for its T.
        true => matches!(byte, b'+'..=b'Z' | b' ') & (byte != delimiter),
        false => matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'e'),
    };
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
        (layout.delimiter[0], layout.weight.is_some(), layout.time.is_some());
    // Most files have plain numbers in the usual order, which need no list of fields.
    let order = layout.ends.into_iter().chain(layout.weight).chain(layout.time).chain(layout.kind);
    let has_sign = layout.delimiter.len() == 1 && !b".-".contains(&delimiter);
    let plain = labels.is_none() && order.eq(0..layout.width) && has_sign;
    let [mut weights, mut times] = ["weight", "time"].map(|noun| NumberParser::new(noun, layout));
    let mut add_time = |list: &mut Times, field: &[u8], line| match layout.has_dates {
        true => list.push_date(field.trim_ascii(), line),
        false => list.push(field, line, &mut times),
    };
    let mut fields = Vec::new();
    // The delimiter and the kind of the row before, which the next one nearly always repeats.
    let mut same_kind = Vec::new();
    for number in layout.first_line..layout.first_line + rows {
        interrupt.poll()?;
        if plain
            && let Some((edge, mut rest)) = plain_ends(text, delimiter)
            && let Some(weight) = plain_field(&mut rest, delimiter, weighted, false)
            && let Some(time) = plain_field(&mut rest, delimiter, timed, layout.has_dates)
            && let Some(rest) = match layout.kind {
                None => Some(rest),
                Some(_) if same_kind.is_empty() => None,
                Some(_) => rest.strip_prefix(&same_kind[..]),
            }
            && let Some(rest) = after_line_end(rest)
        {
            table.edges.push(edge);
            if weighted {
                table.weights.push(weights.parse(weight, number)?);
            }
            if timed {
                add_time(&mut table.times, time, number)?;
            }
            text = rest;
            continue;
        }
        let (line, rest) = text.split_at(memchr::memchr(b'\n', text).map_or(text.len(), |i| i + 1));
        text = rest;
        let (ends, is_lone) = match layout.classify(line, number, &mut fields)? {
            Line::Row => (layout.ends, false),
            Line::Incomplete(nodes) => {
                table.incomplete_rows += 1;
                let Some(nodes) = nodes else { continue };
                (nodes, true)
            }
            Line::Skipped => continue,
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
            add_time(&mut table.times, &fields[column], number)?;
        }
        if let Some(column) = layout.kind {
            let kind = fields.get(column).cloned().unwrap_or_default();
            same_kind.clear();
            same_kind.extend(layout.delimiter.iter().chain(&kind[..]));
            table.kinds.id(kind, number)?;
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
    use crate::text::{Column, Style, write};
    use proptest::prelude::*;

    fn layout(delimiter: u8, weighted: bool) -> Layout {
        Layout {
            first_line: 1,
            delimiter: vec![delimiter],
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
            let (mut text, cpu) = (vec![0; edges.len() * 67], Cpu { threads: None, vector: false });
            let columns = &[Column::Reals(&weights)][..weighted.into()];
            let style = Style { delimiter, offset: 0, labels: None };
            let parts = write((edges.as_flattened(), 2), columns, style, &mut text, cpu);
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
