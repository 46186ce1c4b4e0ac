//! `robnet._robnet`: the library's requests and answers, for the Python package that wraps them.
#![cfg(feature = "python")]

mod answers;
mod errors;
mod flags;
mod jobs;
mod robust;
mod waiting;

#[pyo3::pymodule]
mod _robnet {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answers::{Assessment, Instance, Plan};
    #[pymodule_export]
    use crate::jobs::{assess, compare, estimate, fit, read, route, solve, verify};
    #[pymodule_export]
    use crate::robust::{Constraint, Expression, Model, Row, Set, Solution, total};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command(py: Python, words: Vec<OsString>) -> u8 {
        py.detach(|| robnet::cli::run(&words))
    }
}
