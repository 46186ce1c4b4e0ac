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

use crate::known_hops::{Hop, KnownHops};
use crate::wiring::Wiring;

/// The weight of an arc that is down, and the distance of a node without a route.
pub(crate) const FAR: u64 = u64::MAX;

/// The shortest paths from every node to some sinks. None crosses an overloaded router, and leaving a LAN costs nothing.
///
/// It takes the network as one area, and a LAN as a node. [`Tables`](crate::Tables) forwards as the protocols do.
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
    frontier: BinaryHeap<(u64, usize)>,
    known_hops: KnownHops,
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
        let cost = |(port, &arc)| weight(arc).map_or(FAR, |weight| wiring.cost(port, weight));
        let weights = wiring.arcs.iter().enumerate().map(cost).collect();
        let mut routes = Self {
            distances: vec![FAR; sinks.len() * nodes],
            wiring,
            sinks,
            slots,
            weights,
            old_weights: Vec::new(),
            old_distances: Vec::new(),
            queue: BinaryHeap::new(),
            passing: vec![0.0; nodes],
            frontier: BinaryHeap::new(),
            known_hops: KnownHops::new(nodes),
        };
        for slot in 0..routes.sinks.len() {
            let sink = routes.sinks[slot].index();
            routes.write(slot, sink, 0);
            routes.shorten(slot, routes.wiring.arrivals[sink], 0);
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
    #[inline]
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
    ///
    /// An arc is told after all that lead to its tail. It is quickest for one sink after the other.
    #[inline]
    pub fn spread(&mut self, from: NodeId, sink: NodeId, mut visit: impl FnMut(ArcId, f64)) -> bool {
        let (slot, Some(distance)) = (self.slot(sink), self.distance(from, sink)) else { return false };
        self.known_hops.keep_only(slot);
        let row = &self.distances[slot * self.passing.len()..][..self.passing.len()];
        self.passing[from.index()] = 1.0;
        // The farthest node goes first, so that it has all its traffic.
        self.frontier.push((distance, from.index()));
        while let Some((distance, node)) = self.frontier.pop() {
            let hops = self.known_hops.of(node, |hops| {
                for port in self.wiring.leaving(node) {
                    let head = self.wiring.heads[port];
                    if row[head].saturating_add(self.weights[port]) == distance {
                        hops.push(Hop { arc: self.wiring.arcs[port], head, distance: row[head] });
                    }
                }
            });
            let share = std::mem::take(&mut self.passing[node]) / hops.len() as f64;
            for hop in hops {
                if self.passing[hop.head] == 0.0 {
                    self.frontier.push((hop.distance, hop.head));
                }
                self.passing[hop.head] += share;
                visit(hop.arc, share);
            }
        }
        true
    }

    /// Gives `arc` another weight, or takes it down.
    pub fn set_weight(&mut self, arc: ArcId, weight: Option<u64>) {
        self.set_weight_noting(arc, weight, |_| ());
    }

    /// The same, and tells `visit` each sink for which a distance or a hop has changed.
    pub(crate) fn set_weight_noting(&mut self, arc: ArcId, weight: Option<u64>, mut visit: impl FnMut(NodeId)) {
        let (port, old) = self.write_weight(arc, weight);
        for slot in 0..self.sinks.len() {
            if self.update(slot, port, old).is_some() {
                visit(self.sinks[slot]);
            }
        }
    }

    /// Keeps the changes so far.
    pub fn commit(&mut self) {
        self.old_weights.clear();
        self.old_distances.clear();
    }

    /// Takes back the changes since the last commit.
    pub fn undo(&mut self) {
        self.known_hops.forget();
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

    /// How many next hops `port` stands for: one if it is a hop, and into a LAN one for each neighbour across it.
    #[inline]
    pub(crate) fn next_hops(&self, slot: usize, port: usize) -> u16 {
        let head = self.wiring.heads[port];
        match self.is_hop(slot, port) {
            true if self.wiring.is_lan[head] => {
                self.wiring.leaving(head).filter(|&onward| self.is_hop(slot, onward)).count() as u16
            }
            is_hop => is_hop.into(),
        }
    }

    #[inline]
    fn through(&self, slot: usize, port: usize) -> u64 {
        self.row(slot)[self.wiring.heads[port]].saturating_add(self.weights[port])
    }

    /// Returns the arc's port and its old weight.
    pub(crate) fn write_weight(&mut self, arc: ArcId, weight: Option<u64>) -> (usize, u64) {
        self.known_hops.forget();
        let port = self.wiring.ports[arc];
        let cost = weight.map_or(FAR, |weight| self.wiring.cost(port, weight));
        let old = std::mem::replace(&mut self.weights[port], cost);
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
