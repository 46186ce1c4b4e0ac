//! When long work must end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A deadline, flags that another thread can raise, or both. The default never stops.
///
/// Clones share the deadline, so one value bounds a whole sequence of solves.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    deadline: Option<Instant>,
    flags: Vec<Arc<AtomicBool>>,
}

impl Stop {
    /// Never stops.
    pub fn never() -> Self {
        Self::default()
    }

    /// Stops `limit` from now.
    pub fn after(limit: Duration) -> Self {
        Self::never().or_after(limit)
    }

    /// Also stops `limit` from now.
    pub fn or_after(mut self, limit: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        self
    }

    /// Also stops once `flag` is true.
    pub fn or_when(mut self, flag: Arc<AtomicBool>) -> Self {
        self.flags.push(flag);
        self
    }

    /// Also stops when `share` of the time that now remains has passed, which leaves the rest for later work.
    pub fn share(&self, share: f64) -> Self {
        self.remaining().map_or_else(|| self.clone(), |left| self.clone().or_after(left.mul_f64(share.clamp(0.0, 1.0))))
    }

    /// Whether the work must end now.
    pub fn is_due(&self) -> bool {
        self.remaining() == Some(Duration::ZERO) || self.flags.iter().any(|flag| flag.load(Ordering::Relaxed))
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether there is neither a deadline nor a flag.
    pub fn is_never(&self) -> bool {
        self.deadline.is_none() && self.flags.is_empty()
    }
}
