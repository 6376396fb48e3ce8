//! The package's arrays of values.

use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use super::host;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::list::List;
use crate::base::memory::reserved;
use crate::mass::values::Values;

/// This many floats are copied sooner than the GIL is won back.
const PART: usize = 1 << 16;

pub fn values(value: &Bound<PyAny>) -> PyResult<Values> {
    if let Ok(constant) = value.cast::<PyFloat>() {
        return Ok(Values::Constant(constant.value()));
    }
    let lent: List = lent(value)?;
    host::detached(value.py(), lent.len() <= PART, |interrupt| Values::per_node(lent, interrupt))
}

pub fn lent<T: Element>(array: &Bound<PyAny>) -> PyResult<List<T>> {
    let borrowed: PyReadonlyArray1<T> = array.extract()?;
    // SAFETY: the array is the package's own. It is read-only, or not shown to the user before the
    // run is over, and the package neither writes nor resizes it.
    Ok(unsafe { List::lent(borrowed.as_slice()?, Box::new(array.clone().unbind())) })
}

pub fn floats(array: &Bound<PyAny>) -> PyResult<Vec<f64>> {
    let borrowed: PyReadonlyArray1<f64> = array.extract()?;
    copy(array.py(), borrowed.as_slice()?)
}

pub fn copy<T: Copy + Send + Sync>(py: Python, values: &[T]) -> PyResult<Vec<T>> {
    let copy = |interrupt: &mut Interrupt| -> Result<_> {
        let mut copy = reserved(values.len())?;
        for part in values.chunks(PART) {
            interrupt.check()?;
            copy.extend_from_slice(part);
        }
        Ok(copy)
    };
    host::detached(py, values.len() <= PART, copy)
}

/// Evaluates the body with the ids of an array, which have 4 or 8 bytes.
macro_rules! with_ids {
    ($array:expr, |$ids:ident| $body:expr) => {
        with_ids!($array, PyReadonlyArrayDyn, as_slice, $ids, $body)
    };
    ($array:expr, |mut $ids:ident| $body:expr) => {
        with_ids!($array, PyReadwriteArrayDyn, as_slice_mut, $ids, $body)
    };
    ($array:expr, $borrow:ident, $slice:ident, $ids:ident, $body:expr) => {
        if let Ok(narrow) = &mut $array.extract::<numpy::$borrow<i32>>() {
            let $ids = narrow.$slice()?;
            $body
        } else {
            let wide = &mut $array.extract::<numpy::$borrow<i64>>()?;
            let $ids = wide.$slice()?;
            $body
        }
    };
}

pub(super) use with_ids;
