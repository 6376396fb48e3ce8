//! Lets the host program cancel a long loop.

use crate::error::Result;

const TICKS_PER_CHECK: usize = 4096;

/// Every loop whose length the input controls ticks a pulse, which now and then asks the host
/// whether to go on.
#[derive(Default)]
pub struct Pulse<'a> {
    check: Option<&'a mut dyn FnMut() -> Result<()>>,
    ticks: usize,
}

impl<'a> Pulse<'a> {
    pub fn new(check: &'a mut dyn FnMut() -> Result<()>) -> Self {
        Self { check: Some(check), ticks: 0 }
    }

    #[inline]
    pub fn tick(&mut self) -> Result<()> {
        self.ticks += 1;
        if self.ticks < TICKS_PER_CHECK { Ok(()) } else { self.check() }
    }

    #[cold]
    pub fn check(&mut self) -> Result<()> {
        self.ticks = 0;
        self.check.as_mut().map_or(Ok(()), |check| check())
    }
}
