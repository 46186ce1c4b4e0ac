//! The problem in flat arrays, with volumes in fixed point.

use std::ops::Range;

use robnet_graph::{ArcId, LinkArc, NodeId, Path};

use crate::problem::{DELAY_ROUNDING, Pair, Problem};

/// In place of an arc.
pub(super) const NONE: u32 = u32::MAX;

/// A volume in fixed point. It is this wide so that a demand 20 decades below the total still has nine digits.
pub(super) type Amount = i128;

/// The total volume in fixed point. A pair of volume zero has one unit, so that it counts in ties.
const TOTAL: f64 = (1u128 << 125) as f64;

/// A load of fewer units is only those single ones, and a pair with any volume has at least as many.
const NO_LOAD: Amount = 1 << 24;

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub tail: u32,
    pub head: u32,
    pub resource: u32,
    pub delay: f64,
}

/// What the way from one cell must obey.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub max_delay: f64,
    /// The arc that a fixed path takes here, or [`NONE`].
    pub required: u32,
}

/// The tree into one destination. Its cells lie side by side, in the order of the nodes.
#[derive(Clone, Copy)]
pub(super) struct Tree {
    pub number: usize,
    first_cell: usize,
}

impl Tree {
    pub fn cell(self, node: u32) -> usize {
        self.first_cell + node as usize
    }
}

pub(crate) struct Layout {
    pub(super) nodes: usize,
    pub(super) arcs: Vec<Arc>,
    entering: Vec<Vec<u32>>,
    leaving: Vec<Vec<u32>>,
    /// Each tree's destination, in order.
    pub(super) sinks: Vec<u32>,
    /// What starts at each cell.
    pub(super) volumes: Vec<Amount>,
    /// One per cell, or none if no pair has a delay limit or a fixed path.
    pub(super) rules: Vec<Rule>,
    /// The fullness of each resource per unit of load; infinite where there is no capacity.
    pub(super) per_load: Vec<f64>,
}

impl Layout {
    /// The `pairs` must be in the order of their destinations.
    pub fn new(problem: &Problem, pairs: &[Pair]) -> Self {
        let network = problem.network();
        let nodes = network.nodes().len();
        let arc = |(id, arc): (ArcId, &LinkArc)| Arc {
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
        let volumes = vec![0; sinks.len() * nodes];
        let rules = vec![Rule { max_delay: f64::INFINITY, required: NONE }; if ruled { volumes.len() } else { 0 }];
        let per_load = network.resources().iter().map(|arcs| total / TOTAL / problem.capacity(arcs[0])).collect();
        let mut layout = Self { nodes, arcs, entering, leaving, sinks, volumes, rules, per_load };
        pairs.iter().for_each(|pair| layout.add(pair, total));
        layout
    }

    fn add(&mut self, pair: &Pair, total: f64) {
        let tree = self.tree_into(pair.to);
        let source = tree.cell(pair.from.index() as u32);
        self.volumes[source] =
            if pair.volume > 0.0 { ((pair.volume / total * TOTAL) as Amount).max(NO_LOAD) } else { 1 };
        if let Some(most) = pair.max_delay {
            self.rules[source].max_delay = most * (1.0 + DELAY_ROUNDING);
        }
        for arc in pair.fixed.iter().flat_map(Path::arcs) {
            self.rules[tree.cell(self.arcs[arc.index()].tail)].required = arc.index() as u32;
        }
    }

    pub fn destinations(&self) -> usize {
        self.sinks.len()
    }

    pub fn resource_of(&self, arc: usize) -> usize {
        self.arcs[arc].resource as usize
    }

    pub(super) fn tree(&self, number: usize) -> Tree {
        Tree { number, first_cell: number * self.nodes }
    }

    pub(super) fn tree_into(&self, sink: NodeId) -> Tree {
        self.tree(self.sinks.partition_point(|&other| (other as usize) < sink.index()))
    }

    pub(super) fn trees(&self) -> impl Iterator<Item = Tree> {
        (0..self.sinks.len()).map(|number| self.tree(number))
    }

    pub(super) fn cells(&self, tree: Tree) -> Range<usize> {
        tree.first_cell..tree.first_cell + self.nodes
    }

    pub(super) fn arc(&self, arc: u32) -> Arc {
        self.arcs[arc as usize]
    }

    /// Self-loops are left out, here and in [`Self::leaving`].
    pub(super) fn entering(&self, node: u32) -> &[u32] {
        &self.entering[node as usize]
    }

    pub(super) fn leaving(&self, node: u32) -> &[u32] {
        &self.leaving[node as usize]
    }

    /// Each resource's ratio of its one of `loads` to its capacity.
    pub(super) fn fullness(&self, loads: &[Amount]) -> impl Iterator<Item = f64> + Clone {
        let fullness =
            |(&load, per_load): (&Amount, &f64)| if load < NO_LOAD { 0.0 } else { to_float(load) * per_load };
        loads.iter().zip(&self.per_load).map(fullness)
    }
}

/// An `amount` that is not negative, by two conversions that the processor has instead of one that it lacks.
fn to_float(amount: Amount) -> f64 {
    const HALF: u32 = 63;
    (amount >> HALF) as i64 as f64 * (1u64 << HALF) as f64 + (amount as i64 & i64::MAX) as f64
}
