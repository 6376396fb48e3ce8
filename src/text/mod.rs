//! Edge lists as text. The caller works out the encoding and the layout.

mod deflate;
mod fields;
mod read;
mod weights;
mod write;

pub use deflate::deflate;
pub use fields::split;
pub use read::{Labels, Layout, Table, read};
pub use write::{WIDEST_ROW, write};
