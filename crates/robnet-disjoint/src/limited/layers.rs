//! The layered graph of section 2, in which every path keeps the hop limit.
//!
//! Each node has a *copy* in each *layer*, which stands for being there after so many hops, and each arc leads from one
//! layer to the next. A copy is of use only between the node's distance from the source, *early*, and the limit less
//! its distance to the sink, *late*. The graph has no cycles, so distances in it take one pass.

use std::collections::VecDeque;
use std::ops::Range;

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use robnet_graph::{ArcId, IdVec, NodeId};
use robnet_lp::Stop;

use super::DisjointError;
use super::pair::Pair;
use super::problem::Result;

/// A search takes about 100 bytes per arc.
pub(crate) const MOST_ARCS: usize = 20_000_000;

/// A round of the search on this many arcs takes a fraction of a second, so it is made even after the stop.
const FEW_ARCS: usize = 500_000;

/// An arc of the network as the `hop`-th of a path, from 1.
#[derive(Clone, Copy)]
pub(crate) struct Hop {
    pub arc: ArcId,
    pub hop: usize,
    pub cost: f64,
    /// What only one path may use, as in [`Pair::claim`].
    pub claim: usize,
}

/// The copies of the destination are one node, which stands for the paper's waiting arcs.
pub(crate) struct Layers {
    pub graph: DiGraph<(), Hop>,
    pub source: NodeIndex,
    pub sink: NodeIndex,
    pub claims: usize,
    /// The nodes that arcs leave, by layer, so that every arc leads to a later one or to the sink.
    pub tails: Vec<NodeIndex>,
}

/// Which copies of each arc a layered graph has, which tells its size before it is built.
pub(crate) struct Outline {
    /// The first layer that each node can be in.
    early: IdVec<NodeId, Option<usize>>,
    hops: Vec<(ArcId, Range<usize>)>,
    pub arcs: usize,
}

impl Outline {
    /// If `pruned`, it has only the arcs that some walk within the hop limit can take.
    pub fn new(pair: &Pair, pruned: bool) -> Result<Self> {
        let (network, from, to) = (pair.network, pair.demand.from, pair.demand.to);
        let [early, late] = [(from, Direction::Outgoing), (to, Direction::Incoming)].map(|(end, direction)| {
            if pruned {
                fewest_hops(pair, end, direction)
            } else {
                network.nodes().ids().map(|node| Some(usize::from(node != end))).collect()
            }
        });
        let hops_of = |arc: ArcId| {
            let ends = network.arcs()[arc];
            let (before, after) = early[ends.from].zip(late[ends.to])?;
            let last = pair.max_hops.saturating_sub(after).min(if ends.from == from { 1 } else { usize::MAX });
            Some((arc, before + 1..last + 1))
        };
        let mut hops = Vec::with_capacity(network.arcs().len());
        hops.extend(network.arcs().ids().filter(|&arc| pair.admits(arc)).filter_map(hops_of));
        match hops.iter().map(|(_, hops)| hops.len()).sum() {
            arcs @ ..=MOST_ARCS => Ok(Self { early, hops, arcs }),
            _ => Err(DisjointError::TooLarge { demand: pair.demand.name.clone(), limit: MOST_ARCS }),
        }
    }
}

