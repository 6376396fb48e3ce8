//! The mass of a node: its preference, times the factor of its age.

pub mod aging;
pub mod batched;
pub mod factors;
pub mod powers;
pub mod preference;
pub mod simplify;
pub mod table;
pub mod values;
