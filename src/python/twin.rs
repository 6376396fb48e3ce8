//! The tables of a `quicknet.Twin`, and a network from them.

use bytemuck::cast_slice;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::{calls, host};
use crate::base::parallel::Cpu;
use crate::base::random::Key;
use crate::twin::{self, Tables};

type Grown<'py> = (Bound<'py, PyArray1<i32>>, Bound<'py, PyArray1<f64>>);

/// [`twin::grow`], with flat arrays. `rows` has the nodes, pairs and waits; `shares` the closure and
/// the births; `strangers` the locality and the spread.
#[pyfunction]
pub fn grow_twin<'py>(
    rows: [PyReadonlyArray1<'py, i64>; 3],
    shares: [PyReadonlyArray1<'py, f64>; 2],
    strangers: (f64, f64),
    sizes: (usize, usize),
    seed: u128,
    threads: Option<usize>,
    callbacks: (Py<PyAny>, Option<Py<PyAny>>),
) -> PyResult<Grown<'py>> {
    let (py, (report, remind)) = (rows[0].py(), callbacks);
    let tables = Tables {
        nodes: cast_slice(rows[0].as_slice()?),
        pairs: cast_slice(rows[1].as_slice()?),
        waits: cast_slice(rows[2].as_slice()?),
        closure: shares[0].as_slice()?,
        births: shares[1].as_slice()?,
        locality: strangers.0,
        spread: strangers.1,
    };
    let threads = if calls::is_shutting_down(py) { Some(1) } else { threads };
    let (edges, clocks) = host::detached_with_reminders(py, false, remind.as_ref(), |interrupt| {
        let report =
            |done| host::call_from_any_thread(|py| calls::call1(report.bind(py), done).map(drop));
        twin::grow(
            &tables,
            sizes,
            (Key::new(seed), Cpu { threads, vector: false }),
            report,
            interrupt,
        )
    })?;
    Ok((PyArray1::from_vec(py, edges.into_flattened()), PyArray1::from_vec(py, clocks)))
}
