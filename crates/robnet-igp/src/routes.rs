//! Distances to some sinks, kept true as weights change. This is Ramalingam and Reps's method.
//!
//! A node's *hops* are its arcs on shortest paths to a sink. When a weight falls, Dijkstra's search goes on from the
//! arc's tail for as long as it shortens something. When the weight of a hop rises, the nodes that are *orphaned* are
//! those whose hops all lead to that arc or to other orphans. Only they get new distances.
//!
//! Every write is logged, so that a change can be undone in the time that it took.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use robnet_graph::{ArcId, Network, NodeId};

use crate::wiring::Wiring;

/// The weight of an arc that is down, and the distance of a node without a route.
pub(crate) const FAR: u64 = u64::MAX;

/// The shortest paths from every node to some sinks.
///
/// A method panics if it is asked about a node that is not one of those sinks.
#[derive(Clone, Debug)]
pub struct Routes {
    pub(crate) wiring: Arc<Wiring>,
    pub(crate) sinks: Vec<NodeId>,
    slots: Vec<usize>,
    /// By port.
    weights: Vec<u64>,
    /// By sink, and then by node.
    distances: Vec<u64>,
    old_weights: Vec<(usize, u64)>,
    old_distances: Vec<(usize, u64)>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// Room for [`Routes::spread`], which leaves it at zero.
    passing: Vec<f64>,
}

impl Routes {
    /// The routes to `sinks` under `weight`, which is above zero, or `None` for an arc that is down.
    ///
    /// No path's weights may sum to more than half of `u64::MAX`.
    pub fn new(
        network: &Network,
        weight: impl Fn(ArcId) -> Option<u64>,
        sinks: impl IntoIterator<Item = NodeId>,
    ) -> Self {
        let wiring = Arc::new(Wiring::of(network));
        let (nodes, mut sinks) = (wiring.nodes(), Vec::from_iter(sinks));
        sinks.sort();
        sinks.dedup();
        let mut slots = vec![usize::MAX; nodes];
        sinks.iter().enumerate().for_each(|(slot, sink)| slots[sink.index()] = slot);
        let weights = wiring.arcs.iter().map(|&arc| weight(arc).map_or(FAR, |weight| weight.max(1))).collect();
        let (distances, passing) = (vec![FAR; sinks.len() * nodes], vec![0.0; nodes]);
        let (old_weights, old_distances, queue) = Default::default();
        let mut routes = Self { wiring, sinks, slots, weights, distances, old_weights, old_distances, queue, passing };
        for slot in 0..routes.sinks.len() {
            routes.shorten(slot, routes.sinks[slot].index(), 0);
            routes.search(slot);
            routes.commit();
        }
        routes
    }

    /// The weight of `arc`, unless it is down.
    pub fn weight(&self, arc: ArcId) -> Option<u64> {
        Some(self.weights[self.wiring.ports[arc]]).filter(|&weight| weight != FAR)
    }

    /// The length of the shortest paths, if there are any.
    pub fn distance(&self, from: NodeId, sink: NodeId) -> Option<u64> {
        Some(self.row(self.slot(sink))[from.index()]).filter(|&distance| distance != FAR)
    }

