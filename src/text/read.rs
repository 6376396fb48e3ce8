//! The rows of an edge list whose layout is known.

use std::borrow::Cow;
use std::collections::HashMap;

use super::fields::split;
use super::weights::WeightParser;
use crate::base::edge::{Edge, Id};
use crate::base::error::{Result, invalid};
use crate::base::interrupt::Interrupt;
use crate::base::memory::{exhausted, push, reserved};

/// What follows the `#` of an error value, which would otherwise pass for a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "REF!", "VALUE!", "NAME?", "NUM!", "NULL!"];

pub struct Layout {
    /// The number of the text's first line in its file.
    pub first_line: usize,
    pub delimiter: u8,
    /// The fields in a row.
    pub width: usize,
    /// The columns of source and target.
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    pub decimal: Option<char>,
    /// Whether a row may leave the unused columns at its end empty.
    pub ragged: bool,
    /// Whether `#a,b` could be a row as well as a comment.
    pub text_labels: bool,
}

pub struct Table<I> {
    pub edges: Vec<Edge<I>>,
    pub weights: Vec<f64>,
}

/// Numbers labels in order of appearance.
#[derive(Default)]
pub struct Labels {
    /// The standard hasher, because a file may be built to collide in a weaker one.
    ids: HashMap<Box<[u8]>, usize>,
    /// Each label, and the line where it first stands.
    pub found: Vec<(Box<[u8]>, usize)>,
}

impl Labels {
    fn id(&mut self, label: &[u8], line: usize) -> Result<i64> {
        if let Some(&id) = self.ids.get(label) {
            return Ok(id as i64);
        }
        let id = self.found.len();
        self.ids.try_reserve(1).map_err(|_| exhausted::<[usize; 6]>(id))?;
        self.ids.insert(label.into(), id);
        push(&mut self.found, (label.into(), line))?;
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

/// A line of two plain numbers, and the text after it.
#[inline(always)]
fn plain_row<I: Id>(text: &[u8], delimiter: u8) -> Option<(Edge<I>, &[u8])> {
    let (source, len) = leading_number(text)?;
    let text = text[len..].strip_prefix(&[delimiter])?;
    let (target, len) = leading_number(text)?;
    match &text[len..] {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => {
            Some(([narrow(source)?, narrow(target)?], rest))
        }
        _ => None,
    }
}

/// Reads the labels as ids, or through `labels` if given. Returns `None` at the first label that is
/// no plain number within `I`.
pub fn read<I: Id>(
    mut text: &[u8],
    layout: &Layout,
    mut labels: Option<&mut Labels>,
    interrupt: &mut Interrupt,
) -> Result<Option<Table<I>>> {
    let rows = memchr::memchr_iter(b'\n', text).count() + 1;
    let weights = reserved(if layout.weight.is_some() { rows } else { 0 })?;
    let mut table = Table { edges: reserved(rows)?, weights };
    let plain = labels.is_none() && layout.width == 2 && layout.ends == [0, 1];
    let (mut fields, mut weights) = (Vec::new(), WeightParser::new(layout.decimal));
    for number in layout.first_line..layout.first_line + rows {
        interrupt.poll()?;
        if plain && let Some((edge, rest)) = plain_row(text, layout.delimiter) {
            table.edges.push(edge);
            text = rest;
            continue;
        }
        let (line, rest) = text.split_at(memchr::memchr(b'\n', text).map_or(text.len(), |i| i + 1));
        text = rest;
        if !layout.split_row(line, number, &mut fields)? {
            continue;
        }
        let mut edge = [I::default(); 2];
        for (id, column) in edge.iter_mut().zip(layout.ends) {
            let value = match &mut labels {
                _ if fields[column].is_empty() => {
                    return invalid(format!("line {number}: column {} has no label", column + 1));
                }
                Some(labels) => Some(labels.id(&fields[column], number)?),
                None => whole_number(&fields[column]),
            };
            let Some(value) = value.and_then(narrow) else { return Ok(None) };
            *id = value;
        }
        table.edges.push(edge);
        if let Some(column) = layout.weight {
            table.weights.push(weights.parse(&fields[column], number)?);
        }
    }
    weights.finish()?;
    Ok(Some(table))
}

impl Layout {
    /// Splits a line that has all the fields it needs. Returns false for an empty row or a comment.
    fn split_row<'a>(
        &self,
        line: &'a [u8],
        number: usize,
        fields: &mut Vec<Cow<'a, [u8]>>,
    ) -> Result<bool> {
        let fail = |problem: &str| {
            let text: String =
                String::from_utf8_lossy(line.trim_ascii()).chars().take(80).collect();
            invalid(format!("line {number}: {problem}: {text:?}"))
        };
        let sound = split(line, self.delimiter, fields);
        if let [b'#' | b'%', rest @ ..] = line.trim_ascii_start() {
            if SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error.as_bytes())) {
                return fail("a spreadsheet's error stands in place of a label");
            }
            let glued = rest.first().is_some_and(|byte| !b" \t#%".contains(byte));
            if self.text_labels && glued && sound && fields.len() == self.width {
                return fail("a comment or a row? Put a space after the mark, or quote the label");
            }
            return Ok(false);
        }
        if !sound {
            return fail("a quote is not closed where its field ends");
        }
        if fields.get(self.width).is_some_and(|field| matches!(field[..], [b'#' | b'%', ..])) {
            fields.truncate(self.width);
        }
        let used = self.ends[0].max(self.ends[1]).max(self.weight.unwrap_or(0)) + 1;
        let least = if self.ragged { used } else { self.width.max(used) };
        match fields.len() {
            0 => Ok(false),
            found if (least..=self.width).contains(&found) => Ok(true),
            found => fail(&format!("expected {} fields, found {found}", self.width)),
        }
    }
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
            decimal: None,
            ragged: false,
            text_labels: true,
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
