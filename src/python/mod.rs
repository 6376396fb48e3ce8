//! `quicknet._core`: convert, detach, hand over. The Python package checks all input first.

mod adjacency;
mod arrays;
mod calls;
mod clock;
mod drawing;
mod edge_index;
mod formula;
mod graph;
mod host;
mod infer;
mod labels;
mod networkx;
mod plan;
mod questions;
mod run;
mod shards;
mod side;
mod text;
mod twin;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

/// The CRC-32 of zlib, several times sooner.
#[pyfunction]
fn crc32(py: Python, bytes: PyReadonlyArray1<u8>, so_far: u32) -> PyResult<u32> {
    let (bytes, mut hasher) = (bytes.as_slice()?, crc32fast::Hasher::new_with_initial(so_far));
    host::detached(py, bytes.len() < 1 << 20, |_| {
        hasher.update(bytes);
        Ok(hasher.finalize())
    })
}

#[pymodule(gil_used = true)]
mod _core {
    use numpy::{PyArray1, PyArrayMethods};
    use pyo3::prelude::*;

    /// The first use of an array runs Python code, which must not happen outside `calls`.
    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        module.py().import("numpy")?;
        PyArray1::from_slice(module.py(), &[0.0]).try_readonly()?;
        Ok(())
    }

    #[pymodule_export]
    use super::{
        adjacency::{Sorter, add_degrees, mark_nodes},
        clock::{steps_of_nodes, time_steps},
        crc32,
        drawing::{draw_for_each, draw_into, permute},
        edge_index::{edge_index, grow_batch},
        formula::Expression,
        graph::{communities, core_numbers, count_triangles},
        infer::{
            AgeGrid, History, excluded_exposures, excluded_totals, mark_steps, move_chances,
            read_history, score_mixture,
        },
        labels::Fields,
        networkx::fill_networkx,
        questions::{can_count, explain, foresee, massless, most_edges},
        run::{Run, SmallRuns, count_degrees},
        shards::ShardIndex,
        text::{deflate, format_lists, format_rows, iso_dates, parse_rows, split_fields},
        twin::{Lift, grow_twin},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
