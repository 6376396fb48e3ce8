//! Who is drawn, one draw at a time.

mod aged;
mod chosen;
mod degrees;
mod endpoints;
mod indexed;
mod recent;

use crate::affine::Affine;
use crate::aging::Aging;
use crate::bands::Bands;
use crate::engine::{Id, Method, Side};
use crate::error::{Result, invalid};
use crate::heap::Heap;
use crate::pulse::Pulse;
use crate::random::Key;
use crate::treap::{Priority, Sort, Treap};
use aged::Aged;
pub use chosen::Chosen;
use degrees::Degrees;
use endpoints::{Endpoints, Ends};
use indexed::Indexed;
use recent::Recent;

pub trait Sampler: Send {
    /// Counts an edge toward the degrees of its ends.
    fn count(&mut self, edge: [usize; 2], weight: f64) -> Result<()>;

    /// Draws one of the nodes below `present` and outside `avoid`: in proportion to mass, or
    /// uniformly if none of them has any. Masses are evaluated no sooner than here.
    ///
    /// Once avoided, a node stays out until an edge is counted toward its degree.
    fn draw(&mut self, present: usize, avoid: &Chosen, pulse: &mut Pulse) -> Result<usize>;
}

/// `most_per_step` bounds the edges of one step. Only copying under aging needs it.
pub fn build<I: Id>(
    side: Side,
    n: usize,
    most_edges: usize,
    most_per_step: usize,
    key: Key,
    pulse: &mut Pulse,
) -> Result<Box<dyn Sampler>> {
    let (Side { view, method, preference, aging }, random) = (side, key.child(0).stream());
    let aging = aging.map(|curve| Aging::new(curve, n - 1, pulse)).transpose()?;
    if method == Method::Copy {
        let law = Affine::new(preference, &[], 0, n, pulse)?;
        let ends = Ends::<I>::new(view, most_edges)?;
        return Ok(match aging {
            None => Box::new(Endpoints::new(law, ends, random)),
            Some(aging) => {
                Box::new(Recent::new(law, ends, aging, most_per_step, n, random, pulse)?)
            }
        });
    }
    let degrees = Degrees::new(view, preference, n)?;
    // The index is generic over its mass type, which differs between the two arms.
    macro_rules! over {
        ($index:expr) => {
            match aging {
                None => Box::new(Indexed::new($index?, degrees, random)),
                Some(aging) => Box::new(Aged::new($index?, degrees, aging, n, random)?),
            }
        };
    }
    let own = key.child(1).stream();
    Ok(match method {
        Method::Heap => over!(Heap::new(n, own)),
        Method::Treap => over!(Treap::new(n, Sort::Id, Priority::Random, own)),
        Method::Bands => over!(Bands::new(n, own)),
        Method::Copy | Method::Classes => return invalid("degree classes work on batches only"),
    })
}
