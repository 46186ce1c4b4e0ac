//! The shortest-path tree into each destination, with its loads, kept up as single weights change.
//!
//! A *cell* is one node in one tree. It knows its distance, its *next* arc, its delay, and the *flow* that passes it on
//! the way to the destination. A *rival* is another arc out of the node that is just as short: a tie. Ties on paths in
//! use, late demands, and demands off their fixed paths are *violations*, which add up to the *penalty*.
//!
//! A search tries many changes and keeps few. So a change redoes only what it must, and notes all that it overwrites in
//! a *journal*, which is then committed or undone. Volumes and penalties are fixed-point integers, so that sums do not
//! drift over millions of changes.

mod fork;
mod layout;
mod update;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_graph::{ArcId, NodeId, Path};

pub(crate) use self::fork::Fork;
pub(crate) use self::layout::Layout;
use self::layout::{Amount, Arc, NONE, Rule, Tree};

/// The distance of a cell without a way. A weight can be added to it without overflow.
const UNREACHED: u64 = u64::MAX / 2;

/// The penalty for one broken rule, in fixed point.
pub(crate) const VIOLATION: i64 = 1 << 20;

/// A late demand costs up to this many violations more, by the share of its delay that is too much. That gives the
/// search a slope towards the limit.
const LATENESS: f64 = 4.0;

#[derive(Clone, Copy)]
struct Cell {
    distance: u64,
    next: u32,
    delay: f64,
}

/// What the changes since the last commit have overwritten, each value with its index.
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
    flows: Vec<Amount>,
    loads: Vec<Amount>,
    /// For each tree, the ties on paths in use; empty if ties are not counted but refused.
    ties: Vec<i64>,
    penalty: i64,
    journal: Journal,
    /// Distance, node and arc of each offer. This and the next two are only scratch space of an update.
    queue: BinaryHeap<Reverse<(u64, u32, u32)>>,
    /// Each node's least distance in the queue.
    tentative: Vec<u64>,
    subtree: Vec<u32>,
}

impl<'a> Trees<'a> {
    /// The trees of `weights`, with ties counted.
    pub fn new(layout: &'a Layout, weights: Vec<u32>) -> Self {
        let mut trees = Self {
            layout,
            weights,
            cells: vec![Cell { distance: UNREACHED, next: NONE, delay: 0.0 }; layout.volumes.len()],
            flows: layout.volumes.clone(),
            loads: vec![0; layout.per_load.len()],
            ties: vec![0; layout.destinations()],
            penalty: 0,
            journal: Journal::default(),
            queue: BinaryHeap::new(),
            tentative: vec![UNREACHED; layout.nodes],
            subtree: Vec::new(),
        };
        for tree in layout.trees() {
            trees.grow(tree);
            trees.commit();
        }
        trees
    }

    /// From here on, a change that makes a tie is refused, which is far quicker than counting.
    /// That needs weights without any tie, in use or not.
    pub fn refuse_ties(&mut self) {
        self.ties.clear();
    }

    /// The rivals in all trees, in use or not.
    pub fn tied_arcs(&self) -> Vec<usize> {
        self.layout.trees().flat_map(|tree| self.rivals(tree, false)).collect()
    }

    fn rivals(&self, tree: Tree, only_in_use: bool) -> impl Iterator<Item = usize> {
        let is_rival = move |&(index, arc): &(usize, &Arc)| {
            let tail = tree.cell(arc.tail);
            self.distance_over(tree, index as u32) == self.cells[tail].distance
                && self.cells[tail].next != index as u32
                && (!only_in_use || self.flows[tail] > 0)
        };
        self.layout.arcs.iter().enumerate().filter(is_rival).map(|(index, _)| index)
    }

    fn at(&self, tree: Tree, node: u32) -> &Cell {
        &self.cells[tree.cell(node)]
    }

    /// The length of the way that starts with `arc`.
    fn distance_over(&self, tree: Tree, arc: u32) -> u64 {
        self.at(tree, self.layout.arc(arc).head).distance + u64::from(self.weights[arc as usize])
    }

    /// The penalty for what `cell` does against its rule.
    fn violation(&self, cell: usize) -> i64 {
        let Some(&Rule { max_delay, required }) = self.layout.rules.get(cell) else { return 0 };
        let Cell { next, delay, .. } = self.cells[cell];
        let lateness = || (LATENESS * VIOLATION as f64 * (1.0 - max_delay / delay)) as i64;
        let late = if delay > max_delay { VIOLATION + lateness() } else { 0 };
        late + if required != NONE && next != required { VIOLATION } else { 0 }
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
        self.layout.fullness(&self.loads)
    }

    pub fn penalty(&self) -> i64 {
        self.penalty
    }

    /// The arcs from `first` on, to the destination.
    fn way(&self, tree: Tree, first: u32) -> impl Iterator<Item = usize> {
        let arc = |arc: u32| (arc != NONE).then_some(arc as usize);
        std::iter::successors(arc(first), move |&last| arc(self.at(tree, self.layout.arcs[last].head).next))
    }

    pub fn path(&self, from: NodeId, to: NodeId) -> Path {
        let tree = self.layout.tree_into(to);
        let first = if from == to { NONE } else { self.at(tree, from.index() as u32).next };
        Path::new(self.way(tree, first).map(ArcId::new).collect())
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
        let problem = crate::Problem::new(
            network.clone(),
            robnet_graph::Demands::from_list(&network, (0..49).map(demand)).unwrap(),
        )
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
