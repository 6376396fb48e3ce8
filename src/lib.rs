//! Exact growth of networks under any preferential attachment rule.
//!
//! A checked [`engine::Plan`] becomes an [`engine::Engine`], which writes edges in chunks.
//!
//! | Module | Job |
//! |---|---|
//! | [`schedule`] | what each step sets out to do |
//! | [`model`] | the growth rules, and the engine that applies them step by step |
//! | [`sampler`] | one draw at a time, for those rules |
//! | [`heap`], [`treap`], [`bands`] | the [`index`]es of per-node masses that samplers use |
//! | [`batch`] | the fast engines: edge copying and degree classes |
//! | [`preference`], [`aging`], [`affine`] | masses |
//! | [`text`] | edge lists as text |
//! | `python` | the binding, behind the feature of that name |

#[cfg(not(target_pointer_width = "64"))]
compile_error!("edge counts and random positions need a 64-bit usize");

pub mod affine;
pub mod aging;
pub mod bands;
pub mod batch;
pub mod engine;
pub mod error;
pub mod heap;
pub mod index;
mod memory;
pub mod model;
pub mod parallel;
pub mod preference;
pub mod pulse;
#[cfg(feature = "python")]
mod python;
pub mod random;
pub mod sampler;
pub mod schedule;
pub mod text;
pub mod treap;
mod urn;
pub mod wide;
