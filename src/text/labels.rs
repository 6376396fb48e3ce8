//! The labels of nodes as fields of a table.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::base::error::Result;
use crate::base::memory::{make_room, prefetch, push};

/// What may open a formula in a spreadsheet, with the full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// The most digits of a new node's number.
const WIDEST_NUMBER: usize = 20;

/// The field of each label, one after another.
pub struct LabelFields {
    bytes: Vec<u8>,
    /// Where each field starts, and where the last ends.
    bounds: Vec<usize>,
    /// The bytes that put a field in quotes.
    needs_quotes: [bool; 256],
    /// The labels of further nodes are this and a number, from `first_new` on.
    prefix: String,
    first_new: u64,
    widest: usize,
}

impl LabelFields {
    /// Without a delimiter, every text is quoted.
    pub fn new(delimiter: Option<u8>, prefix: String, first_new: u64) -> Self {
        let mut needs_quotes = [delimiter.is_none(); 256];
        // A reader may try any of the usual delimiters.
        for &byte in b"\",;|\t\r\n".iter().chain(&delimiter) {
            needs_quotes[usize::from(byte)] = true;
        }
        let widest = prefix.len() + WIDEST_NUMBER;
        Self { bytes: Vec::new(), bounds: vec![0], needs_quotes, prefix, first_new, widest }
    }

    pub fn push_number(&mut self, digits: &str) -> Result<()> {
        make_room(&mut self.bytes, digits.len())?;
        self.bytes.extend_from_slice(digits.as_bytes());
        self.end_field()
    }

    /// A text that a spreadsheet would run gets a leading `'`, as does one that starts with that.
    pub fn push_text(&mut self, text: &str) -> Result<()> {
        make_room(&mut self.bytes, 2 * text.len() + 3)?;
        let is_marked = text.starts_with(['\'', '\t', '\r', '\n'])
            || text.trim_start().starts_with(FORMULA_SIGNS);
        let is_quoted = text.is_empty()
            || text.starts_with(['#', '%'])
            || text.bytes().any(|byte| self.needs_quotes[usize::from(byte)]);
        self.bytes.extend(is_quoted.then_some(b'"'));
        self.bytes.extend(is_marked.then_some(b'\''));
        if is_quoted {
            self.bytes.extend_from_slice(text.replace('"', "\"\"").as_bytes());
            self.bytes.push(b'"');
        } else {
            self.bytes.extend_from_slice(text.as_bytes());
        }
        self.end_field()
    }

    fn end_field(&mut self) -> Result<()> {
        self.widest = self.widest.max(self.bytes.len() - self.bounds[self.given()]);
        push(&mut self.bounds, self.bytes.len())
    }

    /// How many labels have been pushed.
    pub fn given(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn widest(&self) -> usize {
        self.widest
    }

    #[inline(always)]
    pub fn field(&self, node: usize) -> &[u8] {
        &self.bytes[self.bounds[node]..self.bounds[node + 1]]
    }

    /// False only if all fields differ.
    pub fn may_repeat(&self) -> Result<bool> {
        let mut hashes = Vec::new();
        make_room(&mut hashes, self.given())?;
        hashes.extend((0..self.given()).map(|node| FxBuildHasher.hash_one(self.field(node))));
        hashes.sort_unstable();
        Ok(hashes.windows(2).any(|pair| pair[0] == pair[1]))
    }

    /// Writes the field of a node at the start of `text`, and returns its length.
    #[inline(always)]
    pub fn write(&self, node: usize, text: &mut [u8]) -> usize {
        let mut digits = itoa::Buffer::new();
        let pieces = match node.checked_sub(self.given()) {
            None => [self.field(node), &[]],
            Some(new) => {
                [self.prefix.as_bytes(), digits.format(self.first_new + new as u64).as_bytes()]
            }
        };
        let mut len = 0;
        for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
            text[len..len + piece.len()].copy_from_slice(piece);
            len += piece.len();
        }
        len
    }

    /// Finding a field takes two reads from anywhere, so each is asked for in advance.
    #[inline(always)]
    pub fn prefetch(&self, soon: usize, later: usize) {
        prefetch(&self.bounds, later);
        if let Some(&start) = self.bounds.get(soon) {
            prefetch(&self.bytes, start);
        }
    }
}

/// How a reader of tables takes a label that is text.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reading {
    AsWritten,
    /// It has digits, and nothing that a number cannot have.
    MaybeAsNumber,
    /// It is trimmed, spans lines, or has a sign that the reader replaces.
    Changed,
}

pub fn reading_of(text: &str) -> Reading {
    let is_replaced =
        |sign| matches!(sign, '\0' | '\r' | '\n' | '\u{a0}' | '\u{202f}' | '\u{feff}');
    let is_usual = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    // The reader leaves the mark on a label that seems to stand in single quotes.
    let keeps_a_mark = text.ends_with('\'') && !text.starts_with(char::is_alphanumeric);
    if text.trim_ascii().len() < text.len()
        || keeps_a_mark
        || (!is_usual && text.contains(is_replaced))
    {
        return Reading::Changed;
    }
    let may_be_in_a_number = |sign: char| sign.is_ascii_digit() || "+-.,eE '’".contains(sign);
    match text.chars().all(may_be_in_a_number) && text.contains(|sign: char| sign.is_ascii_digit())
    {
        true => Reading::MaybeAsNumber,
        false => Reading::AsWritten,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_quotes_and_goes_on() {
        let mut fields = LabelFields::new(Some(b' '), "new-".into(), 7);
        for text in ["al", "al b", "=1", "#x", "a\"b"] {
            fields.push_text(text).unwrap();
        }
        fields.push_number("-5").unwrap();
        let written = (0..7).map(|node| {
            let mut text = [0; 32];
            let len = fields.write(node, &mut text);
            String::from_utf8(text[..len].to_vec()).unwrap()
        });
        assert!(written.eq(["al", "\"al b\"", "'=1", "\"#x\"", "\"a\"\"b\"", "-5", "new-7"]));
        assert!(!fields.may_repeat().unwrap());
        fields.push_number("-5").unwrap();
        assert!(fields.may_repeat().unwrap());
    }
}
