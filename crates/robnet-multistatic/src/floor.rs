//! The bound, which is searched for beside the refinement.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use robnet_design::Bound;

/// A bound that one thread raises and another reads.
#[derive(Clone, Default)]
pub(crate) struct Floor {
    /// The best that has been reported. The bits of non-negative floats sort as the floats do.
    reported: Arc<AtomicU64>,
    /// The best whose certificate has been handed in.
    proven: Arc<Mutex<Bound>>,
}

impl Floor {
    pub fn raise(&self, bound: f64) {
        self.reported.fetch_max(bound.max(0.0).to_bits(), Ordering::Relaxed);
    }

    pub fn prove(&self, bound: Bound) {
        self.raise(bound.value);
        self.proven.lock().expect("raising a bound does not panic").raise(bound);
    }

    pub fn take_proven(&self) -> Bound {
        std::mem::take(&mut *self.proven.lock().expect("raising a bound does not panic"))
    }

    pub fn get(&self) -> f64 {
        f64::from_bits(self.reported.load(Ordering::Relaxed))
    }
}
