//! What every routing policy can be told.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use robnet_lp::{Options, Solver, Stop};

/// Where a solve stands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The objective of the best plan so far.
    pub objective: f64,
    /// The best proven bound so far.
    pub bound: f64,
}

type Listener = dyn Fn(Progress) + Send + Sync;

/// The solver, the limits and the listener of a solve. Threads are those of the current rayon pool.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The LP back end.
    pub solver: Solver,
    /// When to return the best plan so far.
    pub stop: Stop,
    /// For methods that draw random numbers.
    pub seed: u64,
    listener: Option<Arc<Listener>>,
}

impl Settings {
    /// Any solver, no limit and no listener.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same settings with `solver`.
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The same settings with `stop`.
    pub fn with_stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// The same settings, with `listener` called after each round of a solve.
    pub fn with_listener(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Tells the listener where the solve stands.
    pub fn report(&self, objective: f64, bound: f64) {
        if let Some(listener) = &self.listener {
            listener(Progress { objective, bound });
        }
    }

    /// The options for one LP of the solve.
    pub fn lp_options(&self) -> Options {
        let mut options = Options::new().with_solver(self.solver).with_stop(self.stop.clone());
        options.threads = NonZeroUsize::new(rayon::current_num_threads()).unwrap_or(NonZeroUsize::MIN);
        options
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("solver", &self.solver)
            .field("stop", &self.stop)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
