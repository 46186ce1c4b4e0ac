//! The checker's own even splitting in one slot, in which single arcs may be down.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap};

use rayon::prelude::*;
use robnet_graph::{ArcId, IdVec, Network, NodeId, ResourceId};
use robnet_model::{Calendar, Slot};

use crate::Fault;
use crate::adjacency::whole_weights;

/// The part of a segment's traffic on each arc, by the arc's resource.
pub(super) type Shares = Vec<(ResourceId, f64)>;

pub(super) struct Routers<'a> {
    network: &'a Network,
    /// Those of the arcs that are up. If distances are rounded, weights and distances are the bits of doubles.
    weights: IdVec<ArcId, Option<u128>>,
    rounds: bool,
}

impl<'a> Routers<'a> {
    pub fn new(calendar: &'a Calendar, slot: &Slot) -> Result<Self, Fault> {
        let (network, rounds) = (&*calendar.network, calendar.rounds_distances);
        let mut weights: IdVec<ArcId, Option<u128>> = if rounds {
            doubles(network)?.iter().map(|weight| Some(weight.to_bits().into())).collect()
        } else {
            whole_weights(network)?.iter().map(|weights| Some(weights[0])).collect()
        };
        let empty = network.arcs().ids().filter(|&arc| network.link_of(arc).capacity == Some(0.0));
        for arc in slot.down.iter().copied().chain(empty) {
            weights[arc] = None;
        }
        Ok(Self { network, weights, rounds })
    }

    /// The shares of each of `segments` that has a path.
    pub fn shares(&self, segments: impl Iterator<Item = [NodeId; 2]>) -> HashMap<[NodeId; 2], Shares> {
        let mut starts = BTreeMap::<NodeId, BTreeSet<NodeId>>::new();
        for [start, end] in segments {
            starts.entry(end).or_default().insert(start);
        }
        let towards = |(end, starts): (NodeId, BTreeSet<NodeId>)| {
            let distances = self.distances(end);
            starts.into_iter().filter_map(move |start| Some(([start, end], self.spread(start, end, &distances)?)))
        };
        starts.into_par_iter().flat_map_iter(towards).collect()
    }

    /// For each arc, whether it is a next hop towards some node.
    pub fn arcs_in_use(&self) -> IdVec<ArcId, bool> {
        let (nodes, arcs) = (self.network.nodes(), self.network.arcs());
        let towards = |sink: usize| {
            let distances = self.distances(NodeId::new(sink));
            arcs.ids().map(|arc| self.is_next_hop(arc, NodeId::new(sink), &distances)).collect()
        };
        let either = |a: IdVec<ArcId, bool>, b: IdVec<ArcId, bool>| arcs.ids().map(|arc| a[arc] || b[arc]).collect();
        (0..nodes.len()).into_par_iter().map(towards).reduce(|| IdVec::filled(arcs.len(), false), either)
    }

    /// The distance to `sink` by way of `arc`, if traffic may go there.
    fn by_way_of(&self, arc: ArcId, sink: NodeId, distances: &IdVec<NodeId, Option<u128>>) -> Option<u128> {
        let head = self.network.arcs()[arc].to;
        if head != sink && self.network.nodes()[head].overloaded {
            return None;
        }
        let (weight, onward) = (self.weights[arc]?, distances[head]?);
        let double = |bits: u128| f64::from_bits(bits as u64);
        Some(if self.rounds { (double(onward) + double(weight)).to_bits().into() } else { onward + weight })
    }

    fn is_next_hop(&self, arc: ArcId, sink: NodeId, distances: &IdVec<NodeId, Option<u128>>) -> bool {
        self.by_way_of(arc, sink, distances).is_some_and(|via| Some(via) == distances[self.network.arcs()[arc].from])
    }

    fn distances(&self, sink: NodeId) -> IdVec<NodeId, Option<u128>> {
        let mut distances = IdVec::filled(self.network.nodes().len(), None);
        let mut queue = BinaryHeap::from([Reverse((0, sink))]);
        distances[sink] = Some(0);
        while let Some(Reverse((distance, node))) = queue.pop() {
            if distances[node] != Some(distance) {
                continue;
            }
            for arc in self.network.incoming(node) {
                let tail = self.network.arcs()[arc].from;
                if let Some(via) = self.by_way_of(arc, sink, &distances)
                    && distances[tail].is_none_or(|known| via < known)
                {
                    distances[tail] = Some(via);
                    queue.push(Reverse((via, tail)));
                }
            }
        }
        distances
    }

    /// One unit from `start`, which each router shares out once all that it gets has arrived.
    fn spread(&self, start: NodeId, sink: NodeId, distances: &IdVec<NodeId, Option<u128>>) -> Option<Shares> {
        let (mut held, mut shares) = (BTreeMap::from([((distances[start]?, start), 1.0)]), Shares::new());
        while let Some(((_, node), traffic)) = held.pop_last() {
            let hops =
                Vec::from_iter(self.network.outgoing(node).filter(|&arc| self.is_next_hop(arc, sink, distances)));
            for &hop in &hops {
                let (arc, share) = (self.network.arcs()[hop], traffic / hops.len() as f64);
                *held.entry((distances[arc.to]?, arc.to)).or_default() += share;
                shares.push((arc.resource, share));
            }
        }
        Some(shares)
    }
}

/// The arcs' weights, if each of them raises every sum of the others.
fn doubles(network: &Network) -> Result<IdVec<ArcId, f64>, Fault> {
    let weight = |arc: ArcId| network.link_of(arc).weight_from(network.arcs()[arc].from).unwrap_or(0.0);
    let weights: IdVec<ArcId, f64> = network.arcs().ids().map(weight).collect();
    let longest = weights.iter().copied().fold(0.0, f64::max) * network.nodes().len() as f64;
    match weights.ids().find(|&arc| weights[arc] <= longest * f64::EPSILON) {
        Some(arc) => Err(Fault::Weight { link: network.link_of(arc).name.clone() }),
        None => Ok(weights),
    }
}
