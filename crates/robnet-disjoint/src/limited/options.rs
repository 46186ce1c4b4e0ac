//! How to solve.

use robnet_core::Settings;
use robnet_lp::{Solver, Stop};

/// A way to find the paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// For one demand, branch and bound on the Lagrangean bound, without any LP. For several, a local
    /// search and then branch and cut over the links. If a back end is named, the MILP of only those demands that turn out
    /// to matter takes its place.
    #[default]
    Auto,
    /// Section 3 of the paper, for one demand. It gives both bounds, which need not meet.
    Lagrangean,
    /// Formulation (1) to (4) on a MILP back end.
    Milp,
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
    /// For the local search.
    pub seed: u64,
}

impl Options {
    /// The default options for `method`.
    pub fn new(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

impl From<Settings> for Options {
    fn from(Settings { stop, seed, .. }: Settings) -> Self {
        Self { stop, seed, ..Self::default() }
    }
}
