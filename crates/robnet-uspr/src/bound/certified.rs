//! A bound together with its evidence.

use robnet_graph::{IdVec, ResourceId};

use crate::Certificate;

/// A load, a capacity, a price or a length for each resource.
pub(super) type Amounts = IdVec<ResourceId, f64>;

/// A bound and its evidence.
#[derive(Clone, Default)]
pub(crate) struct Certified {
    pub bound: f64,
    /// The capacities, weighted by its lengths, sum to 1 if it has any.
    pub certificate: Certificate,
}

impl Certified {
    pub(super) fn by_lengths(bound: f64, lengths: Amounts) -> Self {
        Self { bound, certificate: Certificate::new(lengths, None) }
    }

    /// The greater of the two, and this one if they are equal.
    pub fn or_better(self, other: Self) -> Self {
        if other.bound > self.bound { other } else { self }
    }
}