impl Layers {
    /// `None` if the graph is large and the stop comes first.
    pub fn new(pair: &Pair, Outline { early, hops, arcs }: Outline, stop: &Stop) -> Option<Self> {
        let (network, from, to) = (pair.network, pair.demand.from, pair.demand.to);
        let mut graph = DiGraph::with_capacity(0, arcs);
        let (source, sink) = (graph.add_node(()), graph.add_node(()));
        // Each node's copies, from the first layer that it can be in.
        let mut copies: IdVec<NodeId, Vec<NodeIndex>> = IdVec::filled(network.nodes().len(), Vec::new());
        copies[from].push(source);
        for (arc, hops) in hops {
            if arcs > FEW_ARCS && stop.is_due() {
                return None;
            }
            let (ends, cost, claim) = (network.arcs()[arc], pair.cost(arc), pair.claim(arc));
            for hop in hops {
                let mut copy = |node: NodeId, layer: usize| {
                    let Some(first) = early[node].filter(|_| node != to) else { return sink };
                    while copies[node].len() <= layer - first {
                        copies[node].push(graph.add_node(()));
                    }
                    copies[node][layer - first]
                };
                let (tail, head) = (copy(ends.from, hop - 1), copy(ends.to, hop));
                graph.add_edge(tail, head, Hop { arc, hop, cost, claim });
            }
        }
        Some(Self::of(graph, source, sink, pair.claims()))
    }

    /// Whether the stop is due, and one more pass over this graph would overrun it.
    pub fn outlasts(&self, stop: &Stop) -> bool {
        self.graph.edge_count() > FEW_ARCS && stop.is_due()
    }

    fn of(graph: DiGraph<(), Hop>, source: NodeIndex, sink: NodeIndex, claims: usize) -> Self {
        let layer = |node| graph.edges(node).next().map(|edge| edge.weight().hop);
        let mut tails: Vec<_> = graph.node_indices().filter(|&node| layer(node).is_some()).collect();
        tails.sort_by_key(|&node| layer(node));
        Self { graph, source, sink, claims, tails }
    }

    /// Each node's distance to the sink, given every arc's length.
    pub fn to_sink(&self, lengths: &[f64]) -> Vec<f64> {
        let mut distances = vec![f64::INFINITY; self.graph.node_count()];
        distances[self.sink.index()] = 0.0;
        for &tail in self.tails.iter().rev() {
            let onward =
                self.graph.edges(tail).map(|edge| lengths[edge.id().index()] + distances[edge.target().index()]);
            distances[tail.index()] = onward.fold(f64::INFINITY, f64::min);
        }
        distances
    }

    /// Keeps only the arcs that are not `barred`, with their nodes and claims. It returns the old number of each claim.
    pub fn retain(&mut self, barred: &[bool]) -> Vec<usize> {
        let (mut graph, mut claims) = (DiGraph::default(), Vec::new());
        let (source, sink) = (graph.add_node(()), graph.add_node(()));
        let (mut new_nodes, mut new_claims) = (vec![None; self.graph.node_count()], vec![None; self.claims]);
        (new_nodes[self.source.index()], new_nodes[self.sink.index()]) = (Some(source), Some(sink));
        for (edge, _) in self.graph.raw_edges().iter().zip(barred).filter(|(_, barred)| !**barred) {
            let [tail, head] = [edge.source(), edge.target()]
                .map(|node| *new_nodes[node.index()].get_or_insert_with(|| graph.add_node(())));
            let claim = *new_claims[edge.weight.claim].get_or_insert_with(|| {
                claims.push(edge.weight.claim);
                claims.len() - 1
            });
            graph.add_edge(tail, head, Hop { claim, ..edge.weight });
        }
        *self = Self::of(graph, source, sink, claims.len());
        claims
    }
}

/// The hops between `end` and each node that the pair's arcs join to it.
fn fewest_hops(pair: &Pair, end: NodeId, direction: Direction) -> IdVec<NodeId, Option<usize>> {
    let mut hops = IdVec::filled(pair.network.nodes().len(), None);
    hops[end] = Some(0);
    let mut queue = VecDeque::from([(end, 0)]);
    while let Some((node, count)) = queue.pop_front() {
        for edge in pair.network.graph().edges_directed(NodeIndex::new(node.index()), direction) {
            let ends = pair.network.arcs()[*edge.weight()];
            let next = if direction == Direction::Outgoing { ends.to } else { ends.from };
            if hops[next].is_none() && pair.admits(*edge.weight()) {
                hops[next] = Some(count + 1);
                queue.push_back((next, count + 1));
            }
        }
    }
    hops
}
