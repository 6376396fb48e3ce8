//! The mass of a node: its preference, times the factors of its age and its group.

pub mod aging;
pub mod curve;
pub mod factors;
pub mod groups;
pub mod lookahead;
pub mod powers;
pub mod preference;
pub mod simplify;
pub mod table;
pub mod values;
pub mod weights;
