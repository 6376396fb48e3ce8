//! The host's arrays, which the core reads in place.

/// Values that are read where their owner keeps them. A copy of the host's would add a fifth to
/// the memory of a run.
pub struct List<T = f64> {
    values: *const [T],
    _owner: Box<dyn Send + Sync>,
}

// SAFETY: the values are only read, and the owner may be sent.
unsafe impl<T: Sync> Send for List<T> {}
// SAFETY: likewise, and the owner may be shared.
unsafe impl<T: Sync> Sync for List<T> {}

impl<T> List<T> {
    /// # Safety
    ///
    /// The values must stay where and as they are for as long as `owner` lives.
    pub unsafe fn lent(values: *const [T], owner: Box<dyn Send + Sync>) -> Self {
        Self { values, _owner: owner }
    }
}

impl<T> std::ops::Deref for List<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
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
