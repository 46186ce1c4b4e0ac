//! The loads of some matrices, kept true as weights change.
//!
//! For each sink a node has what is *passing* through it, and what it has *sent* on each of its hops. Each matrix is
//! one *lane* of those numbers. After a change, the nodes whose hops may differ are *rewired*: they take back what they
//! sent on old hops, and send as much on new ones. Then the differences *run* towards the sink, the farthest node first,
//! and stop where they cancel.

use std::collections::BinaryHeap;

use robnet_graph::{ArcId, Demands, NodeId};

use crate::routes::Routes;

/// A difference below this share of what a node sends is rounding, and runs no further.
const ROUNDING: f64 = 1e-12;

/// The loads that routers make of some matrices. A demand without a route loads nothing.
///
/// It knows LANs and overloaded routers. It takes the network as one area, and heeds no exits, tunnels or `max_paths`.
#[derive(Clone, Debug)]
pub struct Flows {
    routes: Routes,
    lanes: usize,
    /// By sink, then by node: the lanes of what is passing, and those of what is sent.
    amounts: Vec<f64>,
    /// By sink, and then by port: how many next hops the port stands for.
    next_hops: Vec<u16>,
    /// By arc, and then by lane.
    loads: Vec<f64>,
    old_amounts: Vec<(usize, f64)>,
    flipped: Vec<(usize, u16)>,
    old_loads: Vec<f64>,
    touched: Vec<NodeId>,
    queue: BinaryHeap<(u64, usize)>,
    is_queued: Vec<bool>,
    /// Room for one value per lane, and for the ports that may have changed.
    change: Vec<f64>,
    suspects: Vec<usize>,
}

impl Flows {
    /// The loads of `matrices`, each with one volume per demand. `routes` must have the demands' sinks.
    pub fn new(routes: Routes, demands: &Demands, matrices: &[&[f64]]) -> Self {
        let (lanes, nodes, ports) = (matrices.len(), routes.wiring.nodes(), routes.wiring.arcs.len());
        let (sinks, loads) = (routes.sinks.len(), vec![0.0; ports * lanes]);
        let (old_amounts, flipped, old_loads, touched, queue, suspects) = Default::default();
        let (amounts, next_hops) = (vec![0.0; 2 * sinks * nodes * lanes], vec![0; sinks * ports]);
        let (is_queued, change) = (vec![false; nodes], vec![0.0; lanes]);
        let mut flows = Self {
            routes,
            lanes,
            amounts,
            next_hops,
            loads,
            old_amounts,
            flipped,
            old_loads,
            touched,
            queue,
            is_queued,
            change,
            suspects,
        };
        for (id, demand) in demands.entries() {
            let at = flows.position(flows.routes.slot(demand.to), demand.from.index());
            matrices.iter().enumerate().for_each(|(lane, matrix)| flows.amounts[at + lane] += matrix[id.index()]);
        }
        for slot in 0..sinks {
            for port in 0..ports {
                flows.next_hops[slot * ports + port] = flows.routes.next_hops(slot, port);
            }
            (0..nodes).for_each(|node| flows.enqueue(slot, node));
            flows.run(slot);
            flows.old_amounts.clear();
        }
        flows.commit();
        flows
    }

    /// The routes.
    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    /// The load of `arc` under each matrix.
    #[inline]
    pub fn loads(&self, arc: ArcId) -> &[f64] {
        &self.loads[arc.index() * self.lanes..][..self.lanes]
    }

    /// The loads of all arcs, one after the other.
    #[inline]
    pub fn all_loads(&self) -> &[f64] {
        &self.loads
    }

    /// What `arc` carries for `sink` under the matrix at `lane`.
    pub fn load_for(&self, arc: ArcId, sink: NodeId, lane: usize) -> f64 {
        let (slot, wiring) = (self.routes.slot(sink), &self.routes.wiring);
        let next_hops = self.next_hops[slot * wiring.arcs.len() + wiring.ports[arc]];
        f64::from(next_hops) * self.amounts[self.position(slot, wiring.tails[wiring.ports[arc]]) + self.lanes + lane]
    }

    /// The sinks for which some hop has changed since the last commit, some more than once.
    pub fn touched(&self) -> &[NodeId] {
        &self.touched
    }

