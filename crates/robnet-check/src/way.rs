//! How one unit of traffic gets from one node to another.

use robnet_graph::ResourceId;

#[derive(Clone, Default)]
pub(crate) struct Way {
    /// Its share on each resource, in their order.
    pub shares: Vec<(ResourceId, f64)>,
    /// Of its slowest path.
    pub delay: f64,
}

impl Way {
    /// The way with these `shares`, which may name a resource several times.
    pub fn of(mut shares: Vec<(ResourceId, f64)>, delay: f64) -> Self {
        shares.sort_by_key(|entry| entry.0);
        let total = |same: &[(ResourceId, f64)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
        Self { shares: shares.chunk_by(|a, b| a.0 == b.0).map(total).collect(), delay }
    }
}

/// Tells `visit` each resource of either list, in order, with its share in the `first` and in the `second`.
#[inline]
pub(crate) fn side_by_side(
    mut first: &[(ResourceId, f64)],
    mut second: &[(ResourceId, f64)],
    mut visit: impl FnMut(ResourceId, f64, f64),
) {
    while let ([a, after_a @ ..], [b, after_b @ ..]) = (first, second) {
        let resource = a.0.min(b.0);
        let (in_first, in_second) = (a.0 == resource, b.0 == resource);
        visit(resource, if in_first { a.1 } else { 0.0 }, if in_second { b.1 } else { 0.0 });
        first = if in_first { after_a } else { first };
        second = if in_second { after_b } else { second };
    }
    for &(resource, share) in first {
        visit(resource, share, 0.0);
    }
    for &(resource, share) in second {
        visit(resource, 0.0, share);
    }
}
