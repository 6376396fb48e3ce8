//! The tuples of `quicknet._run.plan`, turned into a [`Plan`].

use std::sync::Arc;

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::{copy, floats};
use super::calls;
use super::clock::{self, ClockArgs};
use super::drawing::LawArgs;
use super::side::{self, SideArgs};
use crate::base::parallel::Cpu;
use crate::mass::groups::Groups;
use crate::plan::{Options, Plan, Size, Steps};

#[derive(FromPyObject)]
pub struct PlanArgs {
    first_node: usize,
    pub n: usize,
    has_initial: bool,
    has_isolated: bool,
    /// A number or an array; or none, and then `alpha` and `gamma` count.
    m: Option<EdgeCounts>,
    alpha: f64,
    gamma: f64,
    sides: Vec<SideArgs>,
    options: (bool, bool, bool, f64, f64, f64, Option<f64>, bool, Option<SeededLaw>),
    clock: Option<ClockArgs>,
    groups: Option<GroupArgs>,
    size: (f64, f64, f64, f64, Option<f64>),
    method: Option<String>,
    kept: Option<usize>,
    seed: u128,
    threads: Option<usize>,
    vector: bool,
    pub keep_gil: bool,
}

type SeededLaw = (LawArgs, u128);

#[derive(FromPyObject)]
enum EdgeCounts {
    Constant(usize),
    Listed(Py<PyArray1<i64>>),
}

#[derive(FromPyObject)]
struct GroupArgs {
    members: Py<PyArray1<u8>>,
    affinity: Py<PyAny>,
    reciprocity: Py<PyAny>,
}

impl GroupArgs {
    fn build(&self, py: Python) -> PyResult<Arc<Groups>> {
        let (given, affinity) = (self.members.bind(py).readonly(), floats(self.affinity.bind(py))?);
        let (count, reciprocity) = (affinity.len().isqrt(), floats(self.reciprocity.bind(py))?);
        Ok(Arc::new(Groups { count, members: copy(py, given.as_slice()?)?, affinity, reciprocity }))
    }
}

impl PlanArgs {
    /// The edges of each new node, if they vary.
    pub fn counts<'py>(&self, py: Python<'py>) -> Option<PyReadonlyArray1<'py, i64>> {
        match &self.m {
            Some(EdgeCounts::Listed(counts)) => Some(counts.bind(py).readonly()),
            _ => None,
        }
    }

    pub fn build(&self, py: Python, initial_edges: usize) -> PyResult<Plan> {
        Ok(self.unsimplified(py, initial_edges, self.n, self.seed, None)?.simplified()?)
    }

    pub fn unsimplified(
        &self,
        py: Python,
        initial_edges: usize,
        n: usize,
        seed: u128,
        sides: Option<&[SideArgs]>,
    ) -> PyResult<Plan> {
        let steps = match &self.m {
            None => Steps::Mixed { alpha: self.alpha, gamma: self.gamma },
            Some(EdgeCounts::Constant(m)) => Steps::Constant(*m),
            Some(EdgeCounts::Listed(_)) => Steps::Varying,
        };
        let (
            self_loops,
            multi_edges,
            isolated_nodes,
            reciprocity,
            triad,
            edge_steps,
            window,
            notes_steps,
            ref weights,
        ) = self.options;
        let weights = weights.as_ref().map(|(law, seed)| law.weights(py, *seed)).transpose()?;
        let (nodes, edges, edges_per_node, widest_step, chunk) = self.size;
        let groups = self.groups.as_ref().map(|groups| groups.build(py)).transpose()?;
        let threads = if calls::is_shutting_down(py) { Some(1) } else { self.threads };
        Ok(Plan {
            nodes: self.first_node..n,
            has_initial: self.has_initial,
            has_isolated: self.has_isolated,
            steps,
            sides: side::build(
                py,
                sides.unwrap_or(&self.sides),
                weights.is_some(),
                groups.as_ref(),
            )?,
            options: Options {
                self_loops,
                multi_edges,
                isolated_nodes,
                reciprocity,
                triad,
                edge_steps,
                window,
                notes_steps,
                groups,
                weights,
            },
            clock: Arc::new(clock::build(py, self.clock.as_ref(), n)?),
            size: Size { nodes, edges, edges_per_node, widest_step, chunk },
            method: self.method.clone(),
            kept: self.kept,
            key: Plan::key(seed, self.first_node, initial_edges),
            cpu: Cpu { threads, vector: self.vector },
        })
    }
}
