//! Shortcuts over the routable set. A plan may bring the tolls that bound a load, and a certificate the flows that
//! carry a matrix. Each takes a few sums to confirm, where finding it takes an LP. One that fails is ignored.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, DemandId, IdVec, NodeId, ResourceId};

use crate::routes::Tree;
use robnet_model::Statement;

/// A node must get this share more than it passes on and keeps. That is above the rounding of both sums, so a huge
/// circulation cannot hide traffic that comes from nowhere.
const MARGIN: f64 = 1e-12;

/// No routable matrix has a greater sum of weight times volume. `None` if the `lengths` are not sound, or leave a
/// weighted demand at distance zero.
pub(crate) fn tolled_load(
    problem: &Statement,
    weights: &[(DemandId, f64)],
    lengths: &IdVec<ResourceId, f64>,
) -> Option<f64> {
    let network = problem.network();
    let installed = |resource| network.link_of_resource(resource).capacity.unwrap_or(0.0);
    if lengths.len() != network.resources().len() || !lengths.iter().all(|&length| length >= 0.0) {
        return None;
    }
    let length = |arc: ArcId| {
        let resource = network.arcs()[arc].resource;
        if installed(resource) > 0.0 { lengths[resource] } else { f64::INFINITY }
    };
    let mut trees = BTreeMap::<NodeId, Tree>::new();
    let mut stretch: f64 = 0.0;
    for &(id, weight) in weights.iter().filter(|entry| entry.1 > 0.0) {
        let demand = &problem.demands()[id];
        let tree = trees.entry(demand.from).or_insert_with(|| Tree::shortest(network, demand.from, length));
        stretch = stretch.max(weight / tree.labels[demand.to]);
    }
    // While their sum is finite, no distance has overflowed.
    let is_sound = stretch.is_finite() && lengths.iter().sum::<f64>() < f64::MAX / 2.0;
    is_sound.then(|| stretch * lengths.entries().map(|(resource, length)| length * installed(resource)).sum::<f64>())
}

/// The congestion with which `flows` carry `volumes`; `None` if they do not carry them.
pub(crate) fn congestion(
    problem: &Statement,
    volumes: &[(DemandId, f64)],
    flows: &[(NodeId, Vec<(ArcId, f64)>)],
) -> Option<f64> {
    let network = problem.network();
    // For each source, what each node gets, and what it passes on or keeps.
    let mut balances = BTreeMap::<NodeId, IdVec<NodeId, [f64; 2]>>::new();
    let even = || IdVec::filled(network.nodes().len(), [0.0; 2]);
    let mut loads = IdVec::<ResourceId, f64>::filled(network.resources().len(), 0.0);
    for (source, flow) in flows {
        let balance = balances.entry(*source).or_insert_with(even);
        for &(arc, amount) in flow {
            let arc = network.arcs().get(arc).filter(|_| amount >= 0.0 && amount.is_finite())?;
            balance[arc.to][0] += amount;
            balance[arc.from][1] += amount;
            loads[arc.resource] += amount;
        }
    }
    for &(id, volume) in volumes {
        let demand = &problem.demands()[id];
        balances.entry(demand.from).or_insert_with(even)[demand.to][1] += volume;
    }
    let holds = |(source, balance): (&NodeId, &IdVec<NodeId, [f64; 2]>)| {
        balance
            .entries()
            .all(|(node, &[got, spent])| node == *source || (got.is_finite() && spent <= got * (1.0 - MARGIN)))
    };
    let fullness =
        |(resource, load): (ResourceId, &f64)| load / network.link_of_resource(resource).capacity.unwrap_or(0.0);
    balances.iter().all(holds).then(|| loads.entries().filter(|load| *load.1 > 0.0).map(fullness).fold(0.0, f64::max))
}
