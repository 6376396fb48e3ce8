//! Edge lists to and from bytes.

use numpy::{
    Element, IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1,
};
use pyo3::prelude::*;

use super::host;
use crate::base::edge::Id;
use crate::base::parallel::Cpu;
use crate::text::{self, Labels, Layout};

/// Writes the rows into `text`, and returns the start and end of each part of it that holds some.
#[pyfunction]
pub fn format_rows(
    edges: &Bound<PyAny>,
    weights: Option<PyReadonlyArray1<f64>>,
    style: (char, u64),
    mut text: PyReadwriteArray1<u8>,
    threads: Option<usize>,
) -> PyResult<Vec<(usize, usize)>> {
    let weights = weights.as_ref().map_or(Ok(&[][..]), |weights| weights.as_slice())?;
    let (style, text) = ((style.0 as u8, style.1), text.as_slice_mut()?);
    let (py, cpu) = (edges.py(), Cpu { threads, vector: false });
    let parts = if let Ok(narrow) = edges.extract::<PyReadonlyArray2<i32>>() {
        let rows = narrow.as_slice()?.as_chunks().0;
        py.detach(|| text::write(rows, weights, style, text, cpu))
    } else {
        let wide: PyReadonlyArray2<i64> = edges.extract()?;
        let rows = wide.as_slice()?.as_chunks().0;
        py.detach(|| text::write(rows, weights, style, text, cpu))
    };
    Ok(parts.into_iter().map(|part| (part.start, part.end)).collect())
}

#[pyfunction]
pub fn deflate(py: Python, text: &[u8], threads: Option<usize>) -> PyResult<Vec<Vec<u8>>> {
    host::detached(py, false, |_| text::deflate(text, Cpu { threads, vector: false }))
}

/// The fields of one line, or `None` if a quote is out of place.
#[pyfunction]
pub fn split_fields(line: &str, delimiter: char) -> Option<Vec<String>> {
    let mut fields = Vec::new();
    text::split(line.as_bytes(), delimiter as u8, &mut fields)
        .then(|| fields.iter().map(|field| String::from_utf8_lossy(field).into()).collect())
}

#[derive(FromPyObject)]
pub struct LayoutArgs {
    start: usize,
    first_line: usize,
    delimiter: char,
    width: usize,
    source: usize,
    target: usize,
    weight: Option<usize>,
    decimal: Option<char>,
    ragged: bool,
    text_labels: bool,
}

/// The flat edges, the weights, and each label with its first line unless all are plain numbers.
type Parsed<'py> = (Bound<'py, PyAny>, Bound<'py, PyArray1<f64>>, Option<Vec<(Vec<u8>, usize)>>);

#[pyfunction]
pub fn parse_rows<'py>(py: Python<'py>, data: &[u8], layout: LayoutArgs) -> PyResult<Parsed<'py>> {
    let LayoutArgs { start, first_line, width, weight, decimal, ragged, text_labels, .. } = layout;
    let (delimiter, ends) = (layout.delimiter as u8, [layout.source, layout.target]);
    let layout =
        Layout { first_line, delimiter, width, ends, weight, decimal, ragged, text_labels };
    let data = data.get(start..).unwrap_or(&[]);
    if let Some(parsed) = parse::<i32>(py, data, &layout, None)? {
        return Ok(parsed);
    }
    if let Some(parsed) = parse::<i64>(py, data, &layout, None)? {
        return Ok(parsed);
    }
    let parsed = parse::<i64>(py, data, &layout, Some(Labels::default()))?;
    Ok(parsed.expect("a count of labels fits in an i64"))
}

fn parse<'py, I: Id + Element>(
    py: Python<'py>,
    data: &[u8],
    layout: &Layout,
    mut labels: Option<Labels>,
) -> PyResult<Option<Parsed<'py>>> {
    let table = host::detached(py, false, |interrupt| {
        text::read::<I>(data, layout, labels.as_mut(), interrupt)
    })?;
    let found = |labels: Labels| labels.found.into_iter().map(|(label, line)| (label.into(), line));
    Ok(table.map(|table| {
        let edges = table.edges.into_flattened().into_pyarray(py).into_any();
        (edges, table.weights.into_pyarray(py), labels.map(|labels| found(labels).collect()))
    }))
}
