//! Lets the host program cancel a long loop.

use crate::base::error::Result;

const POLLS_PER_CHECK: usize = 4096;

/// Every loop whose length the input controls polls this, which now and then asks the host
/// whether to go on.
#[derive(Default)]
pub struct Interrupt<'a> {
    check: Option<&'a mut dyn FnMut() -> Result<()>>,
    polls: usize,
}

impl<'a> Interrupt<'a> {
    pub fn new(check: &'a mut dyn FnMut() -> Result<()>) -> Self {
        Self { check: Some(check), polls: 0 }
    }

    #[inline]
    pub fn poll(&mut self) -> Result<()> {
        self.polls += 1;
        if self.polls < POLLS_PER_CHECK { Ok(()) } else { self.check() }
    }

    #[cold]
    #[inline(never)]
    pub fn check(&mut self) -> Result<()> {
        self.polls = 0;
        self.check.as_mut().map_or(Ok(()), |check| check())
    }
}
