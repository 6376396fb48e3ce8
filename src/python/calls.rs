//! The only way in which the core runs Python code.
//!
//! Before version 3.14, Python ends a daemon thread that wants the GIL during shutdown with
//! `pthread_exit`, which unwinds its stack. Rust's destructors would then run without the GIL, and
//! abort the process. So the unwinding stops here, and the thread sleeps until the process ends, as
//! it does by itself from 3.14 on.

use std::ffi::c_int;
use std::hint::black_box;
use std::mem::{forget, transmute};

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;

pub fn sleep_until_exit() -> ! {
    loop {
        std::thread::park();
    }
}

struct StopsUnwinding;

impl Drop for StopsUnwinding {
    fn drop(&mut self) {
        sleep_until_exit()
    }
}

/// `work` must call through a pointer that may unwind, and that the compiler cannot see through.
#[inline(always)]
fn guarded<T>(work: impl FnOnce() -> T) -> T {
    let guard = StopsUnwinding;
    let result = work();
    forget(guard);
    result
}

/// Calls with the arguments up to the first `None`. Unlike PyO3's calls under the stable ABI of
/// Python 3.11 it makes no tuple, which would cost a quarter as much as a short function.
pub fn call<'py>(
    callable: &Bound<'py, PyAny>,
    arguments: [Option<Bound<PyAny>>; 2],
) -> PyResult<Bound<'py, PyAny>> {
    type Call = unsafe extern "C-unwind" fn(*mut PyObject, ...) -> *mut PyObject;
    let end = std::ptr::null_mut::<PyObject>();
    let [a, b] = arguments.each_ref().map(|argument| argument.as_ref().map_or(end, Bound::as_ptr));
    // SAFETY: the types of the function differ only in that ours may unwind. The `Bound`s prove that
    // the thread is attached and keep the objects alive. The list ends with a null, and the call
    // returns a new reference, or null with an exception set.
    unsafe {
        let call: Call = transmute(black_box(ffi::PyObject_CallFunctionObjArgs as *const ()));
        Bound::from_owned_ptr_or_err(callable.py(), guarded(|| call(callable.as_ptr(), a, b, end)))
    }
}

pub fn call0<'py>(callable: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    call(callable, [None, None])
}

pub fn call1<'py>(
    callable: &Bound<'py, PyAny>,
    argument: impl IntoPyObject<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    let argument = pyo3::IntoPyObjectExt::into_bound_py_any(argument, callable.py())?;
    call(callable, [Some(argument), None])
}

/// Runs the handlers of signals. From Python 3.12 on, this may run finalisers too.
pub fn check_signals(py: Python) -> PyResult<()> {
    type Check = unsafe extern "C-unwind" fn() -> c_int;
    // SAFETY: the types differ only in that ours may unwind, and the thread is attached.
    let status = unsafe {
        let check: Check = transmute(black_box(ffi::PyErr_CheckSignals as *const ()));
        guarded(|| check())
    };
    if status == 0 { Ok(()) } else { Err(PyErr::fetch(py)) }
}

/// Whether the caller runs during shutdown, in a finaliser. No other thread can get the GIL then.
pub fn is_shutting_down(_: Python) -> bool {
    // SAFETY: this reads a flag, and may be called at any time.
    unsafe { ffi::Py_IsInitialized() == 0 }
}
