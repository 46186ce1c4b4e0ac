//! The arcs that are up in a slot, in flat arrays.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_graph::{ArcId, IdVec, Network};

/// An arc, seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    /// The other end.
    pub node: u32,
    pub resource: u32,
    pub arc: u32,
    /// A whole number, or the bits of a double.
    pub weight: u64,
}

impl Hop {
    /// The distance of its tail, if its head has `distance`.
    #[inline]
    pub fn after(&self, distance: u64, rounds_distances: bool) -> u64 {
        if rounds_distances { add_doubles(distance, self.weight) } else { distance + self.weight }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Topology {
    /// The arcs that works take down, in order.
    pub down: Vec<ArcId>,
    pub leaving: Vec<Vec<Hop>>,
    pub entering: Vec<Vec<Hop>>,
    /// For each node, whether it carries transit.
    pub transits: Vec<bool>,
}

/// The distance of a node that has no path.
pub(crate) const UNREACHED: u64 = u64::MAX;

/// The sum of two doubles, all given by their bits. Bits order doubles that are not negative.
#[inline]
pub(crate) fn add_doubles(a: u64, b: u64) -> u64 {
    (f64::from_bits(a) + f64::from_bits(b)).to_bits()
}

impl Topology {
    pub fn new(network: &Network, weights: &IdVec<ArcId, u64>, down: Vec<ArcId>) -> Self {
        let mut leaving = vec![Vec::new(); network.nodes().len()];
        let mut entering = leaving.clone();
        for (id, arc) in network.arcs().entries() {
            if down.binary_search(&id).is_err() && network.link_of(id).capacity != Some(0.0) {
                let hop = |node: usize| Hop {
                    node: node as u32,
                    resource: arc.resource.index() as u32,
                    arc: id.index() as u32,
                    weight: weights[id],
                };
                leaving[arc.from.index()].push(hop(arc.to.index()));
                entering[arc.to.index()].push(hop(arc.from.index()));
            }
        }
        Self { down, leaving, entering, transits: network.nodes().iter().map(|node| !node.overloaded).collect() }
    }

    pub fn nodes(&self) -> usize {
        self.leaving.len()
    }

    /// The topology with only those arcs that are `kept`.
    pub fn with_only(&self, kept: &[bool]) -> Self {
        let mut pruned = self.clone();
        for hops in pruned.leaving.iter_mut().chain(&mut pruned.entering) {
            hops.retain(|hop| kept[hop.arc as usize]);
        }
        pruned
    }

    /// The nodes that reach `sink`, the nearest first, and every node's distance. `extend` adds a hop to a distance.
    pub fn towards(&self, sink: usize, extend: impl Fn(u64, &Hop) -> u64) -> (Vec<usize>, Vec<u64>) {
        let mut distances = vec![UNREACHED; self.nodes()];
        let mut order = Vec::with_capacity(self.nodes());
        let mut heap = BinaryHeap::from([Reverse((0, sink as u32))]);
        distances[sink] = 0;
        while let Some(Reverse((distance, node))) = heap.pop() {
            let node = node as usize;
            if distance > distances[node] {
                continue;
            }
            order.push(node);
            if node != sink && !self.transits[node] {
                continue;
            }
            for hop in &self.entering[node] {
                let via = extend(distance, hop);
                if via < distances[hop.node as usize] {
                    distances[hop.node as usize] = via;
                    heap.push(Reverse((via, hop.node)));
                }
            }
        }
        (order, distances)
    }
}
