//! Shortest paths, many times over, without allocating.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use robnet_graph::{ArcId, IdVec, Network, NodeId, ResourceId};

/// An arc as its search needs it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Step {
    pub arc: ArcId,
    pub from: NodeId,
    pub to: NodeId,
    pub resource: ResourceId,
}

/// The steps of a path, from its end backwards.
pub(super) type Route = Arc<[Step]>;

#[derive(Clone)]
pub(super) struct Paths {
    leaving: IdVec<NodeId, Vec<Step>>,
    pub distances: IdVec<NodeId, f64>,
    last_steps: IdVec<NodeId, Option<Step>>,
    /// The bits of a distance are in its order.
    open: BinaryHeap<Reverse<(u64, NodeId)>>,
    pub work: u64,
}

impl Paths {
    pub fn new(network: &Network) -> Self {
        let step = |id: ArcId| {
            let arc = network.arcs()[id];
            Step { arc: id, from: arc.from, to: arc.to, resource: arc.resource }
        };
        let leaving: IdVec<NodeId, Vec<Step>> =
            network.nodes().ids().map(|node| network.outgoing(node).map(step).collect()).collect();
        let (distances, last_steps) = (IdVec::filled(leaving.len(), 0.0), IdVec::filled(leaving.len(), None));
        Self { leaving, distances, last_steps, open: BinaryHeap::new(), work: 0 }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.leaving.iter().flatten()
    }

    /// Finds the nodes that are nearer to `source` than `reach`. An infinite `length` bars a resource.
    pub fn search(&mut self, source: NodeId, reach: f64, length: impl Fn(ResourceId) -> f64) {
        self.distances.iter_mut().for_each(|distance| *distance = reach);
        self.last_steps.iter_mut().for_each(|step| *step = None);
        self.distances[source] = 0.0;
        self.open.push(Reverse((0, source)));
        while let Some(Reverse((bits, node))) = self.open.pop() {
            if bits != self.distances[node].to_bits() {
                continue;
            }
            for step in &self.leaving[node] {
                let distance = f64::from_bits(bits) + length(step.resource);
                if distance < self.distances[step.to] {
                    (self.distances[step.to], self.last_steps[step.to]) = (distance, Some(*step));
                    self.open.push(Reverse((distance.to_bits(), step.to)));
                }
            }
            self.work += 60 + 8 * self.leaving[node].len() as u64;
        }
    }

    pub fn has_reached(&self, node: NodeId) -> bool {
        self.last_steps[node].is_some()
    }

    pub fn steps_to(&self, node: NodeId) -> impl Iterator<Item = Step> + Clone {
        std::iter::successors(self.last_steps[node], |step| self.last_steps[step.from])
    }
}
