//! What every solve can be told, and what it tells back.

use std::fmt;
use std::sync::Arc;

use crate::Stop;

/// Where a solve stands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The objective of the best plan so far.
    pub objective: f64,
    /// The best proven bound so far.
    pub bound: f64,
}

/// A function that is told the progress of a solve, from any thread. The default is deaf.
#[derive(Clone, Default)]
pub struct Listener(Option<Arc<dyn Fn(Progress) + Send + Sync>>);

impl Listener {
    /// The listener that calls `hear`.
    pub fn new(hear: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(hear)))
    }

    /// Tells it the best `objective` and `bound` so far.
    pub fn report(&self, objective: f64, bound: f64) {
        if let Some(hear) = &self.0 {
            hear(Progress { objective, bound });
        }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Listener").finish_non_exhaustive()
    }
}

/// The settings that mean the same for every problem. Threads are those of the current rayon pool.
///
/// The options of each problem's crate are made `From` these, and add the method and the LP back end.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// When to return the best plan so far.
    pub stop: Stop,
    /// For methods that draw random numbers.
    pub seed: u64,
    /// Who is told the progress, by methods that make it in rounds.
    pub listener: Listener,
}

impl Settings {
    /// The settings with `stop` and `seed`, and no listener.
    pub fn new(stop: Stop, seed: u64) -> Self {
        Self { stop, seed, listener: Listener::default() }
    }
}
