//! How to solve.

use std::fmt;

use robnet_core::{Listener, Settings, Stop};
use robnet_lp::Solver;

/// A way to find weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Annealing and the exact search in turns, or side by side on several threads.
    #[default]
    Auto,
    /// Annealing alone, unless that finds no valid weights: then the exact search helps, with a note.
    Search,
    /// The clause-learning search over paths alone.
    Exact,
    /// The paper's formulation (1) to (18).
    Milp,
    /// The paper's Algorithm 1.
    Iterative,
    /// One short annealing and the simple bounds, as a start for another method.
    Quick,
}

/// The valid inequalities of the MILP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inequalities {
    /// Subpath consistency, (19) and (20).
    pub subpath: bool,
    /// Node precedence, (21) and (22).
    pub precedence: bool,
}

impl Inequalities {
    /// The families that are true.
    pub fn new(subpath: bool, precedence: bool) -> Self {
        Self { subpath, precedence }
    }
}

impl Default for Inequalities {
    fn default() -> Self {
        Self::new(true, true)
    }
}

/// The method, its settings and the limits. Threads are those of the current rayon pool.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// For the MILP.
    pub inequalities: Inequalities,
    /// The share of the demands that the iterative method may move off the spanning tree; all by default.
    pub reroute: f64,
    /// The MILP back end. If one is named, the iterative method uses it too, and not the exact search.
    pub solver: Solver,
    /// When to return the best plan so far. Without a deadline, a search that can prove nothing ends when it stalls.
    pub stop: Stop,
    /// For the annealing.
    pub seed: u64,
    listener: Listener,
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Method::Auto)
    }
}

impl Options {
    /// The default options for `method`.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            inequalities: Inequalities::default(),
            reroute: 1.0,
            solver: Solver::Auto,
            stop: Stop::never(),
            seed: 0,
            listener: Listener::default(),
        }
    }

    /// The same options with `stop`.
    pub fn with_stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// The same options, with `listener` told the best congestion and the bound as they move.
    pub fn with_listener(self, listener: impl Fn(f64, f64) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(move |progress| listener(progress.objective, progress.bound)), ..self }
    }

    pub(crate) fn report(&self, congestion: f64, bound: f64) {
        self.listener.report(congestion, bound);
    }
}

impl From<Settings> for Options {
    fn from(Settings { stop, seed, listener, .. }: Settings) -> Self {
        Self { stop, seed, listener, ..Self::default() }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("method", &self.method)
            .field("stop", &self.stop)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
