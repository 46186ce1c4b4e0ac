//! How far some routes are from obeying the rules on demands. Each sink is counted by itself.

use robnet_design::Problem;
use robnet_graph::{ArcId, DemandId, IdVec, NodeId};
use robnet_igp::Routes;

use crate::options::{Rules, is_late};

/// A kept demand, and each node on its routes with that node's hops.
type Kept = (DemandId, Vec<(NodeId, Vec<ArcId>)>);

pub(crate) struct Breaches<'a> {
    problem: &'a Problem,
    unique: bool,
    /// Whether any demand has a rule.
    pub are_possible: bool,
    /// For each sink, the demands that have a delay limit or may not tie.
    watched: IdVec<NodeId, Vec<DemandId>>,
    kept: IdVec<NodeId, Vec<Kept>>,
}

/// A node's slowest delay to a sink, and whether its paths fork.
type Onward = IdVec<NodeId, Option<(f64, bool)>>;

impl<'a> Breaches<'a> {
    /// `today` has the routes of the kept demands.
    pub fn new(problem: &'a Problem, rules: &Rules, today: Option<&Routes>) -> Self {
        let (network, demands) = (problem.network(), problem.demands());
        let (mut watched, mut kept) =
            (IdVec::filled(network.nodes().len(), Vec::new()), IdVec::filled(network.nodes().len(), Vec::new()));
        for (id, demand) in demands.entries().filter(|(_, demand)| rules.unique || demand.max_delay.is_some()) {
            watched[demand.to].push(id);
        }
        for (&id, today) in rules.kept.iter().filter_map(|id| Some((id, today?))) {
            let (mut nodes, mut open) = (Vec::<(NodeId, Vec<ArcId>)>::new(), vec![demands[id].from]);
            while let Some(node) = open.pop() {
                if nodes.iter().all(|known| known.0 != node) {
                    nodes.push((node, today.hops(node, demands[id].to).collect()));
                    open.extend(today.hops(node, demands[id].to).map(|arc| network.arcs()[arc].to));
                }
            }
            kept[demands[id].to].push((id, nodes));
        }
        let are_possible = !rules.kept.is_empty() || watched.iter().any(|demands| !demands.is_empty());
        Self { problem, unique: rules.unique, are_possible, watched, kept }
    }

    /// The demands to `sink` that break a rule, each with a measure of at least 1.
    pub fn toward(&self, routes: &Routes, sink: NodeId) -> Vec<(DemandId, f64)> {
        let mut onward = Onward::filled(if self.watched[sink].is_empty() { 0 } else { self.watched.len() }, None);
        let watched = self.watched[sink].iter().map(|&id| {
            let demand = &self.problem.demands()[id];
            let (delay, forks) = self.follow(routes, demand.from, sink, &mut onward);
            let lateness = if is_late(demand, delay) { 2.0 - demand.max_delay.unwrap_or(0.0) / delay } else { 0.0 };
            (id, lateness + f64::from(self.unique && forks))
        });
        let strays = |(node, hops): &&(NodeId, Vec<ArcId>)| !routes.hops(*node, sink).eq(hops.iter().copied());
        let kept = self.kept[sink].iter().map(|(id, nodes)| (*id, nodes.iter().filter(strays).count() as f64));
        watched.chain(kept).filter(|entry| entry.1 > 0.0).collect()
    }

    fn follow(&self, routes: &Routes, from: NodeId, sink: NodeId, onward: &mut Onward) -> (f64, bool) {
        let (network, mut open) = (self.problem.network(), Vec::from_iter(onward[from].is_none().then_some(from)));
        while let Some(&node) = open.last() {
            let (waiting, mut own) = (open.len(), (0.0f64, false));
            for (number, arc) in routes.hops(node, sink).enumerate() {
                match onward[network.arcs()[arc].to] {
                    Some((delay, forks)) => {
                        own =
                            (own.0.max(network.link_of(arc).delay.unwrap_or(0.0) + delay), own.1 || forks || number > 0)
                    }
                    None => open.push(network.arcs()[arc].to),
                }
            }
            if open.len() == waiting {
                onward[node] = Some(own);
                open.pop();
            }
        }
        onward[from].unwrap_or_default()
    }
}
