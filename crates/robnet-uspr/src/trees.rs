//! The shortest-path tree into each destination, with its loads, kept up as single weights change.
//!
//! A change redoes only the destinations that it touches, and in each only the nodes whose distance moves.
//! Volumes and penalties are fixed-point integers, so that a change is undone exactly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_graph::{ArcId, NodeId, Path};

use crate::problem::{DELAY_ROUNDING, Pair, Problem};

const NONE: u32 = u32::MAX;
const UNREACHED: u64 = u64::MAX / 2;

/// The total volume in fixed point. Each pair adds one unit, so that those of volume zero count in ties.
const TOTAL: f64 = (1u64 << 60) as f64;

/// A load of fewer units is only those single ones.
const NO_LOAD: i64 = 1 << 24;

/// The penalty for one broken rule, in fixed point.
pub(crate) const VIOLATION: i64 = 1 << 20;

#[derive(Clone, Copy)]
struct Arc {
    tail: u32,
    head: u32,
    resource: u32,
    delay: f64,
}

/// The problem in flat arrays. A cell is a destination's position times the number of nodes, plus a node.
pub(crate) struct Layout {
    nodes: usize,
    arcs: Vec<Arc>,
    entering: Vec<Vec<u32>>,
    leaving: Vec<Vec<u32>>,
    sinks: Vec<u32>,
    volumes: Vec<i64>,
    /// For each cell, its delay limit and the arc that it must take; empty if nothing has either.
    rules: Vec<(f64, u32)>,
    /// The fullness of each resource per unit of load; infinite where there is no capacity.
    per_load: Vec<f64>,
}

impl Layout {
    pub fn new(problem: &Problem, pairs: &[Pair]) -> Self {
        let network = problem.network();
        let nodes = network.nodes().len();
        let arc = |(id, arc): (ArcId, &robnet_graph::LinkArc)| Arc {
            tail: arc.from.index() as u32,
            head: arc.to.index() as u32,
            resource: arc.resource.index() as u32,
            delay: problem.delay(id),
        };
        let arcs: Vec<Arc> = network.arcs().entries().map(arc).collect();
        let (mut entering, mut leaving) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for (index, arc) in (0..).zip(&arcs).filter(|(_, arc)| arc.tail != arc.head) {
            entering[arc.head as usize].push(index);
            leaving[arc.tail as usize].push(index);
        }
        let mut sinks: Vec<u32> = pairs.iter().map(|pair| pair.to.index() as u32).collect();
        sinks.dedup();
        let total = Some(pairs.iter().map(|pair| pair.volume).sum::<f64>()).filter(|&total| total > 0.0).unwrap_or(1.0);
        let ruled = pairs.iter().any(|pair| pair.max_delay.is_some() || pair.fixed.is_some());
        let mut volumes = vec![0; sinks.len() * nodes];
        let mut rules = vec![(f64::INFINITY, NONE); if ruled { volumes.len() } else { 0 }];
        for pair in pairs {
            let base = nodes * sinks.partition_point(|&sink| (sink as usize) < pair.to.index());
            volumes[base + pair.from.index()] =
                if pair.volume > 0.0 { ((pair.volume / total * TOTAL) as i64).max(NO_LOAD) } else { 1 };
            pair.max_delay.iter().for_each(|most| rules[base + pair.from.index()].0 = most * (1.0 + DELAY_ROUNDING));
            pair.fixed
                .iter()
                .flat_map(Path::arcs)
                .for_each(|arc| rules[base + arcs[arc.index()].tail as usize].1 = arc.index() as u32);
        }
        let per_load = network.resources().iter().map(|arcs| total / TOTAL / problem.capacity(arcs[0])).collect();
        Self { nodes, arcs, entering, leaving, sinks, volumes, rules, per_load }
    }

    pub fn cells(&self) -> usize {
        self.volumes.len()
    }

    pub fn resource_of(&self, arc: usize) -> usize {
        self.arcs[arc].resource as usize
    }
}

