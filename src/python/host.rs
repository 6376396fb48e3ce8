//! Leaving the interpreter, and coming back to it for signals and for the user's functions.

use std::cell::Cell;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::ffi;
use pyo3::prelude::*;

use super::calls;
use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;

/// How long a run goes without looking for signals or reporting progress.
pub const SLICE: Duration = Duration::from_millis(30);
/// Work that has overrun its slice by this much reminds the package, so that a deadline holds.
const OVERDUE: Duration = Duration::from_millis(250);
/// After this many calls in a row that each follow closely on the last, the GIL is kept.
const STREAK: usize = 64;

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
/// the GIL for the rest of the slice. So does a streak of calls, for which taking it would cost as
/// much as the function. The interpreter still shares it out while the function runs.
struct HeldGil(ffi::PyGILState_STATE);

thread_local! {
    static HELD_GIL: Cell<Option<HeldGil>> = const { Cell::new(None) };
    /// When the last call returned, and the length of its streak.
    static LAST_CALL: Cell<Option<(Instant, usize)>> = const { Cell::new(None) };
}

impl HeldGil {
    fn take() -> Self {
        // SAFETY: this thread has just returned from the interpreter, so it has a state there. If
        // shutdown has begun since, PyO3's wrapper puts it to sleep.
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
    detached_with_reminders(py, keep_gil, None, work)
}

pub fn detached_with_reminders<T: Send>(
    py: Python,
    keep_gil: bool,
    remind: Option<&Py<PyAny>>,
    work: impl FnOnce(&mut Interrupt) -> Result<T> + Send,
) -> PyResult<T> {
    let watched = || {
        let (_section, started) = (Section(HELD_GIL.take()), Instant::now());
        let mut checked = started;
        let mut check = || {
            if checked.elapsed() >= SLICE {
                HELD_GIL.set(None);
                let remind = remind.filter(|_| started.elapsed() >= OVERDUE);
                call_from_any_thread(|py| {
                    remind.map(|remind| calls::call0(remind.bind(py))).transpose().map(drop)
                })?;
                checked = Instant::now();
            }
            Ok(())
        };
        work(&mut Interrupt::new(&mut check))
    };
    Ok(if keep_gil || calls::is_shutting_down(py) { watched() } else { py.detach(watched) }?)
}

/// Calls into Python from the thread that runs `detached`. It may keep the GIL, so the work must
/// not go on to wait for a thread that needs it.
pub fn call<T>(work: impl FnOnce(Python) -> PyResult<T>) -> Result<T> {
    if let Some(held) = HELD_GIL.take() {
        HELD_GIL.set(Some(held));
        return attached(work);
    }
    let (asked, mut waited) = (Instant::now(), Duration::ZERO);
    let result = call_from_any_thread(|py| {
        waited = asked.elapsed();
        work(py)
    });
    let recent = LAST_CALL.get().filter(|&(ended, _)| asked - ended < Duration::from_micros(5));
    let streak = recent.map_or(1, |(_, streak)| streak + 1);
    LAST_CALL.set(Some((Instant::now(), streak)));
    if waited > Duration::from_millis(1) || streak >= STREAK {
        HELD_GIL.set(Some(HeldGil::take()));
    }
    result
}

/// Calls into Python, and does not keep the GIL.
pub fn call_from_any_thread<T>(work: impl FnOnce(Python) -> PyResult<T>) -> Result<T> {
    attached(|py| calls::check_signals(py).and_then(|()| work(py)))
}

/// A thread that finds the interpreter gone has nobody to return to.
#[inline(always)]
fn attached<T>(work: impl FnOnce(Python) -> PyResult<T>) -> Result<T> {
    Python::try_attach(work).unwrap_or_else(|| calls::sleep_until_exit()).map_err(wrap)
}

fn wrap(error: PyErr) -> Box<Error> {
    Box::new(Error::Host(Box::new(error)))
}
