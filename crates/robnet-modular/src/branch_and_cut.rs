//! Branch and cut on the master.
//!
//! The open node with the least bound is taken, and followed down while it stays promising. A variable is chosen by its
//! pseudocosts, and by strong branching until those are reliable.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use robnet_columns::{Cut, Designer};
use robnet_design::DesignError;
use robnet_lp::DualSimplex;

use crate::feasibility::{self, Limits, Verdict};
use crate::pseudocosts::{Direction, Pseudocosts};
use crate::record::Record;

/// A count this near to a whole number is one.
const WHOLE: f64 = 1e-6;

/// A node tries strong branching on at most so many variables, for so many pivots.
const STRONG_CANDIDATES: usize = 8;
const STRONG_PIVOTS: usize = 25;

/// The work of a node for each variable, besides its LP, and that of separating partitions for each link and node.
const WORK_PER_VARIABLE: u64 = 20;
const WORK_PER_PARTITION_TERM: u64 = 10;

/// A node is followed down while its bound lies within this share of the way from the least one to the cutoff.
const PLUNGE: f64 = 0.4;

/// That is at most this share of the bound. In a wide gap a plunge finds no plan, and lifts no bound.
const WIDEST_PLUNGE: f64 = 0.003;

/// All cuts are looked at once per node for each so many of their terms.
const TERMS_PER_NODE: usize = 20_000;

/// The designer is asked about counts that are not whole while it has taken less than this share of the work.
const ASKING_SHARE: f64 = 0.25;

/// A node separates partitions at most so often.
const MOST_SEPARATIONS: usize = 20;

/// The open nodes may hold so many bounds in all.
const MOST_BOUNDS: usize = 40_000_000;

const AT_WHOLE: Limits = Limits { rounds: 30, may_use_lp: true };
const IN_BETWEEN: Limits = Limits { rounds: 4, may_use_lp: false };

struct Node {
    bound: f64,
    /// Those that differ from the root's.
    bounds: Vec<(usize, [f64; 2])>,
    branch: Option<Branch>,
}

/// The branch that made a node.
#[derive(Clone, Copy)]
struct Branch {
    variable: usize,
    direction: Direction,
    /// How far it pushed the variable.
    distance: f64,
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub(crate) struct Tree<'a> {
    record: &'a Record<'a>,
    designer: Box<dyn Designer + 'a>,
    master: DualSimplex,
    root: Vec<[f64; 2]>,
    open: BinaryHeap<Node>,
    held: usize,
    /// The least bound of the nodes that were closed without a plan at that price.
    floor: f64,
    pseudocosts: Pseudocosts,
    nodes: usize,
    /// The work in all, and that of the designer.
    pub work: u64,
    designer_work: u64,
}

/// A link gets modules only if it is opened.
pub(crate) fn opening_cuts(record: &Record) -> Vec<Cut> {
    let (catalogue, price) = (record.catalogue, record.known().price());
    let cut = |variable: usize| {
        let most =
            catalogue.variables[variable].most.min((price / catalogue.variables[variable].cost).floor()).max(1.0);
        Some(Cut::new(
            vec![(catalogue.links[catalogue.variables[variable].link].opening?, 1.0), (variable, -most.recip())],
            0.0,
        ))
    };
    (0..catalogue.module_count).filter_map(cut).collect()
}