#[derive(Clone, Copy)]
struct Cell {
    distance: u64,
    next: u32,
    delay: f64,
}

/// What a change has overwritten.
#[derive(Clone, Default)]
struct Journal {
    weights: Vec<(usize, u32)>,
    cells: Vec<(usize, Cell)>,
    flows: Vec<(usize, i64)>,
    loads: Vec<(usize, i64)>,
    ties: Vec<(usize, i64)>,
    penalty: i64,
}

#[derive(Clone)]
pub(crate) struct Trees<'a> {
    layout: &'a Layout,
    pub weights: Vec<u32>,
    cells: Vec<Cell>,
    /// What passes each cell on its way to the destination.
    flows: Vec<i64>,
    loads: Vec<i64>,
    /// For each destination, the ties on paths in use; empty if ties are not counted but refused.
    ties: Vec<i64>,
    /// For late demands, demands off their fixed paths, and ties.
    penalty: i64,
    journal: Journal,
    queue: BinaryHeap<Reverse<(u64, u32, u32)>>,
    tentative: Vec<u64>,
    subtree: Vec<u32>,
}

impl<'a> Trees<'a> {
    /// The trees of `weights`, with ties counted.
    pub fn new(layout: &'a Layout, weights: Vec<u32>) -> Self {
        let mut trees = Self {
            layout,
            weights,
            cells: vec![Cell { distance: UNREACHED, next: NONE, delay: 0.0 }; layout.cells()],
            flows: layout.volumes.clone(),
            loads: vec![0; layout.per_load.len()],
            ties: vec![0; layout.sinks.len()],
            penalty: 0,
            journal: Journal::default(),
            queue: BinaryHeap::new(),
            tentative: vec![UNREACHED; layout.nodes],
            subtree: Vec::new(),
        };
        for (position, &sink) in layout.sinks.iter().enumerate() {
            let base = position * layout.nodes;
            trees.penalty += (base..base + layout.nodes).map(|cell| trees.violation(cell)).sum::<i64>();
            trees.cells[base + sink as usize].distance = 0;
            layout.entering[sink as usize].iter().for_each(|&arc| _ = trees.offer(base, arc));
            trees.settle(base);
            trees.count_ties(position);
            trees.commit();
        }
        trees
    }

    /// From here on, a change that makes a tie is refused, which is far quicker than counting.
    /// That needs weights without any tie, in use or not.
    pub fn refuse_ties(&mut self) {
        self.ties.clear();
    }

    /// The arcs that are as good as another out of their tail, for some destination.
    pub fn tied_arcs(&self, only_in_use: bool) -> Vec<usize> {
        (0..self.layout.sinks.len()).flat_map(|position| self.rivals(position, only_in_use)).collect()
    }

    fn rivals(&self, position: usize, only_in_use: bool) -> impl Iterator<Item = usize> {
        let base = position * self.layout.nodes;
        let is_rival = move |&(index, arc): &(usize, &Arc)| {
            let tail = base + arc.tail as usize;
            self.cells[base + arc.head as usize].distance + u64::from(self.weights[index]) == self.cells[tail].distance
                && self.cells[tail].next != index as u32
                && (!only_in_use || self.flows[tail] > 0)
        };
        self.layout.arcs.iter().enumerate().filter(is_rival).map(|entry| entry.0)
    }

    fn count_ties(&mut self, position: usize) {
        let count = self.rivals(position, true).count() as i64;
        self.journal.ties.push((position, self.ties[position]));
        self.penalty += VIOLATION * (count - std::mem::replace(&mut self.ties[position], count));
    }

    fn violation(&self, cell: usize) -> i64 {
        let Some(&(limit, required)) = self.layout.rules.get(cell) else { return 0 };
        let Cell { next, delay, .. } = self.cells[cell];
        let late = if delay > limit { VIOLATION + (4.0 * VIOLATION as f64 * (1.0 - limit / delay)) as i64 } else { 0 };
        late + if required != NONE && next != required { VIOLATION } else { 0 }
    }

