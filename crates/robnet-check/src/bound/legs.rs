//! Every leg that a formulation offers a commodity, whether or not a plan uses it.

use std::collections::BTreeSet;

use robnet_graph::{ArcId, Demand, IdVec, NodeId};

use super::is_usable;
use crate::routes;
use robnet_model::{Formulation, Statement, Waypoint};

/// A demand with more simple paths is not checked path by path.
const MOST_PATHS: usize = 2_000;

/// The search for paths gives up after this many steps, since most of them can lead nowhere.
const MOST_STEPS: usize = 1_000_000;

pub(super) struct Leg {
    pub from: Waypoint,
    pub to: Waypoint,
    /// None if it is virtual.
    pub arcs: Vec<ArcId>,
}

/// The legs of a commodity whose first demand is `first`.
pub(super) fn of(problem: &Statement, first: &Demand, formulation: Formulation) -> Vec<Leg> {
    let network = problem.network();
    let [source, sink] = [first.from, first.to].map(|node| Waypoint::new(node, 0));
    let mut legs: Vec<Leg> = match (given_paths(problem, first), routes::hop_limit(network, first)) {
        (Some(paths), _) => paths.into_iter().map(|arcs| Leg { from: source, to: sink, arcs }).collect(),
        (None, Some(most)) => layered(problem, first, most),
        (None, None) => {
            let leg = |arc: ArcId| {
                let [from, to] = [network.arcs()[arc].from, network.arcs()[arc].to].map(|node| Waypoint::new(node, 0));
                Leg { from, to, arcs: vec![arc] }
            };
            network.arcs().ids().filter(|&arc| is_open(problem, first, arc)).map(leg).collect()
        }
    };
    let touched: BTreeSet<Waypoint> = legs.iter().flat_map(|leg| [leg.from, leg.to]).collect();
    let idle = |from, to| Leg { from, to, arcs: Vec::new() };
    if matches!(formulation, Formulation::Plus | Formulation::Extended) {
        legs.extend(touched.iter().map(|&waypoint| idle(sink, waypoint)));
    }
    if matches!(formulation, Formulation::Minus | Formulation::Extended) {
        legs.extend(touched.iter().map(|&waypoint| idle(waypoint, source)));
    }
    legs.retain(|leg| leg.from != leg.to);
    legs
}

fn is_open(problem: &Statement, demand: &Demand, arc: ArcId) -> bool {
    is_usable(problem, arc) && routes::may_cross(problem.network(), demand, arc)
}

fn given_paths(problem: &Statement, demand: &Demand) -> Option<Vec<Vec<ArcId>>> {
    let is_allowed = |arcs: &Vec<ArcId>| {
        demand.max_hops.is_none_or(|most| arcs.len() <= most) && arcs.iter().all(|&arc| is_open(problem, demand, arc))
    };
    Some(demand.paths.as_ref()?.iter().map(|path| path.arcs().to_vec()).filter(is_allowed).collect())
}

/// The arcs of the routes within `most` hops that pass their ends only once, with each node once per number of hops.
fn layered(problem: &Statement, demand: &Demand, most: usize) -> Vec<Leg> {
    let network = problem.network();
    let open: Vec<ArcId> = network.arcs().ids().filter(|&arc| is_open(problem, demand, arc)).collect();
    let mut hops_left = IdVec::<NodeId, usize>::filled(network.nodes().len(), usize::MAX);
    hops_left[demand.to] = 0;
    for _ in 0..most {
        for ends in open.iter().map(|&arc| network.arcs()[arc]) {
            hops_left[ends.from] = hops_left[ends.from].min(hops_left[ends.to].saturating_add(1));
        }
    }
    let (mut legs, mut layer) = (Vec::new(), BTreeSet::from([demand.from]));
    for hops in 1..=most {
        let mut next = BTreeSet::new();
        for &arc in &open {
            let ends = network.arcs()[arc];
            let leads_on = ends.to != ends.from && ends.to != demand.from && hops_left[ends.to] <= most - hops;
            if layer.contains(&ends.from) && leads_on {
                let to = Waypoint::new(ends.to, if ends.to == demand.to { 0 } else { hops });
                legs.push(Leg { from: Waypoint::new(ends.from, hops - 1), to, arcs: vec![arc] });
                next.extend((ends.to != demand.to).then_some(ends.to));
            }
        }
        layer = next;
    }
    legs
}

/// Every simple path that `demand` may take, unless there are too many.
pub(super) fn paths(problem: &Statement, demand: &Demand) -> Option<Vec<Vec<ArcId>>> {
    if let Some(given) = given_paths(problem, demand) {
        return Some(given);
    }
    let network = problem.network();
    let (mut paths, mut open) = (Vec::new(), vec![Vec::<ArcId>::new()]);
    for _ in 0..MOST_STEPS {
        let Some(arcs) = open.pop() else { return (paths.len() <= MOST_PATHS).then_some(paths) };
        let end = arcs.last().map_or(demand.from, |&arc| network.arcs()[arc].to);
        if end == demand.to {
            paths.push(arcs);
        } else if demand.max_hops.is_none_or(|most| arcs.len() < most) {
            let is_new = |node| node != end && arcs.iter().all(|&arc| network.arcs()[arc].from != node);
            let onward = network.outgoing(end).filter(|&arc| is_open(problem, demand, arc));
            open.extend(onward.filter(|&arc| is_new(network.arcs()[arc].to)).map(|arc| [&arcs[..], &[arc]].concat()));
        }
    }
    None
}
