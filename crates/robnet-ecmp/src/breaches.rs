//! How far some routes are from obeying the rules on demands. Each sink is counted by itself.

use std::collections::BTreeMap;

use robnet_design::Problem;
use robnet_graph::{ArcId, Demand, DemandId, IdVec, NodeId, shortest_path_tree};
use robnet_igp::{Journey, Routes};

use crate::options::{Rules, is_late};
use crate::traffic::Traffic;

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
    /// For each sink, the special demands that are kept, with their arcs.
    kept_journeys: IdVec<NodeId, Vec<(DemandId, Vec<ArcId>)>>,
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
    pub fn new(problem: &'a Problem, rules: &Rules, today: Option<&Traffic>) -> Self {
        let (network, demands) = (problem.network(), problem.demands());
        let (mut watched, mut kept) =
            (IdVec::filled(network.nodes().len(), Vec::new()), IdVec::filled(network.nodes().len(), Vec::new()));
        let is_stub: IdVec<NodeId, bool> = network.nodes().ids().map(|node| rules.no_transit.contains(&node)).collect();
        let mut trees = BTreeMap::new();
        // Between areas a route around them may be one that routers never take.
        let has_areas = robnet_igp::has_areas(network);
        let avoids_stubs = |demand: &Demand| {
            let is_open = |arc| {
                let tail = network.arcs()[arc].from;
                let is_barred = tail != demand.from && (is_stub[tail] || network.nodes()[tail].overloaded);
                (problem.is_usable(arc) && !is_barred).then_some(1.0)
            };
            let grow = || shortest_path_tree(network, demand.from, is_open);
            !has_areas
                && rules.keeps_off_max_metric(network, demand)
                && trees.entry(demand.from).or_insert_with(grow).distance(demand.to).is_some()
        };
        let avoids_stubs: IdVec<DemandId, bool> = demands.iter().map(avoids_stubs).collect();
        for (id, demand) in demands.entries() {
            if rules.unique || demand.max_delay.is_some() || avoids_stubs[id] {
                watched[demand.to].push(id);
            }
        }
        let mut kept_journeys = IdVec::<NodeId, Vec<_>>::filled(network.nodes().len(), Vec::new());
        for (&id, today) in rules.kept.iter().filter_map(|id| Some((id, today?))) {
            if let Some(journey) = today.journey(id) {
                kept_journeys[demands[id].to].push((id, journey.shares.iter().map(|entry| entry.0).collect()));
                continue;
            }
            let today = today.flows.routes();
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
        Self { problem, unique: rules.unique, are_possible, watched, kept, kept_journeys, is_stub, avoids_stubs }
    }

    /// The demands to `sink` that break a rule, each with a measure of at least 1.
    pub fn toward(&self, traffic: &Traffic, sink: NodeId) -> Vec<(DemandId, f64)> {
        let routes = traffic.flows.routes();
        let mut onward = Onward::filled(if self.watched[sink].is_empty() { 0 } else { self.watched.len() }, None);
        let watched = self.watched[sink].iter().map(|&id| {
            let demand = &self.problem.demands()[id];
            let Paths { delay, fork, cross_stub } = match traffic.journey(id) {
                Some(journey) => self.of_journey(demand, journey),
                None => self.follow(routes, demand.from, sink, &mut onward),
            };
            let lateness = if is_late(demand, delay) { 2.0 - demand.max_delay.unwrap_or(0.0) / delay } else { 0.0 };
            (id, lateness + f64::from(self.unique && fork) + f64::from(cross_stub && self.avoids_stubs[id]))
        });
        let strays = |(node, hops): &&(NodeId, Vec<ArcId>)| !routes.hops(*node, sink).eq(hops.iter().copied());
        let kept = self.kept[sink].iter().map(|(id, nodes)| (*id, nodes.iter().filter(strays).count() as f64));
        let has_moved = |(id, arcs): &&(DemandId, Vec<ArcId>)| {
            traffic.journey(*id).is_some_and(|journey| !journey.shares.iter().map(|entry| &entry.0).eq(arcs))
        };
        let moved = self.kept_journeys[sink].iter().filter(has_moved).map(|entry| (entry.0, 1.0));
        watched.chain(kept).chain(moved).filter(|entry| entry.1 > 0.0).collect()
    }

    fn of_journey(&self, demand: &Demand, journey: &Journey) -> Paths {
        let mut tails = journey.shares.iter().map(|entry| self.problem.network().arcs()[entry.0].from);
        Paths {
            delay: journey.delay,
            fork: journey.shares.iter().any(|entry| entry.1 < 1.0),
            cross_stub: tails.any(|tail| tail != demand.from && self.is_stub[tail]),
        }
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
