//! One line as fields.

use std::borrow::Cow;

/// The rest of a line is one more field, so that no line can exhaust the memory.
const MOST_FIELDS: usize = 1 << 18;

/// Splits a line into trimmed, unquoted fields, less any empty ones at its end. A space as the
/// delimiter stands for any run of spaces and tabs. Returns false if a quote is out of place.
pub fn split<'a>(line: &'a [u8], delimiter: u8, fields: &mut Vec<Cow<'a, [u8]>>) -> bool {
    let ends_field = |byte: &u8| *byte == delimiter || (delimiter == b' ' && *byte == b'\t');
    let is_padding = |byte: &u8| byte.is_ascii_whitespace() && !ends_field(byte);
    let skip = |text: &'a [u8], skipped: &dyn Fn(&u8) -> bool| {
        &text[text.iter().take_while(|byte| skipped(byte)).count()..]
    };
    fields.clear();
    let mut rest = line.trim_ascii_end();
    while !rest.is_empty() {
        if fields.len() == MOST_FIELDS {
            fields.push(rest.into());
            break;
        }
        rest = if delimiter == b' ' { rest.trim_ascii_start() } else { skip(rest, &is_padding) };
        if let [b'"', quoted @ ..] = rest {
            let Some((field, after)) = unquote(quoted) else { return false };
            rest = skip(after, &is_padding);
            if rest.first().is_some_and(|byte| !ends_field(byte)) {
                return false;
            }
            fields.push(field);
        } else {
            let (field, after) =
                rest.split_at(rest.iter().position(ends_field).unwrap_or(rest.len()));
            fields.push(field.trim_ascii_end().into());
            rest = after;
        }
        rest = rest.get(1..).unwrap_or(&[]);
    }
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    true
}

/// The text up to the closing quote, in which two quotes stand for one, and what follows it.
fn unquote(mut text: &[u8]) -> Option<(Cow<'_, [u8]>, &[u8])> {
    let mut escaped = Vec::new();
    loop {
        let quote = memchr::memchr(b'"', text)?;
        if text.get(quote + 1) == Some(&b'"') {
            escaped.extend_from_slice(&text[..=quote]);
            text = &text[quote + 2..];
        } else if escaped.is_empty() {
            return Some((text[..quote].trim_ascii().into(), &text[quote + 1..]));
        } else {
            escaped.extend_from_slice(&text[..quote]);
            return Some((escaped.trim_ascii().to_vec().into(), &text[quote + 1..]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields(line: &str, delimiter: u8) -> Option<Vec<String>> {
        let mut fields = Vec::new();
        split(line.as_bytes(), delimiter, &mut fields)
            .then(|| fields.iter().map(|field| String::from_utf8_lossy(field).into()).collect())
    }

    #[test]
    fn splits_trims_and_unquotes() {
        assert_eq!(fields(" a , \"b,\"\"c\" ,,\r", b',').unwrap(), ["a", "b,\"c"]);
        assert_eq!(fields("  1 \t 2  \"x y\"", b' ').unwrap(), ["1", "2", "x y"]);
        assert_eq!(fields("\ta b\t\tc", b'\t').unwrap(), ["", "a b", "", "c"]);
        assert_eq!(fields("\"a,b", b','), None);
        assert_eq!(fields("\"a\"b,c", b','), None);
    }
}
