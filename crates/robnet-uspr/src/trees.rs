//! The shortest-path tree into each destination, with its loads, kept up as single weights change.
//!
//! A change redoes only the destinations that it touches, and in each only the nodes whose distance moves.
//! Volumes and penalties are fixed-point integers, so that a change is undone exactly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use robnet_graph::{ArcId, NodeId, Path};

use crate::problem::{DELAY_ROUNDING, Pair, Problem};

const NONE: u32 = u32::MAX;
const UNREACHED: u64 = u64::MAX / 2;

/// A volume in fixed point. It is this wide so that a demand 20 decades below the total still has nine digits.
type Amount = i128;

/// The total volume in fixed point. A pair of volume zero has one unit, so that it counts in ties.
const TOTAL: f64 = (1u128 << 125) as f64;

/// A load of fewer units is only those single ones, and a pair with any volume has at least as many.
const NO_LOAD: Amount = 1 << 24;

/// The share of the forks that lie anywhere on the way to a destination with a broken rule.
const BYPASS: f64 = 0.25;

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
    volumes: Vec<Amount>,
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
                if pair.volume > 0.0 { ((pair.volume / total * TOTAL) as Amount).max(NO_LOAD) } else { 1 };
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

/// An `amount` that is not negative, by two conversions that the processor has instead of one that it lacks.
fn to_float(amount: Amount) -> f64 {
    const HALF: u32 = 63;
    (amount >> HALF) as i64 as f64 * (1u64 << HALF) as f64 + (amount as i64 & i64::MAX) as f64
}

#[derive(Clone, Copy)]
struct Cell {
    distance: u64,
    next: u32,
    delay: f64,
}

/// Two ways from a node to a destination, each without the arcs that they share.
pub(crate) struct Fork {
    /// The way that traffic takes.
    pub taken: Vec<usize>,
    /// One that may suit the rules better.
    pub other: Vec<usize>,
    /// How much longer that is.
    pub slack: u64,
}

/// What a change has overwritten.
#[derive(Clone, Default)]
struct Journal {
    weights: Vec<(usize, u32)>,
    cells: Vec<(usize, Cell)>,
    flows: Vec<(usize, Amount)>,
    loads: Vec<(usize, Amount)>,
    ties: Vec<(usize, i64)>,
    penalty: i64,
}

#[derive(Clone)]
pub(crate) struct Trees<'a> {
    layout: &'a Layout,
    pub weights: Vec<u32>,
    cells: Vec<Cell>,
    /// What passes each cell on its way to the destination.
    flows: Vec<Amount>,
    loads: Vec<Amount>,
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
    pub fn tied_arcs(&self) -> Vec<usize> {
        (0..self.layout.sinks.len()).flat_map(|position| self.rivals(position, false)).collect()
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
    fn carry(&mut self, base: usize, mut arc: u32, amount: Amount) {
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
            .map(|(&load, per_load)| if load < NO_LOAD { 0.0 } else { to_float(load) * per_load })
    }

    pub fn penalty(&self) -> i64 {
        self.penalty
    }

    /// The arcs from `first` on, to the destination whose cells start at `base`.
    fn way(&self, base: usize, first: u32) -> impl Iterator<Item = usize> {
        let arc = |arc: u32| (arc != NONE).then_some(arc as usize);
        std::iter::successors(
            arc(first),
            move |&last| arc(self.cells[base + self.layout.arcs[last].head as usize].next),
        )
    }

    pub fn path(&self, from: NodeId, to: NodeId) -> Path {
        let base = self.layout.nodes * self.layout.sinks.partition_point(|&sink| (sink as usize) < to.index());
        let first = if from == to { NONE } else { self.cells[base + from.index()].next };
        Path::new(self.way(base, first).map(ArcId::new).collect())
    }

    /// A random place at which another way would mend a tie or a fixed path, or might mend a late one.
    pub fn fork(&self, random: &mut impl Rng) -> Option<Fork> {
        let (layout, count) = (self.layout, self.layout.sinks.len());
        let first = random.random_range(0..count.max(1));
        let (base, exit) = (first..first + count).map(|position| position % count).find_map(|position| {
            let base = position * layout.nodes;
            let is_tied = self.ties.get(position).is_some_and(|&ties| ties > 0);
            let mut exits: Vec<usize> = if is_tied { self.rivals(position, true).collect() } else { Vec::new() };
            let broken = (base..base + layout.nodes).filter(|&cell| self.violation(cell) > 0).choose(random);
            exits.extend(broken.and_then(|cell| self.exit_for(base, cell, random)));
            let exit = *exits.choose(random)?;
            // One change further up may lead traffic around the trouble, where mending it would take several.
            let sources = (base..base + layout.nodes).filter(|&cell| layout.volumes[cell] > 0);
            let source = sources.choose(random).filter(|_| random.random_bool(BYPASS));
            Some((base, source.and_then(|cell| self.detour(base, cell, random)).unwrap_or(exit)))
        })?;
        let Arc { tail, head, .. } = layout.arcs[exit];
        let [tail, head] = [tail, head].map(|node| self.cells[base + node as usize]);
        let [taken, other]: [Vec<usize>; 2] = [tail.next, exit as u32].map(|first| self.way(base, first).collect());
        let apart = |own: &[usize], other: &[usize]| own.iter().copied().filter(|arc| !other.contains(arc)).collect();
        let slack = head.distance + u64::from(self.weights[exit]) - tail.distance;
        Some(Fork { taken: apart(&taken, &other), other: apart(&other, &taken), slack })
    }

    /// The arc that `cell` must take, or else a random one that leaves its way.
    fn exit_for(&self, base: usize, cell: usize, random: &mut impl Rng) -> Option<usize> {
        let (next, required) = (self.cells[cell].next, self.layout.rules[cell].1);
        if required != NONE && required != next { Some(required as usize) } else { self.detour(base, cell, random) }
    }

    /// A random arc that leaves the way from `cell`.
    fn detour(&self, base: usize, cell: usize, random: &mut impl Rng) -> Option<usize> {
        let (layout, next) = (self.layout, self.cells[cell].next);
        let beside = |taken: usize| {
            let leaving = layout.leaving[layout.arcs[taken].tail as usize].iter();
            leaving.map(|&arc| arc as usize).filter(move |&arc| arc != taken)
        };
        let leads_on = |&arc: &usize| self.cells[base + layout.arcs[arc].head as usize].distance != UNREACHED;
        self.way(base, next).flat_map(beside).filter(leads_on).choose(random)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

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
            assert!(!afresh.tied_arcs().is_empty() || (&trees.loads, trees.penalty) == (&afresh.loads, afresh.penalty));
        }
    }
}
