//! Each demand's cheapest path in one block.
//!
//! A demand pays each resource's price for its least volume, and a surcharge on a few. So the distances at the prices,
//! times that volume, never overestimate. They guide an A* search, which mostly walks straight to the sink.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rayon::prelude::*;
use robnet_design::{Problem, State};
use robnet_graph::{ArcId, DemandId, IdVec, NodeId, Path, ResourceId};

use crate::duals::DualSolution;
use crate::scheme::Pool;

/// A thread prices this many demands of a block at once.
const DEMANDS_PER_TASK: usize = 4_000;

/// For each demand with a split in `group` that counts in one of its blocks, its cheapest path and what that costs.
///
/// The blocks of the group must be of one state.
pub fn cheapest_paths(
    problem: &Problem,
    pool: &Pool<Arc<Path>>,
    group: usize,
    solution: &DualSolution,
) -> Vec<Option<(f64, Arc<Path>)>> {
    let splits = &pool.groups[group];
    let blocks: Vec<usize> = (0..pool.blocks.len()).filter(|&block| pool.blocks[block].group == group).collect();
    // Demands of one class count in the same blocks.
    let is_by_class = blocks.iter().any(|&block| !pool.blocks[block].scale.classes().is_empty());
    let class = |id: DemandId| problem.demands()[id].class.as_ref().filter(|_| is_by_class);
    let mut routed: Vec<DemandId> = splits.ids().filter(|&id| !splits[id].is_empty()).collect();
    // A task then needs the distances to few sinks.
    routed.sort_by_key(|&id| (class(id), problem.demands()[id].to));
    let mut cheapest = vec![None; splits.len()];
    for alike in routed.chunk_by(|&a, &b| class(a) == class(b)) {
        let scales = blocks.iter().map(|&block| (block, &pool.blocks[block].scale));
        let counting: Vec<_> = scales.filter(|entry| entry.1.counts(alike[0])).collect();
        let (prices, block) = match counting[..] {
            [] => continue,
            [(block, scale)] if scale.is_identity() => (Cow::Borrowed(solution), block),
            _ => (Cow::Owned(solution.combined(&counting)), 0),
        };
        let state = &pool.blocks[blocks[0]].state;
        let price = |some: &[DemandId]| Finder::new(problem, state).cheapest(&prices, block, some);
        let found: Vec<_> = alike.par_chunks(DEMANDS_PER_TASK).flat_map_iter(price).collect();
        for (id, found) in alike.iter().zip(found) {
            cheapest[id.index()] = found.map(|(length, path)| (length, Arc::new(path)));
        }
    }
    cheapest
}

/// An arc as a search sees it: with its other end and its resource.
type Step = (ArcId, NodeId, ResourceId);

