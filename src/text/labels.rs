//! The labels of nodes as fields of a table.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::base::error::Result;
use crate::base::memory::{make_room, prefetch, push};

/// What may open a formula in a spreadsheet, with the full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// The most digits of a new node's number.
const WIDEST_NUMBER: usize = 20;

/// What a byte says of a label that has it.
mod class {
    pub const NEEDS_QUOTES: u8 = 1;
    pub const DIGIT: u8 = 2;
    pub const NOT_IN_A_NUMBER: u8 = 4;
    /// A control sign, or a part of a sign beyond ASCII.
    pub const UNUSUAL: u8 = 8;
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

/// The field of each label, one after another.
pub struct LabelFields {
    bytes: Vec<u8>,
    /// Where each field starts, and where the last ends.
    bounds: Vec<usize>,
    classes: [u8; 256],
    /// The labels of further nodes are this and a number, from `first_new` on.
    prefix: String,
    first_new: u64,
    widest: usize,
}

impl LabelFields {
    /// Without a delimiter, every text is quoted.
    pub fn new(delimiter: Option<u8>, prefix: String, first_new: u64) -> Self {
        let classes = std::array::from_fn(|byte| class_of(byte as u8, delimiter));
        let widest = prefix.len() + WIDEST_NUMBER;
        Self { bytes: Vec::new(), bounds: vec![0], classes, prefix, first_new, widest }
    }

    pub fn push_number(&mut self, digits: &str) -> Result<()> {
        make_room(&mut self.bytes, digits.len())?;
        self.bytes.extend_from_slice(digits.as_bytes());
        self.end_field()
    }

    /// A text that a spreadsheet would run gets a leading `'`, as does one that starts with that.
    pub fn push_text(&mut self, text: &str) -> Result<Reading> {
        make_room(&mut self.bytes, 2 * text.len() + 3)?;
        let classes = text.bytes().fold(0, |all, byte| all | self.classes[usize::from(byte)]);
        let is_marked = text.starts_with(['\'', '\t', '\r', '\n'])
            || text.trim_start().starts_with(FORMULA_SIGNS);
        let is_quoted =
            classes & class::NEEDS_QUOTES != 0 || text.is_empty() || text.starts_with(['#', '%']);
        if is_quoted {
            self.bytes.push(b'"');
        }
        if is_marked {
            self.bytes.push(b'\'');
        }
        if is_quoted {
            for piece in text.as_bytes().split_inclusive(|&byte| byte == b'"') {
                self.bytes.extend_from_slice(piece);
                self.bytes.extend(piece.last().filter(|&&byte| byte == b'"'));
            }
            self.bytes.push(b'"');
        } else {
            self.bytes.extend_from_slice(text.as_bytes());
        }
        self.end_field()?;
        Ok(reading_of(text, classes))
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

fn class_of(byte: u8, delimiter: Option<u8>) -> u8 {
    // A reader may try any of the usual delimiters.
    let needs_quotes = delimiter.is_none_or(|sign| sign == byte) || b"\",;|\t\r\n".contains(&byte);
    let is_in_numbers = byte.is_ascii_digit() || "+-.,eE '’".as_bytes().contains(&byte);
    let classes = [
        (needs_quotes, class::NEEDS_QUOTES),
        (byte.is_ascii_digit(), class::DIGIT),
        (!is_in_numbers, class::NOT_IN_A_NUMBER),
        (!(b' '..=b'~').contains(&byte), class::UNUSUAL),
    ];
    classes.into_iter().filter_map(|(applies, class)| applies.then_some(class)).sum()
}

/// `classes` are those of all its bytes.
fn reading_of(text: &str, classes: u8) -> Reading {
    let replaced = ['\0', '\r', '\n', '\u{a0}', '\u{202f}', '\u{feff}'];
    let is_changed = text.trim_ascii().len() < text.len()
        || (classes & class::UNUSUAL != 0 && text.contains(replaced))
        // The reader leaves the mark on a label that seems to stand in single quotes.
        || (text.ends_with('\'') && !text.starts_with(char::is_alphanumeric));
    if is_changed {
        Reading::Changed
    } else if classes & (class::DIGIT | class::NOT_IN_A_NUMBER) == class::DIGIT {
        Reading::MaybeAsNumber
    } else {
        Reading::AsWritten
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
