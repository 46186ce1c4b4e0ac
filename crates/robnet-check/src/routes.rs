//! The checker's own shortest and widest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_graph::{ArcId, Demand, IdVec, Network, NodeId, NodeKind};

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
    /// Distances from `root`, through no overloaded router. An infinite length bars an arc.
    pub fn shortest(network: &Network, root: NodeId, length: impl Fn(ArcId) -> f64) -> Self {
        let length = |arc| if may_leave(network, root, arc) { length(arc) } else { f64::INFINITY };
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

/// The routers that `node` stands for.
pub(crate) fn members(network: &Network, node: NodeId) -> Vec<NodeId> {
    match &network.nodes()[node] {
        group if group.kind == NodeKind::Group => {
            network.nodes().ids().filter(|&router| network.nodes()[router].groups.contains(&group.name)).collect()
        }
        _ => vec![node],
    }
}

/// Whether `demand` has a group at one end, or a backup.
pub(crate) fn has_exits(network: &Network, demand: &Demand) -> bool {
    [demand.from, demand.to].iter().any(|&end| network.nodes()[end].kind == NodeKind::Group)
        || demand.backup_from.is_some()
        || demand.backup_to.is_some()
}

/// The sources and sinks of `demand`, in the order in which it tries them.
pub(crate) fn ends_in_turn(demand: &Demand) -> Vec<[NodeId; 2]> {
    let mut all = Vec::new();
    for to in std::iter::once(demand.to).chain(demand.backup_to) {
        all.extend(std::iter::once(demand.from).chain(demand.backup_from).map(|from| [from, to]));
    }
    all
}

/// Whether a tree of shortest paths from its source does not say where `demand` may go.
pub(crate) fn needs_own_search(network: &Network, demand: &Demand) -> bool {
    is_restricted(demand) || has_exits(network, demand)
}

/// Whether traffic from `source` may leave the tail of `arc`.
fn may_leave(network: &Network, source: NodeId, arc: ArcId) -> bool {
    let tail = network.arcs()[arc].from;
    tail == source || !network.nodes()[tail].overloaded
}

pub(crate) fn may_cross(network: &Network, demand: &Demand, arc: ArcId) -> bool {
    demand.links.as_ref().is_none_or(|links| links.contains(&network.arcs()[arc].link))
        && may_leave(network, demand.from, arc)
}

/// The first ends of a demand with exits that have a route, and the length of the shortest one.
pub(crate) fn serving_ends(
    network: &Network,
    demand: &Demand,
    length: impl Fn(ArcId) -> f64,
) -> Option<([NodeId; 2], f64)> {
    let between = |[from, to]: [NodeId; 2]| {
        let (sinks, mut least) = (members(network, to), f64::INFINITY);
        for source in members(network, from) {
            let tree = Tree::shortest(network, source, &length);
            least = sinks.iter().map(|&sink| tree.labels[sink]).fold(least, f64::min);
        }
        least.is_finite().then_some(([from, to], least))
    };
    ends_in_turn(demand).into_iter().find_map(between)
}

/// The demand's hop limit, unless no simple path can break it.
pub(crate) fn hop_limit(network: &Network, demand: &Demand) -> Option<usize> {
    demand.max_hops.filter(|&most| most < network.nodes().len() - 1)
}

/// The length of the shortest route that the demand's restrictions allow; infinite if there is none.
pub(crate) fn distance(network: &Network, demand: &Demand, length: impl Fn(ArcId) -> f64) -> f64 {
    if has_exits(network, demand) {
        return serving_ends(network, demand, length).map_or(f64::INFINITY, |found| found.1);
    }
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
