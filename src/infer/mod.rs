//! The likelihood of a network's growth, and its derivatives, in one pass over its history.
//!
//! The log-likelihood is the sum of log(mass) - log(total mass) over the draws. The first part needs
//! only counts of the draws. The second is worked out here. Its derivative by any factor of the
//! masses is that factor's *exposure*: the sum, over the draws, of the rest of those masses over the
//! total.
//!
//! With moves or groups a first pass notes the total at each draw. The [`mixture`] then says what part
//! the preference has in each draw, and a second pass weighs the draws by that.

pub mod aged;
pub mod by_degree;
pub mod by_node;
pub mod draws;
pub mod excluded;
pub mod grid;
pub mod history;
pub mod mixture;
pub mod moves;
pub mod steps;
mod sums;
