//! Maximum flows and minimum cuts.

use std::collections::VecDeque;

use crate::{ArcId, IdVec, Network, NodeId};

/// A maximum flow, with the minimum cut that proves it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MaxFlow {
    /// What reaches the sink.
    pub value: f64,
    /// What each arc carries.
    pub flow: IdVec<ArcId, f64>,
    /// Whether each node lies on the source's side of the cut.
    pub source_side: IdVec<NodeId, bool>,
    /// The arcs that leave the source's side. Their capacities sum to `value`.
    pub cut: Vec<ArcId>,
}

/// How the search reached a node in the residual graph.
#[derive(Clone, Copy)]
enum Step {
    Start,
    Along(ArcId),
    Against(ArcId),
}

/// A maximum flow from `source` to `sink`, by Edmonds and Karp's algorithm in O(n m²).
///
/// Capacities must be finite; a negative one counts as zero. Each augmentation empties a residual
/// capacity exactly, so rounding cannot make the search loop. If `source` is `sink` the flow is zero.
pub fn max_flow(network: &Network, source: NodeId, sink: NodeId, capacity: impl Fn(ArcId) -> f64) -> MaxFlow {
    let arcs = network.arcs();
    let mut spare: IdVec<ArcId, f64> = arcs.ids().map(capacity).collect();
    let mut flow = IdVec::filled(arcs.len(), 0.0);
    let mut value = 0.0;
    loop {
        let steps = search_residual(network, source, &spare, &flow);
        let mut path = Vec::new();
        let mut node = sink;
        while let Some(Step::Along(arc) | Step::Against(arc)) = steps[node] {
            let along = arcs[arc].to == node;
            path.push((arc, along));
            node = if along { arcs[arc].from } else { arcs[arc].to };
        }
        let room = path.iter().map(|&(arc, along)| if along { spare[arc] } else { flow[arc] });
        let Some(amount) = room.reduce(f64::min) else {
            let source_side: IdVec<NodeId, bool> = steps.iter().map(Option::is_some).collect();
            let crosses = |&arc: &ArcId| source_side[arcs[arc].from] && !source_side[arcs[arc].to];
            let cut = arcs.ids().filter(crosses).collect();
            return MaxFlow { value, flow, source_side, cut };
        };
        for (arc, along) in path {
            let change = if along { amount } else { -amount };
            flow[arc] += change;
            spare[arc] -= change;
        }
        value += amount;
    }
}

fn search_residual(
    network: &Network,
    source: NodeId,
    spare: &IdVec<ArcId, f64>,
    flow: &IdVec<ArcId, f64>,
) -> IdVec<NodeId, Option<Step>> {
    let arcs = network.arcs();
    let mut steps = IdVec::filled(network.nodes().len(), None);
    steps[source] = Some(Step::Start);
    let mut queue = VecDeque::from([source]);
    while let Some(node) = queue.pop_front() {
        let along = network.outgoing(node).filter(|&arc| spare[arc] > 0.0).map(|arc| (arcs[arc].to, Step::Along(arc)));
        let against =
            network.incoming(node).filter(|&arc| flow[arc] > 0.0).map(|arc| (arcs[arc].from, Step::Against(arc)));
        for (next, step) in along.chain(against) {
            if steps[next].is_none() {
                steps[next] = Some(step);
                queue.push_back(next);
            }
        }
    }
    steps
}
