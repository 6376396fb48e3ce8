//! Edge lists to and from bytes.

use std::borrow::Cow;

use numpy::{
    Element, IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1,
};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::arrays::with_ids;
use super::labels::Fields;
use super::{calls, host};
use crate::base::edge::Id;
use crate::base::parallel::Cpu;
use crate::text::{self, Column, Labels, Layout, Style};

#[derive(FromPyObject)]
pub enum ColumnArgs<'py> {
    Wholes(PyReadonlyArray1<'py, i64>),
    Reals(PyReadonlyArray1<'py, f64>),
    Texts(PyReadonlyArray2<'py, u8>),
}

/// [`text::write`]. Returns the start and end of each part of `text` that holds some rows.
#[pyfunction]
pub fn format_rows(
    ids: &Bound<PyAny>,
    per_row: usize,
    columns: Vec<ColumnArgs>,
    style: (char, i64, Option<Bound<Fields>>),
    mut text: PyReadwriteArray1<u8>,
    threads: Option<usize>,
) -> PyResult<Vec<(usize, usize)>> {
    let columns = columns.iter().map(|column| {
        Ok(match column {
            ColumnArgs::Wholes(values) => Column::Wholes(values.as_slice()?),
            ColumnArgs::Reals(values) => Column::Reals(values.as_slice()?),
            ColumnArgs::Texts(bytes) => Column::Texts(bytes.as_slice()?, bytes.as_array().ncols()),
        })
    });
    let (columns, text) = (columns.collect::<PyResult<Vec<_>>>()?, text.as_slice_mut()?);
    let (delimiter, offset, fields) = style;
    let labels = fields.as_ref().map(|fields| &fields.get().fields);
    let style = Style { delimiter: delimiter as u8, offset, labels };
    let py = ids.py();
    let cpu = Cpu { threads, vector: false };
    let parts =
        with_ids!(ids, |ids| py.detach(|| text::write((ids, per_row), &columns, style, text, cpu)));
    Ok(parts.into_iter().map(|part| (part.start, part.end)).collect())
}

/// [`text::write_lists`].
#[pyfunction]
pub fn format_lists(
    numbers: PyReadonlyArray1<i64>,
    breaks: PyReadonlyArray1<usize>,
) -> PyResult<Vec<u8>> {
    let (py, numbers, breaks) = (numbers.py(), numbers.as_slice()?, breaks.as_slice()?);
    Ok(py.detach(|| text::write_lists(numbers, breaks)))
}

#[pyfunction]
pub fn deflate(py: Python, text: &[u8], threads: Option<usize>) -> PyResult<Vec<Vec<u8>>> {
    host::detached(py, false, |_| text::deflate(text, Cpu { threads, vector: false }))
}

/// The fields of one line, or `None` if a quote is out of place.
#[pyfunction]
pub fn split_fields(line: &str, delimiter: &str) -> Option<Vec<String>> {
    let mut fields = Vec::new();
    text::split(line.as_bytes(), delimiter.as_bytes(), &mut fields)
        .then(|| fields.iter().map(|field| String::from_utf8_lossy(field).into()).collect())
}

type Wholes<'py> = Bound<'py, PyArray1<i64>>;

/// The seconds since 1970 and the nanoseconds of each text. One that is no ISO date gets `i64::MIN`.
#[pyfunction]
pub fn iso_dates<'py>(
    py: Python<'py>,
    texts: Vec<Bound<'py, PyString>>,
) -> (Wholes<'py>, Wholes<'py>) {
    let parts = |text: &Bound<PyString>| {
        let date = text.to_str().ok().and_then(|text| text::since_1970(text.as_bytes()));
        date.map_or((i64::MIN, 0), |(seconds, nanoseconds)| (seconds, i64::from(nanoseconds)))
    };
    let (seconds, nanoseconds): (Vec<_>, Vec<_>) = texts.iter().map(parts).unzip();
    (seconds.into_pyarray(py), nanoseconds.into_pyarray(py))
}

#[derive(FromPyObject)]
pub struct LayoutArgs {
    start: usize,
    first_line: usize,
    delimiter: String,
    width: usize,
    source: usize,
    target: usize,
    weight: Option<usize>,
    time: Option<usize>,
    has_dates: bool,
    timed: Vec<usize>,
    kind: Option<usize>,
    coded: Vec<usize>,
    decimal: Option<char>,
    ragged: bool,
    text_labels: bool,
    has_header: bool,
    comments: Option<String>,
    is_fixed: bool,
    blanks: Vec<String>,
    errors: Vec<String>,
    keeps_labels: bool,
    skips_incomplete: bool,
}

/// Each distinct text, with its first line.
type Found<'a> = Vec<(Cow<'a, [u8]>, usize)>;

