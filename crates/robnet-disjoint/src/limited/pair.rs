//! One demand by itself, under given link costs.
//!
//! A *claim* is something that only one of the demand's paths may use: a cable, or for node-disjoint paths a node.
//! Without a hop limit the paths are a cheapest flow, in a graph where each such node is split into an entry and an
//! exit. The potentials of that flow put a *price* on each claim, from which the search under a hop limit starts.

use petgraph::graph::{DiGraph, NodeIndex};
use robnet_graph::{ArcId, Demand, DemandId, IdVec, LinkId, Network, NodeId, Path};

use super::problem::Costs;
use super::{Disjointness, Infeasibility, Problem, Proof};
use crate::unit_flow::cheapest;

#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub network: &'a Network,
    pub id: DemandId,
    pub demand: &'a Demand,
    pub costs: &'a Costs,
    pub cables: &'a IdVec<LinkId, LinkId>,
    pub k: usize,
    /// No more than a path without a repeated node can have.
    pub max_hops: usize,
    pub disjointness: Disjointness,
}

/// The best paths that a search found, and its bound, which is infinite if there are none.
pub(crate) struct Found {
    pub paths: Option<Vec<Path>>,
    pub bound: f64,
    pub proof: Proof,
}

impl Found {
    /// Whether the stop came before any paths, and before the proof that there are none.
    pub fn is_undecided(&self) -> bool {
        self.paths.is_none() && self.bound.is_finite()
    }
}

/// The cheapest paths of any length.
pub(crate) struct Unlimited {
    pub paths: Vec<Path>,
    /// The dual price of each claim. As multipliers, they give a Lagrangean bound of at least the paths' cost.
    pub prices: Vec<f64>,
}

/// An edge of the graph in which each node is split in two.
#[derive(Clone, Copy)]
enum Passage {
    Arc(ArcId),
    Node(NodeId),
}

impl<'a> Pair<'a> {
    pub fn new(problem: &'a Problem, id: DemandId, costs: &'a Costs) -> Self {
        let (network, demand) = (problem.network(), &problem.demands()[id]);
        let max_hops =
            [problem.max_hops(), demand.max_hops].into_iter().flatten().fold(network.nodes().len() - 1, usize::min);
        let cables = &problem.cables;
        Self { network, id, demand, costs, cables, k: problem.k(), max_hops, disjointness: problem.disjointness() }
    }

    pub fn cost(&self, arc: ArcId) -> f64 {
        self.costs[self.network.arcs()[arc].link]
    }

    pub fn total(&self, paths: &[Path]) -> f64 {
        paths.iter().flat_map(Path::arcs).map(|&arc| self.cost(arc)).sum()
    }

    /// How many things there are that only one path may use: the cables, each by its first link, and then the nodes.
    pub fn claims(&self) -> usize {
        self.network.links().len() + self.network.nodes().len()
    }

    /// What `arc` takes from the other paths: its cable, or the node that it enters.
    pub fn claim(&self, arc: ArcId) -> usize {
        let ends = self.network.arcs()[arc];
        let claims_node = self.disjointness == Disjointness::Nodes && ends.to != self.demand.to;
        if claims_node { self.node_claim(ends.to) } else { self.cables[ends.link].index() }
    }

    fn node_claim(&self, node: NodeId) -> usize {
        self.network.links().len() + node.index()
    }

    /// Whether `arc` can be on one of the paths.
    pub fn admits(&self, arc: ArcId) -> bool {
        let (ends, demand) = (self.network.arcs()[arc], self.demand);
        ends.from != ends.to
            && ends.from != demand.to
            && ends.to != demand.from
            && self.cost(arc).is_finite()
            && demand.may_cross(self.network, arc)
    }

    /// The path that is left of a walk from the source without its cycles.
    pub fn shortcut(&self, walk: impl IntoIterator<Item = ArcId>) -> Path {
        let mut arcs: Vec<ArcId> = Vec::new();
        for arc in walk {
            match arcs.iter().position(|&earlier| self.network.arcs()[earlier].from == self.network.arcs()[arc].to) {
                Some(start) => arcs.truncate(start),
                None => arcs.push(arc),
            }
        }
        Path::new(arcs)
    }

    /// The cheapest paths of any length, or the cut that rules them out.
    pub fn without_hop_limit(&self) -> Result<Unlimited, Infeasibility> {
        let (network, count) = (self.network, self.network.nodes().len());
        let split = self.disjointness == Disjointness::Nodes;
        let entry = |node: NodeId| NodeIndex::new(node.index());
        let exit = |node: NodeId| NodeIndex::new(node.index() + if split { count } else { 0 });
        let mut graph = DiGraph::<(), Passage>::with_capacity(2 * count, network.arcs().len());
        (0..if split { 2 * count } else { count }).for_each(|_| _ = graph.add_node(()));
        for node in network.nodes().ids().filter(|_| split) {
            graph.add_edge(entry(node), exit(node), Passage::Node(node));
        }
        for (id, arc) in network.arcs().entries().filter(|(id, _)| self.admits(*id)) {
            graph.add_edge(exit(arc.from), entry(arc.to), Passage::Arc(id));
        }
        let arc_of = |passage: Passage| if let Passage::Arc(arc) = passage { Some(arc) } else { None };
        let cost = |passage: Passage| arc_of(passage).map_or(0.0, |arc| self.cost(arc));
        // Taking back the flow on a link is never dearer than crossing its cable the other way, and wins a tie.
        match cheapest(
            &graph,
            exit(self.demand.from),
            entry(self.demand.to),
            self.k,
            |_| 0.0,
            |edge| Some(cost(*edge.weight())),
        ) {
            Ok(found) => {
                let mut prices = vec![0.0; self.claims()];
                for edge in found.paths.iter().flatten().map(|edge| &graph.raw_edges()[edge.index()]) {
                    let rise = found.potentials[edge.target().index()] - found.potentials[edge.source().index()];
                    let claim = match edge.weight {
                        Passage::Arc(arc) => self.claim(arc),
                        Passage::Node(node) => self.node_claim(node),
                    };
                    prices[claim] += (rise - cost(edge.weight)).max(0.0);
                }
                let path = |edges: &Vec<_>| Path::new(edges.iter().filter_map(|&edge| arc_of(graph[edge])).collect());
                Ok(Unlimited { paths: found.paths.iter().map(path).collect(), prices })
            }
            Err(cut) => {
                let (mut links, mut nodes) = (Vec::new(), Vec::new());
                cut.into_iter().for_each(|edge| match graph[edge] {
                    Passage::Arc(arc) => links.push(network.arcs()[arc].link),
                    Passage::Node(node) => nodes.push(node),
                });
                Err(Infeasibility::Cut { demand: self.id, links, nodes })
            }
        }
    }
}
