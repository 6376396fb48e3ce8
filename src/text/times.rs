//! A column of times.

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};
use jiff::fmt::temporal::Pieces;

use super::numbers::{NumberParser, whole_number};
use crate::base::error::{Result, invalid};
use crate::base::memory::{make_room, push};

/// Whole numbers stay exact until one is not whole. Dates are whole seconds since 1970, in UTC.
#[derive(Default)]
pub struct Times {
    pub whole: Vec<i64>,
    pub real: Vec<f64>,
    /// What each date has beyond its second, up to the last that has any.
    pub nanoseconds: Vec<i32>,
}

impl Times {
    pub fn push(&mut self, field: &[u8], line: usize, parser: &mut NumberParser) -> Result<()> {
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

    pub fn push_date(&mut self, field: &[u8], line: usize) -> Result<()> {
        let Some((seconds, nanoseconds)) = since_1970(field) else {
            return invalid(format!("line {line}: the time is no date in ISO form"));
        };
        if nanoseconds > 0 {
            let missing = self.whole.len() - self.nanoseconds.len();
            make_room(&mut self.nanoseconds, missing + 1)?;
            self.nanoseconds.extend(std::iter::repeat_n(0, missing).chain([nanoseconds]));
        }
        push(&mut self.whole, seconds)
    }
}

/// Only the plain forms: no leap second, no named zone, and a year from 1 in four digits.
pub fn since_1970(field: &[u8]) -> Option<(i64, i32)> {
    let is_plain = field.get(4) == Some(&b'-') && field.get(17..19) != Some(b"60");
    let pieces = Pieces::parse(field).ok().filter(|it| is_plain && it.date().year() > 0)?;
    let time = pieces.time().unwrap_or(Time::midnight());
    let moment = pieces.date().at(time.hour(), time.minute(), time.second(), 0);
    let local: SignedDuration = moment.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0));
    let offset = pieces.to_numeric_offset().map_or(0, |offset| offset.seconds());
    let found = (local.as_secs() - i64::from(offset), time.subsec_nanosecond());
    (!field.ends_with(b"]")).then_some(found)
}
