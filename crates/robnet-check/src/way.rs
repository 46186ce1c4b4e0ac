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

    /// An even mix of `hops`, each a resource with its delay and the way on from there.
    pub fn even_mix(hops: &[(ResourceId, f64, &Self)]) -> Self {
        let part = (hops.len() as f64).recip();
        let mut shares = Vec::new();
        // Most nodes have one hop or two, which then take one pass.
        for pair in hops.chunks(2) {
            let (first, second) = (&pair[0].2.shares, pair.get(1).map_or(&[][..], |hop| &hop.2.shares));
            let mut both = Vec::with_capacity(first.len() + second.len() + hops.len());
            side_by_side(first, second, |resource, own, other| both.push((resource, part * (own + other))));
            if shares.is_empty() {
                shares = both;
            } else {
                let earlier = std::mem::take(&mut shares);
                side_by_side(&earlier, &both, |resource, own, other| shares.push((resource, own + other)));
            }
        }
        // No way that leads on from a node comes back to one of that node's own links.
        for &(resource, ..) in hops {
            shares.insert(shares.partition_point(|entry| entry.0 < resource), (resource, part));
        }
        Self { shares, delay: hops.iter().map(|(_, delay, onward)| delay + onward.delay).fold(0.0, f64::max) }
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
