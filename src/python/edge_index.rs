//! One network, or a batch of new ones, as an `edge_index`.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::with_ids;
use super::host;
use super::plan::PlanArgs;
use crate::base::memory::{make_room, reserved};
use crate::base::parallel::Cpu;
use crate::edge_index::Union;
use crate::many::Order;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type Given<'py, T> = PyReadonlyArray1<'py, T>;

/// Fewer ids are written sooner than the GIL is won back.
const FEW: usize = 1 << 15;

/// Its two rows, one after the other.
#[pyfunction]
pub fn edge_index<'py>(edges: &Bound<'py, PyAny>, directed: bool) -> PyResult<Array<'py, i64>> {
    let index = with_ids!(edges, |ids| {
        host::detached(edges.py(), ids.len() < FEW, |interrupt| {
            let mut union = Union::default();
            union.add(ids.as_chunks().0, 0, directed)?;
            union.write(Cpu { threads: None, vector: false }, interrupt)
        })
    });
    Ok(index?.into_pyarray(edges.py()))
}

/// The `edge_index` likewise, the first column of each network and then the total, any weight of each
/// column, and whether an affinity of 0 was overruled.
type Batch<'py> = (Array<'py, i64>, Array<'py, i64>, Array<'py, f64>, bool);

/// [`Order::grow`], or `None` if a plan needs the host.
#[pyfunction]
pub fn grow_batch<'py>(
    py: Python<'py>,
    plans: Vec<PlanArgs>,
    networks: (Given<usize>, Given<u64>, Given<usize>),
    drawn: (Vec<Given<f64>>, Given<u8>, Given<i64>),
) -> PyResult<Option<Batch<'py>>> {
    let ((kinds, seeds, firsts), (values, members, counts)) = (networks, drawn);
    let plans = plans.iter().map(|plan| plan.unsimplified(py, 0, plan.n, 0, None));
    let plans = plans.collect::<PyResult<Vec<_>>>()?;
    let order = Order {
        kinds: kinds.as_slice()?,
        seeds: seeds.as_slice()?,
        firsts: firsts.as_slice()?,
        values: values.iter().map(|it| it.as_slice()).collect::<Result<_, _>>()?,
        members: members.as_slice()?,
        counts: counts.as_slice()?,
    };
    if plans.is_empty() || plans.iter().any(|plan| order.plan(plan, 0, 0..0).is_err()) {
        return Ok(None);
    }
    let (cpu, directed) = (plans[0].cpu, plans[0].is_directed());
    let (index, starts, weights, has_overruled) = host::detached(py, false, move |interrupt| {
        let grown = order.grow(plans, cpu, interrupt)?;
        let (mut union, mut weights) = (Union::default(), Vec::new());
        let mut starts = reserved(order.kinds.len() + 1)?;
        for part in &grown {
            let mut at = 0;
            for count in &part.counts {
                interrupt.poll()?;
                let first_node = order.firsts[starts.len()];
                starts.push(union.columns as i64);
                union.add(&part.rows[at..at + count], first_node, directed)?;
                // No undirected model makes a loop, so every row has a reverse.
                let own = part.weights.get(at..at + count).unwrap_or_default();
                make_room(&mut weights, 2 * own.len())?;
                (usize::from(directed)..2).for_each(|_| weights.extend_from_slice(own));
                at += count;
            }
        }
        starts.push(union.columns as i64);
        Ok((union.write(cpu, interrupt)?, starts, weights, grown.iter().any(|it| it.has_overruled)))
    })?;
    let [index, starts] = [index, starts].map(|it| it.into_pyarray(py));
    Ok(Some((index, starts, weights.into_pyarray(py), has_overruled)))
}
