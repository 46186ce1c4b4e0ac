//! The first point: on the central path, but for the residuals.
//!
//! A block's dual slacks are positive exactly if they are a positive price times a point strictly inside the set. So
//! every block gets the same such point, with all parameters at one `level`. Each resource is priced below its cost,
//! and each leg at its resources' prices. The primal then makes every product `x s` the same.

use std::iter::repeat_n;

use super::block::{CONSTANT, Group};
use super::newton::Point;
use super::system::System;

/// The level uses this share of the set's fullest facet. The duals end on the facets, so it is nearer to 1 than to 0.
const FACET_FILL: f64 = 0.7;

/// The level is never above the middle of a parameter's range.
const HIGHEST_LEVEL: f64 = 0.5;

/// A resource's price as a share of its cost: the middle of what the dual allows.
const PRICE_SHARE: f64 = 0.5;

/// The price of the legs of a commodity that crosses only free resources, since no slack may be zero.
const LEAST_PRICE: f64 = 1e-6;

/// The first duality gap, in flows of one unit per block at the dearest commodity's price. An infeasible start
/// converges best from a point that is somewhat larger than the solution.
const GAP_PER_BLOCK: f64 = 3.0;

pub(super) fn start(system: &System) -> Point {
    let facet_sums = system.spare.facets.iter().map(|facet| facet.iter().sum::<f64>());
    let level = FACET_FILL / facet_sums.fold(FACET_FILL / HIGHEST_LEVEL, f64::max);
    let y = resource_duals(system, level);
    let mut s = system.reduced_costs(&y);
    let mut dearest = 0.0;
    for group in &system.commodities {
        let blocks = system.blocks_of(group);
        let mean_price = blocks.iter().map(|block| s[block.first_column]).sum::<f64>() / blocks.len() as f64;
        // A leg that costs little or nothing is treated as the commodity's typical one.
        let typical = mean_price.max(LEAST_PRICE);
        dearest = typical.max(dearest);
        for block in blocks {
            let price = s[block.first_column].max(typical);
            s[block.first_column..].iter_mut().zip(values_at(group, level)).for_each(|(s, value)| *s = price * value);
        }
    }
    let product = GAP_PER_BLOCK * dearest * system.blocks.len() as f64 / s.len() as f64;
    Point { x: s.iter().map(|s| product / s).collect(), y, s }
}

/// Duals that price each resource at the point `level`, and are zero at the nodes.
fn resource_duals(system: &System, level: f64) -> Vec<f64> {
    let mut y = vec![0.0; system.rhs.len()];
    for (incidence, cost) in system.capacities_in(&system.costs) {
        let price = PRICE_SHARE * cost / incidence.len() as f64;
        for &(equation, _) in incidence {
            let rows = &mut y[system.rows(equation)];
            rows.fill(-price * level);
            rows[CONSTANT] = -price;
        }
    }
    y
}

/// The value at the point `level` of the function that each column of a block multiplies.
fn values_at(group: &Group, level: f64) -> impl Iterator<Item = f64> {
    let facets = group.facets.iter().map(move |facet| 1.0 - level * facet.iter().sum::<f64>());
    let (lower, upper) = (repeat_n(level, group.terms.len()), repeat_n(1.0 - level, group.terms.len()));
    [1.0].into_iter().chain(facets).chain(lower).chain(upper)
}