    /// Sets a weight, to be kept by `commit` or taken back by `undo`. `false` if that makes a tie which is refused.
    pub fn change(&mut self, index: usize, weight: u32) -> bool {
        let (layout, arc) = (self.layout, self.layout.arcs[index]);
        let old = std::mem::replace(&mut self.weights[index], weight);
        self.journal.weights.push((index, old));
        for position in (0..layout.sinks.len()).filter(|_| old != weight && arc.tail != arc.head) {
            let base = position * layout.nodes;
            let (tail, rest) = (self.cells[base + arc.tail as usize], self.cells[base + arc.head as usize].distance);
            if rest == UNREACHED || rest + u64::from(old.min(weight)) > tail.distance {
                continue;
            }
            let tied = if weight < old {
                self.offer(base, index as u32)
            } else {
                tail.next == index as u32 && self.detach(base, arc.tail)
            } | self.settle(base);
            if !self.ties.is_empty() {
                self.count_ties(position);
            } else if tied {
                return false;
            }
        }
        true
    }

    /// Queues the tail of `arc` if that arc is its best way so far. Tells whether it ties with the best.
    fn offer(&mut self, base: usize, arc: u32) -> bool {
        let Arc { tail, head, .. } = self.layout.arcs[arc as usize];
        let distance = self.cells[base + head as usize].distance + u64::from(self.weights[arc as usize]);
        let best = self.cells[base + tail as usize].distance.min(self.tentative[tail as usize]);
        if distance < best {
            self.tentative[tail as usize] = distance;
            self.queue.push(Reverse((distance, tail, arc)));
        }
        distance == best
    }

    /// Forgets the distances of `root` and of all that route through it, and offers each its ways out.
    fn detach(&mut self, base: usize, root: u32) -> bool {
        let layout = self.layout;
        let mut subtree = std::mem::take(&mut self.subtree);
        subtree.clear();
        subtree.push(root);
        let mut position = 0;
        while let Some(&node) = subtree.get(position) {
            let cell = base + node as usize;
            self.journal.cells.push((cell, self.cells[cell]));
            self.cells[cell].distance = UNREACHED;
            let tails = layout.entering[node as usize].iter().map(|&arc| (arc, layout.arcs[arc as usize].tail));
            subtree
                .extend(tails.filter(|&(arc, tail)| self.cells[base + tail as usize].next == arc).map(|entry| entry.1));
            position += 1;
        }
        let mut tied = false;
        for &arc in subtree.iter().flat_map(|&node| &layout.leaving[node as usize]) {
            tied |= self.offer(base, arc);
        }
        self.subtree = subtree;
        tied
    }

    /// Dijkstra's algorithm from the queue. A node's new way is final when it is taken, so its traffic can move at once.
    fn settle(&mut self, base: usize) -> bool {
        let layout = self.layout;
        let mut tied = false;
        while let Some(Reverse((distance, node, next))) = self.queue.pop() {
            if distance != self.tentative[node as usize] {
                continue;
            }
            self.tentative[node as usize] = UNREACHED;
            let (cell, arc) = (base + node as usize, layout.arcs[next as usize]);
            let (old, before) = (self.cells[cell], self.violation(cell));
            self.journal.cells.push((cell, old));
            self.cells[cell] = Cell { distance, next, delay: arc.delay + self.cells[base + arc.head as usize].delay };
            self.penalty += self.violation(cell) - before;
            if old.next != next && self.flows[cell] != 0 {
                self.carry(base, old.next, -self.flows[cell]);
                self.carry(base, next, self.flows[cell]);
            }
            layout.entering[node as usize].iter().for_each(|&arc| tied |= self.offer(base, arc));
        }
        tied
    }

    /// Adds `amount` on `arc` and on the way from its head to the destination.
    fn carry(&mut self, base: usize, mut arc: u32, amount: i64) {
        while arc != NONE {
            let Arc { head, resource, .. } = self.layout.arcs[arc as usize];
            let (cell, resource) = (base + head as usize, resource as usize);
            self.journal.loads.push((resource, self.loads[resource]));
            self.journal.flows.push((cell, self.flows[cell]));
            self.loads[resource] += amount;
            self.flows[cell] += amount;
            arc = self.cells[cell].next;
        }
    }

