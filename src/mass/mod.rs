//! The mass of a node: its preference, times the factor of its age.

pub mod aging;
pub mod preference;
pub mod values;