/// The network in one state, and room for searches in it.
pub struct Finder<'a> {
    problem: &'a Problem,
    state: &'a State,
    /// The arcs that leave each node, and those that enter it.
    around: IdVec<NodeId, [Vec<Step>; 2]>,
    is_overloaded: IdVec<NodeId, bool>,
    labels: IdVec<NodeId, (f64, ArcId)>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl<'a> Finder<'a> {
    /// The network of `problem` in `state`.
    pub fn new(problem: &'a Problem, state: &'a State) -> Self {
        let network = problem.network();
        let mut around = IdVec::<NodeId, [Vec<Step>; 2]>::filled(network.nodes().len(), Default::default());
        for (id, arc) in network.arcs().entries().filter(|(id, _)| problem.is_up(state, *id)) {
            around[arc.from][0].push((id, arc.to, arc.resource));
            around[arc.to][1].push((id, arc.from, arc.resource));
        }
        Self {
            problem,
            state,
            is_overloaded: network.nodes().iter().map(|node| node.overloaded).collect(),
            labels: IdVec::filled(around.len(), (0.0, ArcId::new(0))),
            around,
            queue: BinaryHeap::new(),
        }
    }

    /// Labels nodes from `root` on, along the arcs of `side`, until `target`. The bits of the estimates sort as they do.
    #[inline]
    fn search(
        &mut self,
        root: NodeId,
        target: Option<NodeId>,
        side: usize,
        length: impl Fn(ResourceId) -> f64,
        rest: impl Fn(NodeId) -> f64,
    ) {
        for label in self.labels.iter_mut() {
            label.0 = f64::INFINITY;
        }
        self.queue.clear();
        self.labels[root].0 = 0.0;
        self.queue.push(Reverse((rest(root).to_bits(), root.index() as u32)));
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let node = NodeId::new(node as usize);
            let distance = self.labels[node].0;
            if Some(node) == target {
                return;
            } else if bits != (distance + rest(node)).to_bits() || (node != root && self.is_overloaded[node]) {
                continue;
            }
            for &(arc, next, resource) in &self.around[node][side] {
                let reached = distance + length(resource);
                if reached < self.labels[next].0 {
                    self.labels[next] = (reached, arc);
                    self.queue.push(Reverse(((reached + rest(next)).to_bits(), next.index() as u32)));
                }
            }
        }
    }

    /// The shortest route of a demand, whose delay limit binds if nothing is down. `rest` never overestimates what is left from a node.
    #[inline]
    pub fn route(
        &mut self,
        id: DemandId,
        length: impl Fn(ResourceId) -> f64,
        rest: impl Fn(NodeId) -> f64,
    ) -> Option<Path> {
        let (network, demand) = (self.problem.network(), &self.problem.demands()[id]);
        let of_arc = |arc| self.problem.is_up(self.state, arc).then(|| length(network.arcs()[arc].resource));
        if self.state.links.is_empty() && self.problem.is_restricted(id) {
            return self.problem.shortest_route(id, of_arc).map(|route| route.1);
        } else if demand.is_restricted() || demand.has_exits(network) {
            return demand.shortest_route(network, of_arc).map(|route| route.1);
        }
        self.search(demand.from, Some(demand.to), 0, length, rest);
        let (mut arcs, mut node) = (Vec::new(), Some(demand.to).filter(|&sink| self.labels[sink].0.is_finite())?);
        while node != demand.from {
            arcs.push(self.labels[node].1);
            node = network.arcs()[self.labels[node].1].from;
        }
        arcs.reverse();
        Some(Path::new(arcs))
    }

    /// The cheapest route of each of `demands` at the prices of `block`, with what it costs.
    fn cheapest(&mut self, solution: &DualSolution, block: usize, demands: &[DemandId]) -> Vec<Option<(f64, Path)>> {
        let (problem, prices, nudges) = (self.problem, solution.prices(block), solution.nudges(block));
        let mut guides = IdVec::<NodeId, IdVec<NodeId, f64>>::filled(self.around.len(), IdVec::default());
        let mut surcharges = IdVec::<ResourceId, f64>::filled(prices.len(), 0.0);
        let one = |&id: &DemandId| {
            let (demand, least) = (&problem.demands()[id], solution.least(block, id));
            if guides[demand.to].is_empty() {
                self.search(demand.to, None, 1, |resource| prices[resource] + nudges[resource], |_| 0.0);
                guides[demand.to] = self.labels.iter().map(|label| label.0.min(f64::MAX)).collect();
            }
            for &(resource, surcharge) in solution.surcharges(block, id).iter() {
                surcharges[resource] += surcharge;
            }
            let guide = &guides[demand.to];
            let nudged = if least > 0.0 { least } else { demand.value.max(f64::MIN_POSITIVE.sqrt()) };
            let length = |resource| least * prices[resource] + surcharges[resource];
            let path =
                self.route(id, |resource| length(resource) + nudged * nudges[resource], |node| least * guide[node]);
            let found = path.map(|path| {
                (path.arcs().iter().map(|&arc| length(problem.network().arcs()[arc].resource)).sum(), path)
            });
            for entry in solution.surcharges(block, id).iter() {
                surcharges[entry.0] = 0.0;
            }
            found
        };
        demands.iter().map(one).collect()
    }
}
