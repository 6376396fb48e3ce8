//! What every other module may use. Nothing here knows of masses or models.

pub mod chosen;
pub mod edge;
pub mod error;
pub mod interrupt;
pub mod list;
pub mod memory;
pub mod pairs;
pub mod parallel;
pub mod random;
pub mod relay;
pub mod rounding;
pub mod wide;
