//! Which demands travel as one flow: section 4.5.

use std::collections::BTreeMap;

use robnet_design::{Aggregation, Problem};
use robnet_graph::{Demand, DemandId, IdVec, Link, LinkMode, Network, Node, NodeId, max_flow};

use crate::space::Ranges;

/// What the demands of a group have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Root {
    Alone(DemandId),
    Source(NodeId),
    Sink(NodeId),
}

/// The demands that need a flow, in groups.
pub(crate) fn groups(problem: &Problem, ranges: &Ranges, aggregation: Aggregation) -> BTreeMap<Root, Vec<DemandId>> {
    let moving = problem.demands().entries().filter(|&(id, demand)| demand.from != demand.to && ranges.peak[id] > 0.0);
    let free = moving.clone().map(|entry| entry.1).filter(|demand| !demand.is_restricted());
    let nodes = problem.network().nodes().len();
    let by_source = match aggregation {
        Aggregation::Cover => covering_sources(nodes, free),
        _ => IdVec::filled(nodes, aggregation == Aggregation::Source),
    };
    let mut groups = BTreeMap::<Root, Vec<DemandId>>::new();
    for (id, demand) in moving {
        let root = if aggregation == Aggregation::None || demand.is_restricted() {
            Root::Alone(id)
        } else if by_source[demand.from] {
            Root::Source(demand.from)
        } else {
            Root::Sink(demand.to)
        };
        groups.entry(root).or_default().push(id);
    }
    groups
}

/// The sources in a least vertex cover of the bipartite graph of demands.
///
/// By König's theorem such a cover is a minimum cut of the flow problem that finds a maximum matching.
fn covering_sources<'a>(nodes: usize, demands: impl Iterator<Item = &'a Demand>) -> IdVec<NodeId, bool> {
    let mut graph = Network::new();
    for number in 0..2 * nodes + 2 {
        graph.add_node(Node::new(number.to_string())).expect("numbers differ");
    }
    let [spring, drain] = [2 * nodes, 2 * nodes + 1].map(NodeId::new);
    let as_sink = |node: NodeId| NodeId::new(nodes + node.index());
    let ends = (0..nodes).map(NodeId::new).flat_map(|node| [(spring, node, 1.0), (as_sink(node), drain, 1.0)]);
    for (number, (from, to, room)) in
        ends.chain(demands.map(|demand| (demand.from, as_sink(demand.to), 2.0))).enumerate()
    {
        let link = Link::new(number.to_string(), from, to).with_mode(LinkMode::Directed).with_capacity(room);
        graph.add_link(link).expect("numbers differ");
    }
    let matching = max_flow(&graph, spring, drain, |arc| graph.link_of(arc).capacity.unwrap_or(0.0));
    matching.source_side.iter().take(nodes).map(|reached| !reached).collect()
}
