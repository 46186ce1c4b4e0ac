//! What routers do under some weights.
//!
//! A router forwards by destination alone. Its *hops* are its arcs on shortest paths there, and it splits all that is
//! *passing* evenly over them. Hops lead to nearer nodes, so one pass from the farthest node on gives the loads. A
//! demand has a unique path exactly if every node on its way has one hop.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{ArcId, Demand, DemandId, IdVec, Network, NodeId, Path};

use super::{Fault, Report};
use crate::Problem;

/// A path may exceed its demand's delay limit by this share, since delays may be summed in any order.
const DELAY_TOLERANCE: f64 = 2e-9;

/// One positive weight per arc, such that no sum along a path overflows.
pub(super) type WideWeights = IdVec<ArcId, u128>;

/// The shortest paths into one node.
struct Ways {
    farthest_first: Vec<NodeId>,
    /// Each node's arcs on shortest paths.
    hops: IdVec<NodeId, Vec<ArcId>>,
}

/// The paths, ties and loads under `weights`, and the faults of those.
pub(super) fn route(problem: &Problem, weights: &WideWeights) -> Report {
    let (network, demands) = (problem.network(), problem.demands());
    let mut by_sink = BTreeMap::<NodeId, Vec<DemandId>>::new();
    demands.entries().for_each(|(id, demand)| by_sink.entry(demand.to).or_default().push(id));
    let ways: BTreeMap<NodeId, Ways> =
        by_sink.par_iter().map(|(&sink, _)| (sink, Ways::into_node(network, weights, sink))).collect();

    let mut report = Report { loads: IdVec::filled(network.resources().len(), 0.0), ..Report::default() };
    for (sink, ids) in by_sink {
        let mut passing = IdVec::<NodeId, f64>::filled(network.nodes().len(), 0.0);
        ids.iter().for_each(|&id| passing[demands[id].from] += demands[id].value);
        let Ways { farthest_first, hops } = &ways[&sink];
        for (&node, &arc) in farthest_first.iter().flat_map(|node| hops[*node].iter().map(move |arc| (node, arc))) {
            let amount = passing[node] / hops[node].len() as f64;
            passing[network.arcs()[arc].to] += amount;
            report.loads[network.arcs()[arc].resource] += amount;
        }
    }
    for (id, demand) in demands.entries() {
        let hops = &ways[&demand.to].hops;
        let (mut node, mut arcs) = (demand.from, Vec::new());
        while let [arc] = hops[node][..] {
            arcs.push(arc);
            node = network.arcs()[arc].to;
        }
        let path = (node == demand.to).then(|| Path::new(arcs));
        match &path {
            Some(path) => report.faults.extend(broken_rule(network, demand, path)),
            None if hops[node].is_empty() => report.faults.push(Fault::NoRoute { demand: demand.name.clone() }),
            None => {
                report.tied.push(id);
                report.faults.push(Fault::Tie { demand: demand.name.clone() });
            }
        }
        report.paths.push(path);
    }
    for (resource, &load) in report.loads.entries().filter(|(_, load)| **load > 0.0) {
        let link = network.link_of_resource(resource);
        let capacity = link.capacity.unwrap_or(0.0);
        report.congestion = report.congestion.max(load / capacity);
        report.faults.extend((capacity == 0.0).then(|| Fault::Blocked { link: link.name.clone() }));
    }
    report
}

fn broken_rule(network: &Network, demand: &Demand, path: &Path) -> Option<Fault> {
    let delay: f64 = path.arcs().iter().filter_map(|&arc| network.link_of(arc).delay).sum();
    if let Some(limit) = demand.max_delay.filter(|&limit| is_late(delay, limit)) {
        return Some(Fault::Late { demand: demand.name.clone(), delay, limit });
    }
    Problem::fixed_path(demand).filter(|&fixed| fixed != path).map(|_| Fault::Moved { demand: demand.name.clone() })
}

impl Ways {
    fn into_node(network: &Network, weights: &WideWeights, sink: NodeId) -> Self {
        let distances = distances_to(network, sink, |arc, rest: u128| Some(rest + weights[arc]));
        let mut hops = IdVec::filled(distances.len(), Vec::new());
        for (id, arc) in network.arcs().entries() {
            if distances[arc.to].is_some_and(|rest| Some(rest + weights[id]) == distances[arc.from]) {
                hops[arc.from].push(id);
            }
        }
        let mut farthest_first: Vec<NodeId> = distances.ids().collect();
        farthest_first.sort_by_key(|&node| std::cmp::Reverse(distances[node]));
        Self { farthest_first, hops }
    }
}

/// Each node's distance to `sink`, by Bellman and Ford's rounds.
///
/// `through` gives the distance over an arc from that of its head, and never less; `None` bars the arc.
pub(super) fn distances_to<T: Copy + Default + PartialOrd>(
    network: &Network,
    sink: NodeId,
    through: impl Fn(ArcId, T) -> Option<T>,
) -> IdVec<NodeId, Option<T>> {
    let mut distances = IdVec::<NodeId, Option<T>>::filled(network.nodes().len(), None);
    distances[sink] = Some(T::default());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, arc) in network.arcs().entries() {
            let Some(distance) = distances[arc.to].and_then(|rest| through(id, rest)) else { continue };
            if distances[arc.from].is_none_or(|known| distance < known) {
                (distances[arc.from], changed) = (Some(distance), true);
            }
        }
    }
    distances
}

pub(super) fn is_late(delay: f64, limit: f64) -> bool {
    delay > limit * (1.0 + DELAY_TOLERANCE)
}
