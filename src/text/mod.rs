//! Edge lists as text. The caller works out the encoding and the layout.

mod deflate;
mod fields;
mod layout;
mod numbers;
mod read;
mod times;
mod write;

pub use deflate::deflate;
pub use fields::split;
pub use layout::Layout;
pub use read::{Labels, Table, read};
pub use write::{Column, write, write_lists};
