//! True flows within what an affine routing reserves for a commodity.
//!
//! Under one matrix, each leg's rule gives it a *room*. Those need not be a flow of any one demand, but they hold one.
//! So a super source feeds each demand's source with its volume, a super sink drains each sink, and a maximum flow
//! within the rooms is split into paths. A commodity's demands share a source or a sink, and the arc at a demand's
//! other end is its *meter*: the flow there is that demand's alone.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, DemandId, IdVec, Link, LinkMode, Network, Node, NodeId, Path, max_flow, take_paths};

use super::send::Flows;
use crate::{Commodity, Problem, Traffic, Waypoint};

/// A commodity's legs as a graph, with the room that each has under one matrix.
#[derive(Default)]
struct Rooms<'a> {
    graph: Network,
    nodes: BTreeMap<Waypoint, NodeId>,
    legs: IdVec<ArcId, (&'a [ArcId], f64)>,
}

impl<'a> Rooms<'a> {
    fn new_node(&mut self) -> NodeId {
        self.graph.add_node(Node::new(self.graph.nodes().len().to_string())).expect("numbers differ")
    }

    fn node(&mut self, waypoint: Waypoint) -> NodeId {
        let node = self.nodes.get(&waypoint).copied().unwrap_or_else(|| self.new_node());
        *self.nodes.entry(waypoint).or_insert(node)
    }

    fn join(&mut self, from: NodeId, to: NodeId, arcs: &'a [ArcId], room: f64) -> ArcId {
        let link = Link::new(self.legs.len().to_string(), from, to).with_mode(LinkMode::Directed);
        self.graph.add_link(link).expect("numbers differ");
        self.legs.push((arcs, room))
    }
}

/// `weights` are those of the poles, if there are any.
pub(super) fn split(problem: &Problem, commodity: &Commodity, traffic: &Traffic, weights: &[f64], paths: &mut Flows) {
    let mut rooms = Rooms::default();
    let (super_source, super_sink) = (rooms.new_node(), rooms.new_node());
    for leg in commodity.legs.iter().filter(|leg| !leg.arcs.is_empty()) {
        let (from, to) = (rooms.node(leg.from), rooms.node(leg.to));
        let from_poles: f64 = leg.flow.poles.iter().zip(weights).map(|(slope, weight)| slope * weight).sum();
        rooms.join(from, to, &leg.arcs, leg.flow.at(traffic) + from_poles);
    }
    let source_of = |id: DemandId| problem.demands()[id].from;
    let one_source = commodity.demands.windows(2).all(|pair| source_of(pair[0]) == source_of(pair[1]));
    let mut meters = Vec::new();
    for &id in &commodity.demands {
        let [source, sink] = [source_of(id), problem.demands()[id].to].map(|node| rooms.node(Waypoint::new(node, 0)));
        let inlet = rooms.join(super_source, source, &[], traffic[id]);
        let outlet = rooms.join(sink, super_sink, &[], traffic[id]);
        meters.push((id, source, sink, if one_source { outlet } else { inlet }));
    }
    let mut flow = max_flow(&rooms.graph, super_source, super_sink, |leg| rooms.legs[leg].1).flow;
    // The smallest go first, so that rounding falls on the largest.
    meters.sort_by(|a, b| traffic[a.0].total_cmp(&traffic[b.0]));
    for (id, source, sink, meter) in meters {
        let crossed = |legs: Path| Path::new(legs.arcs().iter().flat_map(|&leg| rooms.legs[leg].0).copied().collect());
        let taken = take_paths(&rooms.graph, source, sink, flow[meter], &mut flow);
        paths[id] = taken.into_iter().map(|(legs, amount)| (crossed(legs), amount)).collect();
    }
}
