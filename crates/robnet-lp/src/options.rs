//! How to solve a model.

use std::num::NonZeroUsize;

use crate::{Algorithm, Solver, Stop};

/// How to solve a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The back end.
    pub solver: Solver,
    /// The family of methods.
    pub algorithm: Algorithm,
    /// When to give up.
    pub stop: Stop,
    /// Whether the solution must have duals.
    pub duals: bool,
    /// Whether to scale the model first. On by default.
    pub scale: bool,
    /// The relative accuracy that an interior-point method aims for; 1e-9 by default.
    pub tolerance: f64,
    /// Whether a point that misses rows, such as the last of an interior-point method that failed, is returned
    /// as approximate, for a caller that repairs it and its duals. Otherwise it is a failure.
    pub inexact: bool,
    /// The most threads for one solve; one by default.
    pub threads: NonZeroUsize,
    /// A feasible value for each variable, from which a search over integers starts.
    pub start: Option<Vec<f64>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            solver: Solver::Auto,
            algorithm: Algorithm::Auto,
            stop: Stop::never(),
            duals: false,
            scale: true,
            tolerance: 1e-9,
            inexact: false,
            threads: NonZeroUsize::MIN,
            start: None,
        }
    }
}

impl Options {
    /// Any back end, no limit and no duals.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same options with `solver`.
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The same options with `algorithm`.
    pub fn with_algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The same options with `stop`.
    pub fn with_stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// The same options, asking for duals.
    pub fn with_duals(self) -> Self {
        Self { duals: true, ..self }
    }
}
