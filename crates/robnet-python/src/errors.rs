//! The library's errors as the package's exceptions.

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::prelude::*;
use robnet::ErrorKind;

pyo3::import_exception!(robnet._errors, InputError);
pyo3::import_exception!(robnet._errors, SolverError);
pyo3::import_exception!(robnet._errors, CheckError);

pub fn input(error: impl Display) -> PyErr {
    InputError::new_err(error.to_string())
}

pub fn of(error: robnet::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => input(error),
        ErrorKind::Check => CheckError::new_err(error.to_string()),
        _ => SolverError::new_err(error.to_string()),
    }
}

/// The result of `work`. A panic becomes an ordinary exception.
pub fn caught<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    let defect = |panic: Box<dyn Any + Send>| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        SolverError::new_err(format!("robnet has a defect: {}", text.unwrap_or("it panicked")))
    };
    catch_unwind(AssertUnwindSafe(work)).map_err(defect)?
}

/// The same, while other Python threads run.
pub fn detached<T: Send>(py: Python, work: impl FnOnce() -> Result<T, robnet::Error> + Send) -> PyResult<T> {
    py.detach(|| caught(|| work().map_err(of)))
}
