//! How far some routes are from obeying the rules on demands. Each sink is counted by itself.

use std::collections::BTreeMap;

use robnet_design::Problem;
use robnet_graph::{ArcId, Demand, DemandId, IdVec, NodeId, shortest_path_tree};
use robnet_igp::Routes;

use crate::options::{Rules, is_late};

/// A kept demand, and each node on its routes with that node's hops.
type Kept = (DemandId, Vec<(NodeId, Vec<ArcId>)>);

pub(crate) struct Breaches<'a> {
    problem: &'a Problem,
    unique: bool,
    /// Whether any demand has a rule.
    pub are_possible: bool,
    /// For each sink, the demands that have a delay limit, may not tie, or must avoid some routers.
    watched: IdVec<NodeId, Vec<DemandId>>,
    kept: IdVec<NodeId, Vec<Kept>>,
    /// Whether each router carries no transit.
    is_stub: IdVec<NodeId, bool>,
    /// Whether each demand has a route around those routers, if there are any.
    avoids_stubs: IdVec<DemandId, bool>,
}

/// A node's paths to a sink.
#[derive(Clone, Copy, Default)]
struct Paths {
    /// Of the slowest.
    delay: f64,
    fork: bool,
    /// Whether one crosses a router that carries no transit.
    cross_stub: bool,
}

type Onward = IdVec<NodeId, Option<Paths>>;

impl<'a> Breaches<'a> {
    /// `today` has the routes of the kept demands.
    pub fn new(problem: &'a Problem, rules: &Rules, today: Option<&Routes>) -> Self {
        let (network, demands) = (problem.network(), problem.demands());
        let (mut watched, mut kept) =
            (IdVec::filled(network.nodes().len(), Vec::new()), IdVec::filled(network.nodes().len(), Vec::new()));
        let is_stub: IdVec<NodeId, bool> = network.nodes().ids().map(|node| rules.no_transit.contains(&node)).collect();
        let mut trees = BTreeMap::new();
        let avoids_stubs = |demand: &Demand| {
            let is_open = |arc| {
                let tail = network.arcs()[arc].from;
                (problem.is_usable(arc) && (tail == demand.from || !is_stub[tail])).then_some(1.0)
            };
            let grow = || shortest_path_tree(network, demand.from, is_open);
            !rules.no_transit.is_empty() && trees.entry(demand.from).or_insert_with(grow).distance(demand.to).is_some()
        };
        let avoids_stubs: IdVec<DemandId, bool> = demands.iter().map(avoids_stubs).collect();
        for (id, demand) in demands.entries() {
            if rules.unique || demand.max_delay.is_some() || avoids_stubs[id] {
                watched[demand.to].push(id);
            }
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
        Self { problem, unique: rules.unique, are_possible, watched, kept, is_stub, avoids_stubs }
    }

    /// The demands to `sink` that break a rule, each with a measure of at least 1.
    pub fn toward(&self, routes: &Routes, sink: NodeId) -> Vec<(DemandId, f64)> {
        let mut onward = Onward::filled(if self.watched[sink].is_empty() { 0 } else { self.watched.len() }, None);
        let watched = self.watched[sink].iter().map(|&id| {
            let demand = &self.problem.demands()[id];
            let Paths { delay, fork, cross_stub } = self.follow(routes, demand.from, sink, &mut onward);
            let lateness = if is_late(demand, delay) { 2.0 - demand.max_delay.unwrap_or(0.0) / delay } else { 0.0 };
            (id, lateness + f64::from(self.unique && fork) + f64::from(cross_stub && self.avoids_stubs[id]))
        });
        let strays = |(node, hops): &&(NodeId, Vec<ArcId>)| !routes.hops(*node, sink).eq(hops.iter().copied());
        let kept = self.kept[sink].iter().map(|(id, nodes)| (*id, nodes.iter().filter(strays).count() as f64));
        watched.chain(kept).filter(|entry| entry.1 > 0.0).collect()
    }

    fn follow(&self, routes: &Routes, from: NodeId, sink: NodeId, onward: &mut Onward) -> Paths {
        let (network, mut open) = (self.problem.network(), Vec::from_iter(onward[from].is_none().then_some(from)));
        while let Some(&node) = open.last() {
            let (waiting, mut own) = (open.len(), Paths::default());
            for (number, arc) in routes.hops(node, sink).enumerate() {
                let head = network.arcs()[arc].to;
                let Some(rest) = onward[head] else {
                    open.push(head);
                    continue;
                };
                own.delay = own.delay.max(network.link_of(arc).delay.unwrap_or(0.0) + rest.delay);
                own.fork |= rest.fork || number > 0;
                own.cross_stub |= rest.cross_stub || (self.is_stub[head] && head != sink);
            }
            if open.len() == waiting {
                onward[node] = Some(own);
                open.pop();
            }
        }
        onward[from].unwrap_or_default()
    }
}
