//! Reasons for infeasibility that take neither a search nor an LP.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, DemandId, NodeId, shortest_path_tree};

use crate::problem::{DELAY_ROUNDING, Pair};
use crate::{Infeasibility, Problem};

pub(crate) fn plain_reason(problem: &Problem, pairs: &[Pair]) -> Option<Infeasibility> {
    parting_paths(problem).map(Infeasibility::Conflict).or_else(|| unserved_demand(problem, pairs))
}

/// A demand whose fixed path has a loop, or two whose fixed paths part on the way to the same node.
fn parting_paths(problem: &Problem) -> Option<Vec<DemandId>> {
    let (network, (ids, paths)) = (problem.network(), problem.fixed_paths());
    let mut hops = BTreeMap::<(NodeId, NodeId), (ArcId, DemandId)>::new();
    for (id, path) in ids.into_iter().zip(paths) {
        let demand = &problem.demands()[id];
        let mut nodes: Vec<NodeId> = path.nodes(network, demand.from).collect();
        nodes.sort_unstable();
        if nodes.windows(2).any(|two| two[0] == two[1]) {
            return Some(vec![id]);
        }
        for &arc in path.arcs() {
            let (known, other) = *hops.entry((demand.to, network.arcs()[arc].from)).or_insert((arc, id));
            if known != arc {
                return Some(vec![other, id]);
            }
        }
    }
    None
}

/// The first demand that has no route, or none in time. It shares its path with the others of its pair.
fn unserved_demand(problem: &Problem, pairs: &[Pair]) -> Option<Infeasibility> {
    let mut trees = BTreeMap::new();
    let mut reasons = Vec::new();
    for pair in pairs {
        let delay = |arc| problem.admits(pair.volume, arc).then(|| problem.delay(arc));
        let least = match &pair.fixed {
            Some(path) => path.length(delay),
            None => trees
                .entry((pair.from, pair.volume == 0.0))
                .or_insert_with(|| shortest_path_tree(problem.network(), pair.from, delay))
                .distance(pair.to),
        };
        reasons.extend(pair.demands.iter().filter_map(|&id| {
            let demand = &problem.demands()[id];
            let Some(least) = least else {
                return (demand.value > 0.0 || pair.volume == 0.0).then_some((id, Infeasibility::NoRoute(id)));
            };
            let is_late = demand.max_delay.is_some_and(|most| least > most * (1.0 + DELAY_ROUNDING));
            is_late.then_some((id, Infeasibility::TooSlow(id, least)))
        }));
    }
    reasons.into_iter().min_by_key(|reason| reason.0).map(|reason| reason.1)
}
