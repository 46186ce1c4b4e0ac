//! Shortest paths, with and without a hop limit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{ArcId, IdVec, Network, NodeId, Path};

/// Best paths from one node to the nodes that it reaches.
#[derive(Clone, Debug)]
pub struct PathTree<'a> {
    network: &'a Network,
    labels: IdVec<NodeId, Option<Label>>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    distance: f64,
    hops: u32,
    last_arc: Option<ArcId>,
}

impl Label {
    /// The bits of non-negative floats sort as the floats do.
    fn rank(&self) -> (u64, u32) {
        (self.distance.to_bits(), self.hops)
    }
}

impl<'a> PathTree<'a> {
    /// Dijkstra's search, for any `extend` that never lowers a distance. It ends at `target`.
    pub(crate) fn grow(
        network: &'a Network,
        root: NodeId,
        target: Option<NodeId>,
        extend: impl Fn(f64, ArcId) -> Option<f64>,
    ) -> Self {
        Self::grow_from(network, [root], target, extend)
    }

    fn grow_from(
        network: &'a Network,
        roots: impl IntoIterator<Item = NodeId>,
        target: Option<NodeId>,
        extend: impl Fn(f64, ArcId) -> Option<f64>,
    ) -> Self {
        let mut labels = IdVec::filled(network.nodes().len(), None);
        let start = Label { distance: 0.0, hops: 0, last_arc: None };
        let mut queue = BinaryHeap::new();
        for root in roots {
            labels[root] = Some(start);
            queue.push(Reverse((start.rank(), root)));
        }
        while let Some(Reverse((rank, node))) = queue.pop() {
            let Some(label) = labels[node].filter(|label| label.rank() == rank) else { continue };
            if Some(node) == target {
                break;
            }
            for arc in network.outgoing(node) {
                let Some(distance) = extend(label.distance, arc) else { continue };
                let next = Label { distance, hops: label.hops + 1, last_arc: Some(arc) };
                let head = network.arcs()[arc].to;
                if labels[head].is_none_or(|known| next.rank() < known.rank()) {
                    labels[head] = Some(next);
                    queue.push(Reverse((next.rank(), head)));
                }
            }
        }
        Self { network, labels }
    }

    /// The distance to `node`, if the root reaches it.
    pub fn distance(&self, node: NodeId) -> Option<f64> {
        self.labels[node].map(|label| label.distance)
    }

    /// A best path to `node`, if the root reaches it.
    pub fn path(&self, mut node: NodeId) -> Option<Path> {
        let mut arcs = Vec::new();
        while let Some(arc) = self.labels[node]?.last_arc {
            arcs.push(arc);
            node = self.network.arcs()[arc].from;
        }
        arcs.reverse();
        Some(Path::new(arcs))
    }
}

fn adding(length: impl Fn(ArcId) -> Option<f64>) -> impl Fn(f64, ArcId) -> Option<f64> {
    move |distance, arc| {
        let length = length(arc)?;
        assert!(length >= 0.0, "arc {arc} has length {length}");
        Some(distance + length)
    }
}

/// Shortest paths from `root` to every node, by Dijkstra's algorithm in O(m log n).
///
/// `length` gives each arc's length, or `None` to bar it. Of equally short paths, one with the
/// fewest arcs is taken.
///
/// # Panics
///
/// If a length is negative or NaN.
pub fn shortest_path_tree(network: &Network, root: NodeId, length: impl Fn(ArcId) -> Option<f64>) -> PathTree<'_> {
    PathTree::grow(network, root, None, adding(length))
}

/// A shortest path from `from` to `to` and its length: [`shortest_path_tree`], ended early.
pub fn shortest_path(
    network: &Network,
    from: NodeId,
    to: NodeId,
    length: impl Fn(ArcId) -> Option<f64>,
) -> Option<(f64, Path)> {
    let tree = PathTree::grow(network, from, Some(to), adding(length));
    tree.distance(to).zip(tree.path(to))
}

/// A shortest path from any member of `from` to any of `to` that crosses no overloaded router, and its length.
pub(crate) fn shortest_between(
    network: &Network,
    from: NodeId,
    to: NodeId,
    length: impl Fn(ArcId) -> Option<f64>,
) -> Option<(f64, Path)> {
    let is_open =
        |tail: NodeId| !network.nodes()[tail].overloaded || network.members(from).any(|source| source == tail);
    let length = |arc: ArcId| if is_open(network.arcs()[arc].from) { length(arc) } else { None };
    let tree = PathTree::grow_from(network, network.members(from), Some(to), adding(length));
    let (_, nearest) = network.members(to).filter_map(|sink| Some((tree.labels[sink]?.rank(), sink))).min()?;
    tree.distance(nearest).zip(tree.path(nearest))
}

/// A shortest path of at most `max_hops` arcs, and its length.
///
/// `length` is as for [`shortest_path_tree`]. If the unlimited shortest path is too long, round k
/// of Bellman and Ford's recursion finds the best paths of at most k arcs, in O(m) per round.
pub fn shortest_path_within(
    network: &Network,
    from: NodeId,
    to: NodeId,
    max_hops: usize,
    length: impl Fn(ArcId) -> Option<f64>,
) -> Option<(f64, Path)> {
    let unlimited = shortest_path(network, from, to, &length)?;
    if unlimited.1.hops() <= max_hops {
        return Some(unlimited);
    }
    let mut distance = IdVec::<NodeId, Option<f64>>::filled(network.nodes().len(), None);
    distance[from] = Some(0.0);
    let mut rounds = Vec::with_capacity(max_hops);
    for _ in 0..max_hops {
        let before = distance.clone();
        let mut improved_by = IdVec::filled(network.nodes().len(), None);
        for (id, arc) in network.arcs().entries() {
            let Some(reached) = before[arc.from].and_then(|tail| Some(tail + length(id)?)) else { continue };
            if distance[arc.to].is_none_or(|known| reached < known) {
                distance[arc.to] = Some(reached);
                improved_by[arc.to] = Some(id);
            }
        }
        rounds.push(improved_by);
    }
    let mut node = to;
    let mut arcs = Vec::new();
    for improved_by in rounds.iter().rev() {
        if let Some(arc) = improved_by[node] {
            arcs.push(arc);
            node = network.arcs()[arc].from;
        }
    }
    arcs.reverse();
    Some((distance[to]?, Path::new(arcs)))
}
