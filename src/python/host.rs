//! Leaving the interpreter, and coming back to it for signals and for the user's functions.

use std::cell::Cell;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::ffi;
use pyo3::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;

/// How long a run goes without looking for signals or reporting progress.
pub const SLICE: Duration = Duration::from_millis(30);

impl From<Box<Error>> for PyErr {
    fn from(error: Box<Error>) -> Self {
        match *error {
            Error::Invalid(message) => PyValueError::new_err(message),
            Error::Memory(_) => PyMemoryError::new_err(error.to_string()),
            Error::Host(error) => error
                .downcast::<PyErr>()
                .map_or_else(|other| PyRuntimeError::new_err(other.to_string()), |error| *error),
        }
    }
}

/// A hold on the GIL that outlasts one call.
///
/// Beside a busy Python thread, each return to the interpreter waits out a switch interval of 5 ms,
/// which would turn a million calls of a preference into an hour. So a call that had to wait keeps
/// the GIL for the rest of the slice. The interpreter still shares it out while the function runs.
struct HeldGil(ffi::PyGILState_STATE);

thread_local! {
    static HELD_GIL: Cell<Option<HeldGil>> = const { Cell::new(None) };
}

impl HeldGil {
    fn take() -> Self {
        // SAFETY: the interpreter is initialised, as this thread has just returned from it.
        Self(unsafe { ffi::PyGILState_Ensure() })
    }
}

impl Drop for HeldGil {
    fn drop(&mut self) {
        // SAFETY: this pairs with `take` on the same thread. Both happen directly within one
        // `Section`, outside any `attach`, so every later hold on the GIL has been given up.
        unsafe { ffi::PyGILState_Release(self.0) }
    }
}

/// The span of one `detached` call. It sets aside the hold of an enclosing one, since a user's
/// function may itself start a run.
struct Section(Option<HeldGil>);

impl Drop for Section {
    fn drop(&mut self) {
        HELD_GIL.set(self.0.take());
    }
}

/// Runs `work` without the GIL. `keep_gil` is for work that is shorter than the wait to get it back.
pub fn detached<T: Send>(
    py: Python,
    keep_gil: bool,
    work: impl FnOnce(&mut Interrupt) -> Result<T> + Send,
) -> PyResult<T> {
    let watched = || {
        let (_section, mut checked) = (Section(HELD_GIL.take()), Instant::now());
        let mut check = || {
            if checked.elapsed() >= SLICE {
                HELD_GIL.set(None);
                Python::attach(|py| py.check_signals()).map_err(wrap)?;
                checked = Instant::now();
            }
            Ok(())
        };
        work(&mut Interrupt::new(&mut check))
    };
    Ok(if keep_gil { watched() } else { py.detach(watched) }?)
}

/// Calls into Python from the thread that runs `detached`.
pub fn call<T>(work: impl FnOnce(Python) -> PyResult<T>) -> Result<T> {
    let asked = Instant::now();
    let (waited, result) =
        Python::attach(|py| (asked.elapsed(), py.check_signals().and_then(|()| work(py))));
    if waited > Duration::from_millis(1) {
        HELD_GIL.set(Some(HELD_GIL.take().unwrap_or_else(HeldGil::take)));
    }
    result.map_err(wrap)
}

fn wrap(error: PyErr) -> Box<Error> {
    Box::new(Error::Host(Box::new(error)))
}
