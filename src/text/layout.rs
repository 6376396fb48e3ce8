//! What a line of an edge list is: a row, a comment, or a mistake.

use std::borrow::Cow;

use super::fields::split;
use crate::base::error::{Result, invalid};

pub(super) const NO_WEIGHTS: &str =
    "; pass columns= with source and target alone to read no weights";

#[derive(Default)]
pub struct Layout {
    /// The number of the text's first line in its file.
    pub first_line: usize,
    pub delimiter: Vec<u8>,
    /// The fields in a row.
    pub width: usize,
    /// The columns of source and target.
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    /// A column of times: numbers, or dates in ISO form.
    pub time: Option<usize>,
    pub has_dates: bool,
    /// The columns of the time and of any clock time, however they are read. No row may lack them.
    pub timed: Vec<usize>,
    /// The column that says of each edge whether it is directed.
    pub kind: Option<usize>,
    /// Columns whose texts the caller will interpret.
    pub coded: Vec<usize>,
    pub decimal: Option<char>,
    /// Whether a row may leave the unused columns at its end empty.
    pub ragged: bool,
    /// Whether `#a,b` could be a row as well as a comment.
    pub text_labels: bool,
    pub has_header: bool,
    /// The signs that open a comment, if the user has named them.
    pub comments: Option<Vec<u8>>,
    /// Whether the format leaves the user no options to suggest.
    pub is_fixed: bool,
    /// What stands for no value, as an empty field does.
    pub blanks: Vec<String>,
    /// The error values of spreadsheets. They are no values either, and open no comment.
    pub errors: Vec<String>,
    /// Whether those two kinds of text are labels all the same.
    pub keeps_labels: bool,
    pub skips_incomplete: bool,
}

pub enum Line {
    Row,
    /// A row that lacks an end or its time, and the columns of any nodes that it names.
    Incomplete(Option<[usize; 2]>),
    Skipped,
}

type Fields<'a> = Vec<Cow<'a, [u8]>>;

impl Layout {
    /// If the line is a row, `fields` gets all that it needs.
    pub(super) fn classify<'a>(
        &self,
        line: &'a [u8],
        number: usize,
        fields: &mut Fields<'a>,
    ) -> Result<Line> {
        let fail = |problem: &str, advice: &str| {
            let text: String =
                String::from_utf8_lossy(line.trim_ascii()).chars().take(80).collect();
            invalid(format!("line {number}: {problem}: {text:?}{advice}"))
        };
        let sound = split(line, &self.delimiter, fields);
        if let [mark, rest @ ..] = line.trim_ascii_start()
            && self.opens_comment(*mark)
            && (self.comments.is_some()
                || !fields.first().is_some_and(|field| self.is_error(field)))
        {
            if self.comments.is_some() {
                return Ok(Line::Skipped);
            }
            let glued = rest.first().is_some_and(|byte| !b" \t#%".contains(byte));
            let is_row = glued && sound && self.fits(fields);
            if !(is_row && self.has_header) {
                if is_row && self.text_labels {
                    let advice = format!("; pass comments='{}' or comments=False", *mark as char);
                    return fail("this may be a comment or a row", &advice);
                }
                return Ok(Line::Skipped);
            }
        }
        if !sound {
            return fail("a quote is not closed where its field ends", "");
        }
        if fields
            .get(self.width)
            .and_then(|field| field.first())
            .is_some_and(|&first| self.opens_comment(first))
        {
            fields.truncate(self.width);
        }
        if fields.is_empty() {
            return Ok(Line::Skipped);
        }
        let found = fields.len();
        let fits = self.fits(fields);
        let has_label = |end: usize| fields.get(end).is_some_and(|field| self.is_label(field));
        let has_value = |at: usize| fields.get(at).is_some_and(|field| !self.is_missing(field));
        let lacking = self.ends.into_iter().find(|&end| !has_label(end));
        let has_time = self.timed.iter().all(|&at| has_value(at));
        if fits && lacking.is_none() && has_time {
            return Ok(Line::Row);
        }
        let with_empty = memchr::memmem::find_iter(line, &self.delimiter).count() + 1;
        let ends_empty = self.delimiter != b" " && found < self.width && with_empty >= self.width;
        let is_one_word = found == 1 && !fields[0].iter().any(|byte| b" \t,;|".contains(byte));
        let count = format!("expected {} fields, found {found}", self.width);
        let skip = "; pass skip_incomplete=True to skip such rows";
        if let Some(end) = lacking
            && (fits || ends_empty || is_one_word)
            && !self.is_fixed
        {
            if self.skips_incomplete {
                let other = self.ends.into_iter().find(|&end| has_label(end));
                return Ok(Line::Incomplete(other.map(|end| [end; 2])));
            }
            let or_keep = format!("{skip}, or labels='text' if it is a node");
            return match fields.get(end).filter(|field| !field.is_empty()) {
                Some(field) if self.is_error(field) => {
                    fail("a spreadsheet's error stands in place of a label", &or_keep)
                }
                Some(_) => fail(&format!("column {} has a mark for no label", end + 1), &or_keep),
                None if fits || ends_empty => {
                    fail(&format!("column {} has no label", end + 1), skip)
                }
                None => fail(&count, skip),
            };
        }
        let ends_at_its_time = self.timed.contains(&found);
        if lacking.is_none() && !has_time && (fits || ends_empty || ends_at_its_time) {
            return match self.skips_incomplete {
                true => Ok(Line::Incomplete(Some(self.ends))),
                false => fail("the time is missing", &format!("{skip}, or times=False")),
            };
        }
        if ends_empty && self.weight.is_some_and(|weight| weight >= found) {
            return fail("the weight is empty", NO_WEIGHTS);
        }
        // Among numbers, a space does as well as a tab.
        if self.delimiter == b"\t"
            && !self.text_labels
            && split(line, b" ", fields)
            && fields.len() == self.width
        {
            return Ok(Line::Row);
        }
        fail(&count, "")
    }

    fn is_label(&self, field: &[u8]) -> bool {
        !field.is_empty() && (self.keeps_labels || !self.is_missing(field))
    }

    fn is_missing(&self, field: &[u8]) -> bool {
        let is_listed = || self.blanks.iter().any(|blank| blank.as_bytes() == field);
        field.is_empty() || self.is_error(field) || is_listed()
    }

    fn is_error(&self, field: &[u8]) -> bool {
        field.starts_with(b"#") && self.errors.iter().any(|error| error.as_bytes() == field)
    }

    fn opens_comment(&self, byte: u8) -> bool {
        self.comments.as_deref().unwrap_or(b"#%").contains(&byte)
    }

    fn fits(&self, fields: &Fields) -> bool {
        let columns = self.ends.iter().chain(&self.weight).chain(&self.timed);
        let used = columns.max().map_or(0, |last| last + 1);
        (if self.ragged { used } else { self.width.max(used) }..=self.width).contains(&fields.len())
    }
}
