//! Exact growth of networks under any preferential attachment rule.
//!
//! A checked [`plan::Plan`] goes to [`choose::choose`], which starts an [`engine::Engine`], which
//! writes edges in chunks. *The host* is the program that calls this crate, usually Python.
//!
//! Each module uses only those in the rows below its own:
//!
//! | Modules | Job |
//! |---|---|
//! | `python` | the binding, behind the feature of that name |
//! | [`many`] | many networks of one model, on all threads |
//! | [`choose`] | asks each method whether it can serve a plan, and at what cost in memory |
//! | [`bulk`] | the engines that make many edges at once |
//! | [`model`] | the engine that applies a growth rule step by step |
//! | [`sampler`] | one draw at a time, for those rules |
//! | [`affine`], [`heap`], [`treap`] | the law of edge copying; the indexes of masses |
//! | [`plan`], `urn` | what a run is asked to do; draws among a few groups |
//! | [`engine`], [`index`], [`mass`], [`schedule`], [`text`] | traits, masses, steps, edge lists |
//! | [`clock`] | the time of each step |
//! | [`twin`] | networks like a real one |
//! | [`formula`], [`adjacency`], [`edge_index`], [`graph`], [`infer`] | formulas, results, measures, fits |
//! | [`base`], [`method`] | ids and edges, errors, memory, threads, random numbers; features |

#[cfg(not(target_pointer_width = "64"))]
compile_error!("edge counts and random positions need a 64-bit usize");

pub mod adjacency;
pub mod affine;
pub mod base;
pub mod bulk;
pub mod choose;
pub mod clock;
pub mod edge_index;
pub mod engine;
pub mod formula;
pub mod graph;
pub mod heap;
pub mod index;
pub mod infer;
pub mod many;
pub mod mass;
pub mod method;
pub mod model;
pub mod plan;
#[cfg(feature = "python")]
mod python;
pub mod sampler;
pub mod schedule;
pub mod text;
pub mod treap;
pub mod twin;
mod urn;
