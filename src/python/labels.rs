//! An array of labels, turned into [`LabelFields`].

use std::collections::HashSet;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyString};

use super::{calls, host};
use crate::text::{LabelFields, Reading};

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
    /// `missing` has the texts that name no node.
    #[new]
    fn new(
        labels: PyReadonlyArray1<Py<PyAny>>,
        delimiter: Option<char>,
        missing: HashSet<String>,
        prefix: String,
        first_new: u64,
    ) -> PyResult<Self> {
        let fields = LabelFields::new(delimiter.map(|sign| sign as u8), prefix, first_new);
        let mut made = Self { fields, n_texts: 0, n_like_numbers: 0, n_changed: 0 };
        let longest_missing = missing.iter().map(String::len).max().unwrap_or(0);
        let starts: Vec<u8> = missing.iter().filter_map(|text| text.bytes().next()).collect();
        let is_missing = |text: &str| {
            text.len() <= longest_missing
                && text.bytes().next().is_none_or(|first| starts.contains(&first))
                && missing.contains(text)
        };
        for label in labels.as_array() {
            let label = label.bind(labels.py());
            if let Ok(text) = label.cast::<PyString>() {
                let text = text.to_str()?;
                let reading = made.fields.push_text(text)?;
                made.n_texts += 1;
                made.n_like_numbers += usize::from(reading == Reading::MaybeAsNumber);
                made.n_changed += usize::from(reading == Reading::Changed || is_missing(text));
            } else {
                let text = calls::call1(&label.py().get_type::<PyString>().into_any(), label)?;
                let text = text.cast::<PyString>()?.to_str()?;
                if label.is_instance_of::<PyInt>() || label.is_instance_of::<PyFloat>() {
                    made.fields.push_number(text)?;
                } else {
                    made.fields.push_text(text)?;
                }
            }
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