    /// Whether the changes since the last `commit` moved any traffic or any penalty.
    pub fn has_moved(&self) -> bool {
        !self.journal.loads.is_empty() || self.penalty != self.journal.penalty
    }

    pub fn commit(&mut self) {
        let Journal { weights, cells, flows, loads, ties, penalty } = &mut self.journal;
        weights.clear();
        cells.clear();
        flows.clear();
        loads.clear();
        ties.clear();
        *penalty = self.penalty;
    }

    pub fn undo(&mut self) {
        fn restore<T>(values: &mut [T], journal: &mut Vec<(usize, T)>) {
            journal.drain(..).rev().for_each(|(index, old)| values[index] = old);
        }
        restore(&mut self.weights, &mut self.journal.weights);
        restore(&mut self.cells, &mut self.journal.cells);
        restore(&mut self.flows, &mut self.journal.flows);
        restore(&mut self.loads, &mut self.journal.loads);
        restore(&mut self.ties, &mut self.journal.ties);
        self.penalty = self.journal.penalty;
    }

    /// Each resource's ratio of load to capacity, which is infinite for traffic where there is no capacity.
    pub fn fullness(&self) -> impl Iterator<Item = f64> + Clone {
        self.loads
            .iter()
            .zip(&self.layout.per_load)
            .map(|(&load, per_load)| if load < NO_LOAD { 0.0 } else { load as f64 * per_load })
    }

    pub fn penalty(&self) -> i64 {
        self.penalty
    }

    pub fn path(&self, from: NodeId, to: NodeId) -> Path {
        let base = self.layout.nodes * self.layout.sinks.partition_point(|&sink| (sink as usize) < to.index());
        let next = |node: usize| Some(self.cells[base + node].next).filter(|&arc| arc != NONE).map(|arc| arc as usize);
        let first = if from == to { None } else { next(from.index()) };
        Path::new(
            std::iter::successors(first, |&arc| next(self.layout.arcs[arc].head as usize)).map(ArcId::new).collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn changes_and_their_undoing_match_trees_built_afresh() {
        let mut random = rand::rngs::StdRng::seed_from_u64(1);
        let mut network = robnet_graph::Network::new();
        let nodes: Vec<NodeId> =
            (0..7).map(|node| network.add_node(robnet_graph::Node::new(node.to_string())).unwrap()).collect();
        for (index, (a, b)) in (0..7).flat_map(|a| [(a, (a + 1) % 7), (a, (a * 3) % 7)]).enumerate() {
            let mut link = robnet_graph::Link::new(index.to_string(), nodes[a], nodes[b]).with_capacity(5.0);
            link.delay = Some(random.random_range(1..5).into());
            network.add_link(link).unwrap();
        }
        let demand = |index: usize| {
            let mut demand =
                robnet_graph::Demand::new(index.to_string(), nodes[index % 7], nodes[index / 7], (index % 4) as f64);
            demand.max_delay = Some(6.0);
            demand
        };
        let problem =
            Problem::new(network.clone(), robnet_graph::Demands::from_list(&network, (0..49).map(demand)).unwrap())
                .unwrap();
        let layout = Layout::new(&problem, &problem.pairs());
        let mut trees = Trees::new(&layout, network.arcs().ids().map(|_| random.random_range(1..60_000)).collect());
        for step in 0..2_000 {
            trees.change(random.random_range(0..network.arcs().len()), random.random_range(1..60_000));
            if step % 3 == 0 {
                trees.undo()
            } else {
                trees.commit()
            }
            let afresh = Trees::new(&layout, trees.weights.clone());
            assert!(
                !afresh.tied_arcs(false).is_empty() || (&trees.loads, trees.penalty) == (&afresh.loads, afresh.penalty)
            );
        }
    }
}