    /// Gives `arc` another weight, or takes it down.
    pub fn set_weight(&mut self, arc: ArcId, weight: Option<u64>) {
        let (port, old) = self.routes.write_weight(arc, weight);
        for slot in 0..self.routes.sinks.len() {
            let Some(start) = self.routes.update(slot, port, old) else { continue };
            let (mut suspects, wiring, flipped) =
                (std::mem::take(&mut self.suspects), &self.routes.wiring, self.flipped.len());
            let is_stale =
                |&port: &usize| self.next_hops[slot * wiring.arcs.len() + port] != self.routes.next_hops(slot, port);
            suspects.push(port);
            for node in self.routes.moved(slot, start) {
                suspects.extend(wiring.leaving(node).chain(wiring.entering(node).iter().copied()).filter(is_stale));
            }
            // A LAN's hops are next hops of the routers that send into it.
            for position in 0..suspects.len() {
                let tail = wiring.tails[suspects[position]];
                if wiring.is_lan[tail] {
                    suspects.extend_from_slice(wiring.entering(tail));
                }
            }
            for port in suspects.drain(..) {
                self.rewire(slot, port);
            }
            self.suspects = suspects;
            self.run(slot);
            self.touched.extend((self.flipped.len() > flipped).then_some(self.routes.sinks[slot]));
        }
    }

    /// Keeps the changes so far.
    pub fn commit(&mut self) {
        self.routes.commit();
        self.old_loads.clone_from(&self.loads);
        self.old_amounts.clear();
        self.flipped.clear();
        self.touched.clear();
    }

    /// Takes back the changes since the last commit.
    pub fn undo(&mut self) {
        self.routes.undo();
        if !self.flipped.is_empty() {
            self.loads.copy_from_slice(&self.old_loads);
        }
        self.old_amounts.drain(..).rev().for_each(|(position, amount)| self.amounts[position] = amount);
        for (position, next_hops) in self.flipped.drain(..).rev() {
            self.next_hops[position] = next_hops;
        }
        self.touched.clear();
    }

    #[inline]
    fn position(&self, slot: usize, node: usize) -> usize {
        2 * (slot * self.is_queued.len() + node) * self.lanes
    }

    #[inline]
    fn enqueue(&mut self, slot: usize, node: usize) {
        if !std::mem::replace(&mut self.is_queued[node], true) {
            self.queue.push((self.routes.row(slot)[node], node));
        }
    }

    /// Adds the lanes of `change`, so many `times`, to the arc at `port`, and to what passes its head.
    #[inline]
    fn send(&mut self, slot: usize, port: usize, times: f64) {
        let (head, arc) = (self.routes.wiring.heads[port], self.routes.wiring.arcs[port]);
        let at = self.position(slot, head);
        for (lane, &change) in self.change.iter().enumerate() {
            let change = times * change;
            self.loads[arc.index() * self.lanes + lane] += change;
            self.old_amounts.push((at + lane, self.amounts[at + lane]));
            self.amounts[at + lane] += change;
        }
        self.enqueue(slot, head);
    }

    fn rewire(&mut self, slot: usize, port: usize) {
        let (position, new) = (slot * self.routes.wiring.arcs.len() + port, self.routes.next_hops(slot, port));
        let old = std::mem::replace(&mut self.next_hops[position], new);
        if old == new {
            return;
        }
        self.flipped.push((position, old));
        let tail = self.routes.wiring.tails[port];
        let sent = self.position(slot, tail) + self.lanes;
        self.change.copy_from_slice(&self.amounts[sent..][..self.lanes]);
        self.send(slot, port, f64::from(new) - f64::from(old));
        self.enqueue(slot, tail);
    }

    fn run(&mut self, slot: usize) {
        let offset = slot * self.routes.wiring.arcs.len();
        while let Some((_, node)) = self.queue.pop() {
            self.is_queued[node] = false;
            let (ports, at) = (self.routes.wiring.leaving(node), self.position(slot, node));
            let hops: u32 = self.next_hops[offset..][ports.clone()].iter().copied().map(u32::from).sum();
            let (passing, sent) = self.amounts[at..][..2 * self.lanes].split_at(self.lanes);
            let mut differs = false;
            for ((change, passing), sent) in self.change.iter_mut().zip(passing).zip(sent) {
                *change = passing / f64::from(hops) - sent;
                differs |= change.abs() > ROUNDING * sent.abs();
            }
            if hops == 0 || !differs {
                continue;
            }
            for (position, change) in (at + self.lanes..).zip(&self.change) {
                self.old_amounts.push((position, self.amounts[position]));
                self.amounts[position] += change;
            }
            for port in ports {
                if self.next_hops[offset + port] > 0 {
                    self.send(slot, port, self.next_hops[offset + port].into());
                }
            }
        }
    }
}
