//! The layered graph of section 2, in which every path keeps the hop limit.

use std::collections::HashMap;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeFiltered, Reversed};
use robnet_graph::{ArcId, NodeId};

use super::pair::Pair;
use super::problem::Result;
use super::{DisjointError, Disjointness};

const MOST_ARCS: usize = 20_000_000;

/// An arc of the network as the `hop`-th of a path, from 1.
#[derive(Clone, Copy)]
pub(crate) struct Hop {
    pub arc: ArcId,
    pub hop: usize,
    pub cost: f64,
    /// What only one path may use: the link, or the node that the arc enters. Links come first in the numbering.
    pub claim: usize,
}

/// The copies of the destination are one node, which stands for the paper's waiting arcs.
pub(crate) struct Layers {
    pub graph: DiGraph<(), Hop>,
    pub source: NodeIndex,
    pub sink: NodeIndex,
    pub claims: usize,
}

impl Layers {
    /// If `pruned`, it has only the arcs that some walk within the hop limit can take.
    pub fn new(pair: &Pair, pruned: bool) -> Result<Self> {
        let (network, from, to) = (pair.network, pair.demand.from, pair.demand.to);
        let admitted = EdgeFiltered::from_fn(network.graph(), |edge| pair.admits(*edge.weight()));
        let early = petgraph::algo::dijkstra(&admitted, NodeIndex::new(from.index()), None, |_| 1);
        let late = petgraph::algo::dijkstra(Reversed(&admitted), NodeIndex::new(to.index()), None, |_| 1);
        let hops = |known: &dyn Fn(&NodeIndex) -> Option<usize>, node: NodeId, end: NodeId| match pruned {
            true => known(&NodeIndex::new(node.index())),
            false => Some(usize::from(node != end)),
        };

        let mut graph = DiGraph::default();
        let (source, sink) = (graph.add_node(()), graph.add_node(()));
        let mut copies = HashMap::from([((from, 0), source)]);
        for edge in network.graph().edge_references().filter(|edge| pair.admits(*edge.weight())) {
            let (arc, ends) = (*edge.weight(), network.arcs()[*edge.weight()]);
            let before = hops(&|node| early.get(node).copied(), ends.from, from);
            let Some((before, after)) = before.zip(hops(&|node| late.get(node).copied(), ends.to, to)) else {
                continue;
            };
            let last = pair.max_hops.saturating_sub(after).min(if ends.from == from { 1 } else { usize::MAX });
            let claims_node = pair.disjointness == Disjointness::Nodes && ends.to != to;
            let claim = if claims_node { network.links().len() + ends.to.index() } else { ends.link.index() };
            for hop in before + 1..=last {
                let mut copy = |node, layer| {
                    if node == to { sink } else { *copies.entry((node, layer)).or_insert_with(|| graph.add_node(())) }
                };
                let (tail, head) = (copy(ends.from, hop - 1), copy(ends.to, hop));
                graph.add_edge(tail, head, Hop { arc, hop, cost: pair.cost(arc), claim });
            }
            if graph.edge_count() > MOST_ARCS {
                return Err(DisjointError::TooLarge { demand: pair.demand.name.clone(), limit: MOST_ARCS });
            }
        }
        Ok(Self { graph, source, sink, claims: network.links().len() + network.nodes().len() })
    }
}