/// The fields of `quicknet._convert.tables.layout.Rows`.
type Parsed<'py> = (
    Bound<'py, PyAny>,
    Option<Found<'py>>,
    Bound<'py, PyArray1<f64>>,
    Bound<'py, PyAny>,
    Bound<'py, PyArray1<i32>>,
    Vec<(Found<'py>, Bound<'py, PyArray1<i64>>)>,
    Found<'py>,
    usize,
    usize,
);

/// `admit` is called with the bytes that a list of labels is about to take, and may raise.
#[pyfunction]
pub fn parse_rows<'py>(
    data: &'py [u8],
    args: LayoutArgs,
    admit: &Bound<'py, PyAny>,
) -> PyResult<Parsed<'py>> {
    let layout = Layout {
        first_line: args.first_line,
        delimiter: args.delimiter.into_bytes(),
        width: args.width,
        ends: [args.source, args.target],
        weight: args.weight,
        time: args.time,
        has_dates: args.has_dates,
        timed: args.timed,
        kind: args.kind,
        coded: args.coded,
        decimal: args.decimal,
        ragged: args.ragged,
        text_labels: args.text_labels,
        has_header: args.has_header,
        comments: args.comments.map(String::into_bytes),
        is_fixed: args.is_fixed,
        blanks: args.blanks,
        errors: args.errors,
        keeps_labels: args.keeps_labels,
        skips_incomplete: args.skips_incomplete,
    };
    let data = data.get(args.start..).unwrap_or(&[]);
    if let Some(parsed) = parse::<i32>(admit, data, &layout, None)? {
        return Ok(parsed);
    }
    if let Some(parsed) = parse::<i64>(admit, data, &layout, None)? {
        return Ok(parsed);
    }
    let parsed = parse::<i64>(admit, data, &layout, Some(Labels::default()))?;
    Ok(parsed.expect("a count of labels fits in an i64"))
}

fn parse<'py, I: Id + Element>(
    admit: &Bound<'py, PyAny>,
    data: &'py [u8],
    layout: &Layout,
    mut labels: Option<Labels<'py>>,
) -> PyResult<Option<Parsed<'py>>> {
    let py = admit.py();
    let table = host::detached(py, false, |interrupt| {
        text::read::<I>(data, layout, labels.as_mut(), interrupt)
    })?;
    // PyO3 panics where Python's memory runs out, so the package checks first.
    let found = |labels: Labels<'py>| -> PyResult<Found<'py>> {
        let bytes: usize = labels.found.iter().map(|(label, _)| label.len() + 200).sum();
        calls::call1(admit, bytes).map(|_| labels.found)
    };
    let Some(mut table) = table else { return Ok(None) };
    let count = table.edges.len();
    // It has room for every line.
    table.edges.append(&mut table.lone);
    let edges = table.edges.into_flattened().into_pyarray(py).into_any();
    let times = match table.times.real.is_empty() {
        true => table.times.whole.into_pyarray(py).into_any(),
        false => table.times.real.into_pyarray(py).into_any(),
    };
    let coded = (table.coded.into_iter())
        .map(|(texts, codes)| Ok((found(texts)?, codes.into_pyarray(py))))
        .collect::<PyResult<_>>()?;
    let (labels, weights) = (labels.map(found).transpose()?, table.weights.into_pyarray(py));
    let kinds = found(table.kinds)?;
    let nanoseconds = table.times.nanoseconds.into_pyarray(py);
    Ok(Some((
        edges,
        labels,
        weights,
        times,
        nanoseconds,
        coded,
        kinds,
        table.incomplete_rows,
        count,
    )))
}
