//! A list of labels, turned into [`LabelFields`].

use std::collections::HashSet;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use super::host;
use crate::text::{LabelFields, Reading, reading_of};

#[pyclass(frozen)]
pub struct Fields {
    pub(super) fields: LabelFields,
    /// How many labels are text, how many of those a reader may take for numbers, and how many it
    /// does not give back as they are.
    #[pyo3(get)]
    n_texts: usize,
    #[pyo3(get)]
    n_like_numbers: usize,
    #[pyo3(get)]
    n_changed: usize,
}

#[pymethods]
impl Fields {
    /// Each label is a text, or the bytes of a number. `missing` has the texts that name no node.
    #[new]
    fn new(
        labels: &Bound<PyList>,
        delimiter: Option<char>,
        missing: HashSet<String>,
        prefix: String,
        first_new: u64,
    ) -> PyResult<Self> {
        let fields = LabelFields::new(delimiter.map(|sign| sign as u8), prefix, first_new);
        let mut made = Self { fields, n_texts: 0, n_like_numbers: 0, n_changed: 0 };
        let mut starts_a_missing = [false; 256];
        for first in missing.iter().filter_map(|text| text.bytes().next()) {
            starts_a_missing[usize::from(first)] = true;
        }
        let longest_missing = missing.iter().map(String::len).max().unwrap_or(0);
        for label in labels {
            let pushed = if let Ok(text) = label.cast::<PyString>() {
                let text = text.to_str()?;
                let may_be_missing = text.len() <= longest_missing
                    && text.bytes().next().is_none_or(|first| starts_a_missing[usize::from(first)]);
                let reading = match may_be_missing && missing.contains(text) {
                    true => Reading::Changed,
                    false => reading_of(text),
                };
                made.n_texts += 1;
                made.n_like_numbers += usize::from(reading == Reading::MaybeAsNumber);
                made.n_changed += usize::from(reading == Reading::Changed);
                made.fields.push_text(text)
            } else {
                made.fields
                    .push_number(&String::from_utf8_lossy(label.cast::<PyBytes>()?.as_bytes()))
            };
            pushed?;
        }
        Ok(made)
    }

    #[getter]
    fn widest(&self) -> usize {
        self.fields.widest()
    }

    fn may_repeat(&self, py: Python) -> PyResult<bool> {
        host::detached(py, false, |_| self.fields.may_repeat())
    }

    fn tolist(&self) -> Vec<&[u8]> {
        (0..self.fields.given()).map(|node| self.fields.field(node)).collect()
    }
}
