//! Edge lists as text. The caller works out the encoding and the layout.

mod deflate;
mod fields;
mod labels;
mod layout;
mod numbers;
mod read;
mod times;
mod write;

pub use deflate::deflate;
pub use fields::split;
pub use labels::{LabelFields, Reading};
pub use layout::Layout;
pub use read::{Labels, Table, read};
pub use times::since_1970;
pub use write::{Column, Style, write, write_lists};
