//! Edge lists to and from bytes.

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::host;
use crate::engine::Id;
use crate::parallel::Cpu;
use crate::text::{self, Labels, Layout};

/// The rows as text, in parts.
#[pyfunction]
pub fn format_rows<'py>(
    edges: &Bound<'py, PyAny>,
    weights: Option<PyReadonlyArray1<f64>>,
    delimiter: char,
    offset: u64,
    threads: Option<usize>,
) -> PyResult<Vec<Bound<'py, PyBytes>>> {
    fn write<I: Id + Element>(
        edges: PyReadonlyArray2<I>,
        (weights, delimiter, offset, cpu): (&[f64], u8, u64, Cpu),
    ) -> PyResult<Vec<Vec<u8>>> {
        let rows = edges.as_slice()?.as_chunks().0;
        host::detached(edges.py(), rows.len() < 4096, |_| {
            text::write(rows, weights, delimiter, offset, cpu)
        })
    }
    let weights = weights.as_ref().map_or(Ok(&[][..]), |weights| weights.as_slice())?;
    let style = (weights, delimiter as u8, offset, Cpu { threads, vector: false });
    let parts = match edges.extract() {
        Ok(narrow) => write::<i32>(narrow, style),
        Err(_) => write::<i64>(edges.extract()?, style),
    }?;
    Ok(parts.iter().map(|part| PyBytes::new(edges.py(), part)).collect())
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
    let table =
        host::detached(py, false, |pulse| text::read::<I>(data, layout, labels.as_mut(), pulse))?;
    let found = |labels: Labels| labels.found.into_iter().map(|(label, line)| (label.into(), line));
    Ok(table.map(|table| {
        let edges = table.edges.into_flattened().into_pyarray(py).into_any();
        (edges, table.weights.into_pyarray(py), labels.map(|labels| found(labels).collect()))
    }))
}
