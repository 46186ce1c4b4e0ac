//! From a flow that is only nearly conserved to paths.

use robnet_graph::{ArcId, Demand, IdVec, Network, NodeId, Path};

/// Splits `flow` into paths of `demand`, always along the arc that has most left. What runs in a cycle or into a
/// dead end is dropped, and so is every amount below `dust`. Each round empties an arc, so there are no more paths
/// than arcs.
pub(super) fn split(network: &Network, demand: &Demand, mut flow: IdVec<ArcId, f64>, dust: f64) -> Vec<(Path, f64)> {
    let arcs = network.arcs();
    let (mut paths, mut walk) = (Vec::new(), Vec::<ArcId>::new());
    loop {
        let node: NodeId = walk.last().map_or(demand.from, |&arc| arcs[arc].to);
        if node == demand.to {
            let amount = drain(&mut flow, &walk);
            paths.push((Path::new(std::mem::take(&mut walk)), amount));
        } else if let Some(start) = walk.iter().position(|&arc| arcs[arc].from == node) {
            drain(&mut flow, &walk[start..]);
            walk.truncate(start);
        } else if let Some(arc) =
            network.outgoing(node).filter(|&arc| flow[arc] > dust).max_by(|&a, &b| flow[a].total_cmp(&flow[b]))
        {
            walk.push(arc);
        } else if let Some(last) = walk.pop() {
            flow[last] = 0.0;
        } else {
            return paths;
        }
    }
}

/// Takes from `arcs` as much as all of them have.
fn drain(flow: &mut IdVec<ArcId, f64>, arcs: &[ArcId]) -> f64 {
    let amount = arcs.iter().map(|&arc| flow[arc]).fold(f64::INFINITY, f64::min);
    arcs.iter().for_each(|&arc| flow[arc] -= amount);
    amount
}