impl<'a> Tree<'a> {
    pub fn new(record: &'a Record, designer: Box<dyn Designer + 'a>) -> Self {
        let (variables, price) = (&record.catalogue.variables, record.known().price());
        let root: Vec<[f64; 2]> =
            variables.iter().map(|variable| [0.0, variable.most.min((price / variable.cost).floor())]).collect();
        let costs: Vec<f64> = variables.iter().map(|variable| variable.cost).collect();
        Self {
            record,
            designer,
            master: DualSimplex::new(costs.clone(), root.clone()),
            root,
            open: BinaryHeap::from([Node { bound: 0.0, bounds: Vec::new(), branch: None }]),
            held: 0,
            floor: f64::INFINITY,
            pseudocosts: Pseudocosts::new(costs),
            nodes: 0,
            work: 0,
            designer_work: 0,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.open.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.held > MOST_BOUNDS
    }

    /// Searches for about so much `work`, and raises the record's bound.
    pub fn grow(&mut self, work: u64) -> Result<(), DesignError> {
        let end = self.work + work;
        let mut child = None;
        while !self.record.is_due() && self.work < end {
            let Some(node) = child.take().or_else(|| self.take_best()) else { break };
            let before = self.record.work();
            child = self.visit(node)?;
            self.record.count(self.master.take_work() + WORK_PER_VARIABLE * self.root.len() as u64);
            self.work += self.record.work() - before;
        }
        if let Some(node) = child {
            self.keep(node);
        }
        self.record.raise(self.open.peek().map_or(f64::INFINITY, |node| node.bound).min(self.floor));
        Ok(())
    }

    fn keep(&mut self, node: Node) {
        self.held += node.bounds.len();
        self.open.push(node);
    }

    fn take_best(&mut self) -> Option<Node> {
        let node = self.open.pop()?;
        self.held -= node.bounds.len();
        Some(node)
    }

    /// Returns the child to follow, if any.
    fn visit(&mut self, mut node: Node) -> Result<Option<Node>, DesignError> {
        self.nodes += 1;
        self.master.bounds.clone_from(&self.root);
        for &(variable, bounds) in &node.bounds {
            self.master.bounds[variable] = bounds;
        }
        let mut bound = node.bound;
        let mut with_all_cuts = self.is_time_for_all_cuts();
        let mut separations = 0;
        loop {
            let cutoff = self.record.cutoff();
            if bound < cutoff {
                self.record.fetch(&mut self.master.cuts);
                bound = bound.max(self.master.solve(cutoff, with_all_cuts));
                if let Some(Branch { variable, direction, distance }) = node.branch.take() {
                    let gain = bound.min(cutoff) - node.bound;
                    self.pseudocosts.record(variable, direction, gain / distance);
                }
            }
            if bound >= cutoff {
                self.floor = self.floor.min(bound);
                return Ok(None);
            }
            let is_whole = self.fractional().next().is_none();
            if is_whole && !with_all_cuts {
                with_all_cuts = true;
                continue;
            }
            if with_all_cuts && separations < MOST_SEPARATIONS && self.separate_partitions() {
                separations += 1;
                continue;
            }
            let has_time = self.designer_work as f64 <= ASKING_SHARE * self.work as f64;
            let may_ask = (is_whole || (with_all_cuts && has_time)) && !self.record.is_due();
            let has_news = may_ask && self.ask(is_whole)?;
            if !is_whole {
                return Ok(self.branch(bound, cutoff));
            } else if !has_news {
                // Whether these counts are feasible could not be told, so the node keeps the bound down.
                self.floor = self.floor.min(bound);
                return Ok(None);
            }
        }
    }

    /// Tells whether the master's counts violate any.
    fn separate_partitions(&mut self) -> bool {
        self.record.count(WORK_PER_PARTITION_TERM * self.record.partitions.size());
        self.adopt(self.record.partitions.violated_by(self.master.values()))
    }

    fn is_time_for_all_cuts(&self) -> bool {
        let terms = self.master.cuts.len() * self.master.cuts.last().map_or(0, |cut| cut.terms.len().min(12));
        self.nodes < 100 || self.nodes.is_multiple_of(1 + terms / TERMS_PER_NODE)
    }

    fn fractional(&self) -> impl Iterator<Item = (usize, f64)> + use<'_, 'a> {
        let within_bounds = |(count, [least, most]): (&f64, &[f64; 2])| count.clamp(*least, *most);
        let counts = self.master.values().iter().zip(&self.master.bounds).map(within_bounds);
        counts.enumerate().filter(|(_, count)| (count - count.round()).abs() > WHOLE)
    }

    /// Asks the designer about the master's counts. Tells whether that gave a new cut or a better plan.
    fn ask(&mut self, is_whole: bool) -> Result<bool, DesignError> {
        let record = self.record;
        let price = record.known().price();
        let asked = |count: &f64| if is_whole { count.round() } else { *count }.max(0.0);
        let counts: Vec<f64> = self.master.values().iter().map(asked).collect();
        let limits = if is_whole { AT_WHOLE } else { IN_BETWEEN };
        let before = record.work();
        let verdict = feasibility::test(record, self.designer.as_mut(), &counts, limits, &record.settings)?;
        self.designer_work += record.work() - before;
        let Verdict::Infeasible(inequality) = verdict else { return Ok(record.known().price() < price) };
        Ok(self.adopt(feasibility::cuts_against(record, &inequality, self.master.values())))
    }

    /// Shares `cuts` and activates them. Tells whether there are any.
    fn adopt(&mut self, cuts: Vec<Cut>) -> bool {
        if cuts.is_empty() {
            return false;
        }
        let known = self.master.cuts.len();
        self.record.share(cuts);
        self.record.fetch(&mut self.master.cuts);
        for cut in known..self.master.cuts.len() {
            self.master.activate(cut);
        }
        true
    }

    /// The fractional variable to branch on, with its value.
    fn choose(&mut self, bound: f64, cutoff: f64) -> (usize, f64) {
        let mut candidates: Vec<(usize, f64)> = self.fractional().collect();
        candidates.sort_by(|a, b| self.pseudocosts.score(b.0, b.1).total_cmp(&self.pseudocosts.score(a.0, a.1)));
        let unreliable = candidates.iter().filter(|candidate| !self.pseudocosts.is_reliable(candidate.0));
        for (variable, value) in Vec::from_iter(unreliable.take(STRONG_CANDIDATES).copied()) {
            for direction in [Direction::Down, Direction::Up] {
                let bounds = direction.bounds(self.master.bounds[variable], value);
                let reached = self.master.strong_branch(variable, bounds, cutoff, STRONG_PIVOTS).min(cutoff);
                self.pseudocosts.record(variable, direction, (reached - bound) / direction.distance(value));
            }
        }
        let score = |&(variable, value): &(usize, f64)| self.pseudocosts.score(variable, value);
        candidates.into_iter().max_by(|a, b| score(a).total_cmp(&score(b))).expect("some count is not whole")
    }

    /// Reduced-cost fixing: no variable but the `branched` one can leave its bound by more than would reach the `cutoff`.
    fn tighten_bounds(&mut self, branched: usize, cutoff: f64) {
        let (proven, reduced_costs) = self.master.reduced_costs();
        for (variable, ([least, most], cost)) in self.master.bounds.iter_mut().zip(reduced_costs).enumerate() {
            let room = ((cutoff - proven) / cost.abs()).floor();
            if variable != branched && room < *most - *least {
                self.floor = self.floor.min(cutoff);
                if cost > 0.0 {
                    *most = *least + room;
                } else {
                    *least = *most - room;
                }
            }
        }
    }

    fn branch(&mut self, bound: f64, cutoff: f64) -> Option<Node> {
        let (variable, value) = self.choose(bound, cutoff);
        self.tighten_bounds(variable, cutoff);
        let child = |direction: Direction| {
            let differs = |&(other, bounds): &(usize, [f64; 2])| other != variable && bounds != self.root[other];
            let mut bounds: Vec<_> = self.master.bounds.iter().copied().enumerate().filter(differs).collect();
            bounds.push((variable, direction.bounds(self.master.bounds[variable], value)));
            Node { bound, bounds, branch: Some(Branch { variable, direction, distance: direction.distance(value) }) }
        };
        let order =
            if value.fract() < 0.3 { [Direction::Down, Direction::Up] } else { [Direction::Up, Direction::Down] };
        let [near, far] = order.map(child);
        let least = self.open.peek().map_or(bound, |node| node.bound);
        self.keep(far);
        if bound <= least + (PLUNGE * (cutoff - least)).min(WIDEST_PLUNGE * least) {
            return Some(near);
        }
        self.keep(near);
        None
    }
}