    /// The arcs over which `node` splits its traffic for `sink`.
    pub fn hops(&self, node: NodeId, sink: NodeId) -> impl Iterator<Item = ArcId> + '_ {
        let slot = self.slot(sink);
        self.wiring
            .leaving(node.index())
            .filter(move |&port| self.is_hop(slot, port))
            .map(|port| self.wiring.arcs[port])
    }

    /// Tells `visit` the share of the traffic from `from` to `sink` on each arc that has one. Returns whether there is a route.
    pub fn spread(&mut self, from: NodeId, sink: NodeId, mut visit: impl FnMut(ArcId, f64)) -> bool {
        let (slot, Some(distance)) = (self.slot(sink), self.distance(from, sink)) else { return false };
        self.passing[from.index()] = 1.0;
        // The farthest node goes first, so that it has all its traffic.
        self.queue.push(Reverse((FAR - distance, from.index())));
        while let Some(Reverse((_, node))) = self.queue.pop() {
            let hops = self.wiring.leaving(node).filter(|&port| self.is_hop(slot, port));
            let (first, count) = hops.fold((usize::MAX, 0), |(first, count), port| (first.min(port), count + 1));
            let (share, mut port) = (std::mem::take(&mut self.passing[node]) / f64::from(count), first);
            for _ in 0..count {
                while !self.is_hop(slot, port) {
                    port += 1;
                }
                let head = self.wiring.heads[port];
                if self.passing[head] == 0.0 {
                    self.queue.push(Reverse((FAR - self.row(slot)[head], head)));
                }
                self.passing[head] += share;
                visit(self.wiring.arcs[port], share);
                port += 1;
            }
        }
        true
    }

    /// Gives `arc` another weight, or takes it down.
    pub fn set_weight(&mut self, arc: ArcId, weight: Option<u64>) {
        let (port, old) = self.write_weight(arc, weight);
        (0..self.sinks.len()).for_each(|slot| _ = self.update(slot, port, old));
    }

    /// Keeps the changes so far.
    pub fn commit(&mut self) {
        self.old_weights.clear();
        self.old_distances.clear();
    }

    /// Takes back the changes since the last commit.
    pub fn undo(&mut self) {
        self.old_weights.drain(..).rev().for_each(|(port, weight)| self.weights[port] = weight);
        self.old_distances.drain(..).rev().for_each(|(position, distance)| self.distances[position] = distance);
    }

    #[inline]
    pub(crate) fn slot(&self, sink: NodeId) -> usize {
        self.slots[sink.index()]
    }

    #[inline]
    pub(crate) fn row(&self, slot: usize) -> &[u64] {
        &self.distances[slot * self.passing.len()..][..self.passing.len()]
    }

    #[inline]
    pub(crate) fn is_hop(&self, slot: usize, port: usize) -> bool {
        let through = self.through(slot, port);
        through == self.row(slot)[self.wiring.tails[port]] && through != FAR
    }

    #[inline]
    fn through(&self, slot: usize, port: usize) -> u64 {
        self.row(slot)[self.wiring.heads[port]].saturating_add(self.weights[port])
    }

    /// Returns the arc's port and its old weight.
    pub(crate) fn write_weight(&mut self, arc: ArcId, weight: Option<u64>) -> (usize, u64) {
        let port = self.wiring.ports[arc];
        let old = std::mem::replace(&mut self.weights[port], weight.map_or(FAR, |weight| weight.max(1)));
        self.old_weights.push((port, old));
        (port, old)
    }

    /// Mends one sink's distances after the weight at `port` was `old`. If any hop has changed, returns where the
    /// nodes with new distances start in [`Routes::moved`].
    #[inline]
    pub(crate) fn update(&mut self, slot: usize, port: usize, old: u64) -> Option<usize> {
        let (tail, start) = (self.wiring.tails[port], self.old_distances.len());
        let (here, there) = (self.row(slot)[tail], self.row(slot)[self.wiring.heads[port]]);
        let now = there.saturating_add(self.weights[port]);
        if now < here {
            self.shorten(slot, tail, now);
            self.search(slot);
        } else if here == FAR || (now == here) == (there.saturating_add(old) == here) {
            return None;
        } else if now > here {
            self.rehouse_orphans(slot, tail);
        }
        Some(start)
    }

    /// The nodes whose distances to the sink in `slot` were written since `start`, some more than once.
    pub(crate) fn moved(&self, slot: usize, start: usize) -> impl Iterator<Item = usize> + '_ {
        self.old_distances[start..].iter().map(move |entry| entry.0 - slot * self.passing.len())
    }

    #[inline]
    fn write(&mut self, slot: usize, node: usize, distance: u64) {
        let position = slot * self.passing.len() + node;
        self.old_distances.push((position, std::mem::replace(&mut self.distances[position], distance)));
    }

    #[inline]
    fn shorten(&mut self, slot: usize, node: usize, distance: u64) {
        self.write(slot, node, distance);
        self.queue.push(Reverse((distance, node)));
    }

    fn search(&mut self, slot: usize) {
        while let Some(Reverse((distance, node))) = self.queue.pop() {
            for index in 0..if distance == self.row(slot)[node] { self.wiring.entering(node).len() } else { 0 } {
                let port = self.wiring.entering(node)[index];
                let (tail, through) = (self.wiring.tails[port], distance.saturating_add(self.weights[port]));
                if through < self.row(slot)[tail] {
                    self.shorten(slot, tail, through);
                }
            }
        }
    }

    fn rehouse_orphans(&mut self, slot: usize, first: usize) {
        let has_hop = |routes: &Self, node| routes.wiring.leaving(node).any(|port| routes.is_hop(slot, port));
        if has_hop(self, first) {
            return;
        }
        // An orphan is put out of reach, so no arc to it is a hop any more. The log keeps its old distance.
        let (start, offset) = (self.old_distances.len(), slot * self.passing.len());
        self.write(slot, first, FAR);
        let mut next = start;
        while let Some(&(position, old)) = self.old_distances.get(next) {
            for index in 0..self.wiring.entering(position - offset).len() {
                let port = self.wiring.entering(position - offset)[index];
                let (tail, through) = (self.wiring.tails[port], old.saturating_add(self.weights[port]));
                if through != FAR && self.row(slot)[tail] == through && !has_hop(self, tail) {
                    self.write(slot, tail, FAR);
                }
            }
            next += 1;
        }
        for entry in start..next {
            let node = self.old_distances[entry].0 - offset;
            let nearest = self.wiring.leaving(node).map(|port| self.through(slot, port)).min().unwrap_or(FAR);
            if nearest != FAR {
                self.distances[offset + node] = nearest;
                self.queue.push(Reverse((nearest, node)));
            }
        }
        self.search(slot);
    }
}
