//! How to solve.

use robnet_core::Settings;
use robnet_lp::{Solver, Stop};

/// A way to find the paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The cheapest method that is exact for the problem.
    #[default]
    Auto,
    /// Section 3.2: one shortest path under modified weights. All periods but one must have a single route.
    ShortestPath,
    /// Section 3.1: the linearised relaxation, whose cycles are then dropped.
    Relaxation,
    /// The whole MILP, with cycle cuts as they are needed.
    Cuts,
}

/// The method and its limits.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The MILP back end.
    pub solver: Solver,
    /// When to return the best plan so far.
    pub stop: Stop,
}

impl Options {
    /// The default options for `method`.
    pub fn new(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

impl From<Settings> for Options {
    fn from(Settings { stop, .. }: Settings) -> Self {
        Self { stop, ..Self::default() }
    }
}
