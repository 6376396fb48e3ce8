//! The host's arrays, which the core reads in place.

/// Floats that are read where their owner keeps them. A copy of the host's would add a fifth to
/// the memory of a run.
pub struct List {
    values: *const [f64],
    _owner: Box<dyn Send + Sync>,
}

// SAFETY: the values are only read, and the owner may be sent.
unsafe impl Send for List {}
// SAFETY: likewise, and the owner may be shared.
unsafe impl Sync for List {}

impl List {
    /// # Safety
    ///
    /// The values must stay where and as they are for as long as `owner` lives.
    pub unsafe fn lent(values: *const [f64], owner: Box<dyn Send + Sync>) -> Self {
        Self { values, _owner: owner }
    }
}

impl std::ops::Deref for List {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        // SAFETY: as `lent` was promised.
        unsafe { &*self.values }
    }
}

impl From<Vec<f64>> for List {
    fn from(values: Vec<f64>) -> Self {
        // SAFETY: moving a vector does not move its items, and nothing else can reach it.
        unsafe { Self::lent(&raw const values[..], Box::new(values)) }
    }
}
