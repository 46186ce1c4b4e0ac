//! The checker's own shortest and widest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_graph::{ArcId, Demand, IdVec, Network, NodeId};

/// The best ways between one node and all the others.
pub(crate) struct Tree {
    /// Infinite where there is no way.
    pub labels: IdVec<NodeId, f64>,
    last_arcs: IdVec<NodeId, Option<ArcId>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    FromRoot,
    ToRoot,
}

impl Tree {
    /// Distances from `root`. An infinite length bars an arc.
    pub fn shortest(network: &Network, root: NodeId, length: impl Fn(ArcId) -> f64) -> Self {
        Self::grow(network, root, Direction::FromRoot, None, |label, arc| label + length(arc))
    }

    /// Distances to `root`.
    pub fn toward(network: &Network, root: NodeId, length: impl Fn(ArcId) -> f64) -> Self {
        Self::grow(network, root, Direction::ToRoot, None, |label, arc| label + length(arc))
    }

    /// Each label is the reciprocal of the least `width` on the widest way.
    pub fn widest(network: &Network, root: NodeId, direction: Direction, width: impl Fn(ArcId) -> f64) -> Self {
        Self::grow(network, root, direction, None, |label, arc| label.max(width(arc).max(0.0).recip().abs()))
    }

    /// Dijkstra's search, for an `extend` that never lowers a label. It ends at `target`.
    fn grow(
        network: &Network,
        root: NodeId,
        direction: Direction,
        target: Option<NodeId>,
        extend: impl Fn(f64, ArcId) -> f64,
    ) -> Self {
        let count = network.nodes().len();
        let mut tree = Self { labels: IdVec::filled(count, f64::INFINITY), last_arcs: IdVec::filled(count, None) };
        tree.labels[root] = 0.0;
        // The bits of floats that are not negative sort as the floats do.
        let mut queue = BinaryHeap::from([Reverse((0, root))]);
        while let Some(Reverse((bits, node))) = queue.pop().filter(|next| Some(next.0.1) != target) {
            if bits != tree.labels[node].to_bits() {
                continue;
            }
            let mut reach = |arc: ArcId, next: NodeId| {
                let label = extend(f64::from_bits(bits), arc);
                if label < tree.labels[next] {
                    tree.labels[next] = label;
                    tree.last_arcs[next] = Some(arc);
                    queue.push(Reverse((label.to_bits(), next)));
                }
            };
            match direction {
                Direction::FromRoot => network.outgoing(node).for_each(|arc| reach(arc, network.arcs()[arc].to)),
                Direction::ToRoot => network.incoming(node).for_each(|arc| reach(arc, network.arcs()[arc].from)),
            }
        }
        tree
    }

    /// The arcs from the root to `node`, last first.
    pub fn arcs_to(&self, network: &Network, node: NodeId) -> Vec<ArcId> {
        std::iter::successors(self.last_arcs[node], |&arc| self.last_arcs[network.arcs()[arc].from]).collect()
    }
}

pub(crate) fn is_restricted(demand: &Demand) -> bool {
    demand.paths.is_some() || demand.links.is_some() || demand.max_hops.is_some()
}

pub(crate) fn may_cross(network: &Network, demand: &Demand, arc: ArcId) -> bool {
    demand.links.as_ref().is_none_or(|links| links.contains(&network.arcs()[arc].link))
}

/// The demand's hop limit, unless no simple path can break it.
pub(crate) fn hop_limit(network: &Network, demand: &Demand) -> Option<usize> {
    demand.max_hops.filter(|&most| most < network.nodes().len() - 1)
}

/// The length of the shortest route that the demand's restrictions allow; infinite if there is none.
pub(crate) fn distance(network: &Network, demand: &Demand, length: impl Fn(ArcId) -> f64) -> f64 {
    let length = |arc| if may_cross(network, demand, arc) { length(arc) } else { f64::INFINITY };
    if let Some(paths) = &demand.paths {
        let allowed = paths.iter().filter(|path| demand.max_hops.is_none_or(|most| path.arcs().len() <= most));
        return allowed.map(|path| path.arcs().iter().map(|&arc| length(arc)).sum()).fold(f64::INFINITY, f64::min);
    }
    let Some(most) = hop_limit(network, demand) else {
        let extend = |label, arc| label + length(arc);
        return Tree::grow(network, demand.from, Direction::FromRoot, Some(demand.to), extend).labels[demand.to];
    };
    let mut within = IdVec::<NodeId, f64>::filled(network.nodes().len(), f64::INFINITY);
    within[demand.from] = 0.0;
    for _ in 0..most {
        let before = within.clone();
        for (id, arc) in network.arcs().entries() {
            within[arc.to] = within[arc.to].min(before[arc.from] + length(id));
        }
    }
    within[demand.to]
}
