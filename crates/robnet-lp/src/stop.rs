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

    /// Whether the work must end now.
    pub fn is_due(&self) -> bool {
        self.remaining() == Some(Duration::ZERO) || self.flags.iter().any(|flag| flag.load(Ordering::Relaxed))
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn is_never(&self) -> bool {
        self.deadline.is_none() && self.flags.is_empty()
    }
}
