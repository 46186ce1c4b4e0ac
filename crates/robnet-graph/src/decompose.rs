//! Splitting a flow into paths.

use crate::{ArcId, IdVec, Network, NodeId, Path, PathTree};

/// What is left of an amount below this share of it is the rounding of its own last digits.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Splits a flow from `source` to `sink` into simple paths with their amounts, widest first.
///
/// The amounts sum to the net outflow of `source`, if the flow is conserved elsewhere. Flow on
/// cycles is dropped. There is at most one path per arc.
pub fn decompose(network: &Network, source: NodeId, sink: NodeId, flow: &IdVec<ArcId, f64>) -> Vec<(Path, f64)> {
    let sent: f64 = network.outgoing(source).map(|arc| flow[arc]).sum();
    let returned: f64 = network.incoming(source).map(|arc| flow[arc]).sum();
    take_paths(network, source, sink, sent - returned, &mut flow.clone())
}

/// Removes up to `amount` from `flow` along paths from `source` to `sink`, widest first.
///
/// What stays is a flow again, so one call per sink splits a flow with one source and many sinks.
/// Take the small amounts first: the rounding on a shared arc then falls to the large ones, where it is harmless.
pub fn take_paths(
    network: &Network,
    source: NodeId,
    sink: NodeId,
    amount: f64,
    flow: &mut IdVec<ArcId, f64>,
) -> Vec<(Path, f64)> {
    let mut paths = Vec::new();
    let mut missing = amount;
    while missing > ROUNDING * amount.abs() {
        // The widest path is the one whose largest reciprocal is least.
        let narrowness = |so_far: f64, arc| (flow[arc] > 0.0).then(|| so_far.max(1.0 / flow[arc]));
        let Some(path) = PathTree::grow(network, source, Some(sink), narrowness).path(sink) else { break };
        let width = path.arcs().iter().map(|&arc| flow[arc]).fold(missing, f64::min);
        for &arc in path.arcs() {
            flow[arc] -= width;
        }
        missing -= width;
        paths.push((path, width));
    }
    paths
}
