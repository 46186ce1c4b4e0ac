//! Good prices for a large network, long before the LP has any.
//!
//! It lowers the sum of exp(sharpness × fullness / congestion) over the links, by Frank and Wolfe's method on one source
//! at a time: a part of the source's traffic moves onto its shortest-path tree, under the terms of that sum as prices.
//! The mean prices of a sweep over the sources give a bound. They blur the fullest links with the nearly full ones,
//! so the sharpness grows whenever that blur is most of the gap.

use robnet_core::Stop;

use super::{Amounts, Certified, Sources};

/// A sweep costs two shortest-path trees per source, and later ones gain little.
const MOST_SWEEPS: usize = 80;

/// The descent leaves the last of the gap, this share of it, to the LP.
const CLOSE: f64 = 0.005;

/// At first a link at half the congestion still has a fiftieth of the top price, so all traffic spreads out.
const FIRST_SHARPNESS: f64 = 8.0;

/// Sharper prices shorten the steps, so the sharpness grows only by this factor at a time.
const SHARPENING: f64 = 1.5;

/// The halvings that find how much of a source's traffic should move.
const HALVINGS: usize = 10;

/// The best bound on the way from these `flows`, each source's loads, which it leaves at the last point.
pub(super) fn descend(sources: &Sources, flows: &mut [Amounts], stop: &Stop) -> Certified {
    let capacities = &sources.capacities;
    let mut fullness = Amounts::filled(capacities.len(), 0.0);
    for (id, load) in flows.iter().flat_map(Amounts::entries).filter(|entry| *entry.1 > 0.0) {
        fullness[id] += load / capacities[id];
    }
    let (mut best, mut sharpness) = (Certified::default(), FIRST_SHARPNESS);
    for _ in 0..MOST_SWEEPS {
        let mut mean = Amounts::filled(capacities.len(), 0.0);
        for (source, flow) in flows.iter_mut().enumerate() {
            if stop.is_due() {
                return best;
            }
            let top = greatest(&fullness);
            let price = |full: f64| (sharpness * (full / top - 1.0)).exp();
            let lengths = sources.lengths(&fullness.iter().map(|&full| price(full)).collect());
            mean.iter_mut()
                .zip(&lengths)
                .zip(capacities)
                .for_each(|((sum, length), capacity)| *sum += length * capacity);
            let tree = sources.shortest_tree(source, &lengths);
            let differing = capacities.entries().filter(|&(id, _)| tree[id] != flow[id]);
            let changes: Vec<_> = differing.map(|(id, capacity)| (id, (tree[id] - flow[id]) / capacity)).collect();
            let slope =
                |step: f64| changes.iter().map(|&(id, change)| change * price(fullness[id] + step * change)).sum();
            let step = last_descending(slope);
            for (id, change) in changes {
                fullness[id] += step * change;
                flow[id] += step * (tree[id] - flow[id]);
            }
        }
        let (found, _) = sources.priced(&mean);
        let (top, bound) = (greatest(&fullness), found.bound);
        let blurred = mean.iter().zip(&fullness).map(|(price, full)| price * full).sum::<f64>() / flows.len() as f64;
        best = best.or_better(found);
        if best.bound >= top * (1.0 - CLOSE) {
            break;
        } else if top - blurred > blurred - bound {
            sharpness *= SHARPENING;
        }
    }
    best
}

fn greatest(amounts: &Amounts) -> f64 {
    amounts.iter().copied().fold(0.0, f64::max)
}

/// About the greatest step from 0 to 1 at which a growing `slope` is still negative.
fn last_descending(slope: impl Fn(f64) -> f64) -> f64 {
    if slope(1.0) < 0.0 {
        return 1.0;
    }
    let (mut step, mut stride) = (0.0, 1.0);
    for _ in 0..HALVINGS {
        stride /= 2.0;
        if slope(step + stride) < 0.0 {
            step += stride;
        }
    }
    step
}
