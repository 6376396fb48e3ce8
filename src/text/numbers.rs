//! Whole numbers, and weights and times with a decimal point or a decimal comma.

use std::borrow::Cow;

use super::layout::{Layout, NO_WEIGHTS};
use crate::base::error::{Result, invalid};

#[derive(Default)]
pub struct NumberParser {
    /// What the messages call a number.
    noun: &'static str,
    suggests_options: bool,
    /// The decimal mark, if the user has named it. The other mark then groups thousands.
    decimal: Option<char>,
    has_point: bool,
    /// The line and text of the first number whose last mark is a comma.
    with_comma: Option<(usize, String)>,
    comma_is_decimal: bool,
}

impl NumberParser {
    pub fn new(noun: &'static str, layout: &Layout) -> Self {
        Self {
            noun,
            suggests_options: !layout.is_fixed,
            decimal: layout.decimal,
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn parse(&mut self, field: &[u8], line: usize) -> Result<f64> {
        // Rust's own parser takes no comma, and most numbers have none.
        if self.decimal != Some(',')
            && let Some(number) = str::from_utf8(field).ok().and_then(|it| it.parse::<f64>().ok())
            && number.is_finite()
        {
            self.has_point = self.has_point || field.contains(&b'.');
            return Ok(number);
        }
        self.parse_with_marks(field, line)
    }

    fn parse_with_marks(&mut self, field: &[u8], line: usize) -> Result<f64> {
        let text = String::from_utf8_lossy(field);
        let plain = match self.decimal {
            Some(decimal) => ungroup(&text, decimal).map(Cow::Owned),
            None => {
                // Of two marks, the last is the decimal one.
                let (comma, point) = (text.rfind(','), text.rfind('.'));
                let example = || (line, text.to_string());
                if comma > point {
                    self.with_comma.get_or_insert_with(example);
                    self.comma_is_decimal |= !is_grouped(&text, ',') || point.is_some();
                } else if point.is_some() {
                    self.has_point = true;
                }
                match comma {
                    None => Some(Cow::Borrowed(&*text)),
                    Some(_) => {
                        ungroup(&text, if comma > point { ',' } else { '.' }).map(Cow::Owned)
                    }
                }
            }
        };
        let value = plain.and_then(|plain| plain.parse::<f64>().ok());
        let noun = self.noun;
        let advice = match (self.suggests_options, noun) {
            (false, _) => "",
            (true, "weight") => NO_WEIGHTS,
            (true, _) => "; pass time_format= or times=False",
        };
        match value {
            Some(number) if number.is_finite() => Ok(number),
            _ if text.is_empty() => invalid(format!("line {line}: the {noun} is empty{advice}")),
            _ => invalid(format!(
                "line {line}: a {noun} must be a finite number, got {text:?}{advice}"
            )),
        }
    }

    /// Fails if the commas seen could as well group thousands.
    pub fn finish(self) -> Result<()> {
        match self.with_comma {
            Some((line, text)) if self.has_point || !self.comma_is_decimal => invalid(format!(
                "line {line}: the comma in the {} {text:?} may mark decimals or thousands; \
                     pass decimal=',' or decimal='.'",
                self.noun
            )),
            _ => Ok(()),
        }
    }
}

/// A number in its plainest spelling at the start of the text, and its length.
#[inline(always)]
pub fn leading_number(text: &[u8]) -> Option<(i64, usize)> {
    let (mut value, mut len) = (0i64, 0);
    while let Some(digit @ 0..=9) = text.get(len).map(|byte| byte.wrapping_sub(b'0')) {
        value = value.wrapping_mul(10).wrapping_add(digit.into());
        len += 1;
    }
    (len == 1 || ((2..=18).contains(&len) && text[0] != b'0')).then_some((value, len))
}

pub fn whole_number(label: &[u8]) -> Option<i64> {
    leading_number(label).filter(|&(_, len)| len == label.len()).map(|(value, _)| value)
}

/// Whether the text is a whole number whose thousands `mark` separates.
fn is_grouped(text: &str, mark: char) -> bool {
    let mut groups = text.trim_start_matches(['+', '-']).split(mark);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    groups.next().is_some_and(leads) && groups.all(|group| group.len() == 3 && digits(group))
}

fn ungroup(text: &str, decimal: char) -> Option<String> {
    let mark = if decimal == ',' { '.' } else { ',' };
    let (whole, fraction) = text.split_at(text.find(decimal).unwrap_or(text.len()));
    let sound = !fraction.contains(mark) && (!whole.contains(mark) || is_grouped(whole, mark));
    sound.then(|| text.replace(mark, "").replace(',', "."))
}
