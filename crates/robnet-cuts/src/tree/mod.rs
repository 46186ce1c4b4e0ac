//! Branch and cut.
//!
//! The open node with the least bound is taken, and followed down while it stays near the least. It branches on a variable
//! or on a sum, which is chosen by strong branching among those with the best pseudocosts.

mod node;
mod pseudocosts;

use std::collections::BinaryHeap;
use std::rc::Rc;

use robnet_lp::Cut;

use self::node::{Change, Node, Parent};
use self::pseudocosts::{Direction, Pseudocosts};
use crate::simplex::DualSimplex;
use crate::zero_half::zero_half;

/// A value this near to a whole number is one.
const WHOLE: f64 = 1e-6;

/// The work of a node for each variable, besides its LP.
const WORK_PER_VARIABLE: u64 = 20;

/// The root is separated until so many rounds have raised its bound by less than this share of the gap.
const ROOT_ROUNDS: usize = 10;
const ROOT_GAIN: f64 = 0.01;

/// A wider gap may be the plan's fault, so it counts as this one.
const WIDEST_GAP: f64 = 0.03;

/// So many halved cuts join at once, and finding them takes about this work for each of the first so many cuts.
const HALVED_CUTS: usize = 40;
const HALVING_WORK: u64 = 3_000;
const HALVING_CUTS: usize = 800;

/// Any other node is separated at most so often, and while that has taken less than these shares of the work.
const NODE_ROUNDS: usize = 3;
const SEPARATING_SHARE: f64 = 0.2;
const HALVING_SHARE: f64 = 0.03;

/// One node in so many also looks at the cuts that have long been idle.
const NODES_PER_FULL_SCAN: u64 = 20;

/// A node is followed down while its bound is within this share of the least. For a share of the work it is followed to
/// the end, since that is where plans are.
const NEAR: f64 = 0.005;
const DIVING_SHARE: f64 = 0.05;

/// Strong branching takes so many pivots. It ends after so many candidates in a row were not the best.
const STRONG_PIVOTS: usize = 20;
const MOST_IDLE: usize = 3;
const MOST_IDLE_IF_UNKNOWN: usize = 8;

const MOST_NODES: usize = 2_000_000;

/// Why a [`Separator`] is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// The values are whole. It should find a cut, or else take them as a plan and lower the cutoff.
    Whole,
    /// They are the root's, so effort pays.
    Root,
    /// They are another node's.
    Node,
}

/// What knows the problem behind a [`Tree`].
pub trait Separator {
    /// What ends the search.
    type Error;

    /// What has a bound from here on need not be searched.
    fn cutoff(&self) -> f64;

    /// Whether the search should end.
    fn is_due(&self) -> bool;

    /// Adds to the work so far, and returns that. It includes the separator's own.
    fn count(&mut self, work: u64) -> u64;

    /// Cuts that `values` violate, and that some best plan meets.
    fn separate(&mut self, values: &[f64], occasion: Occasion) -> Result<Vec<Cut>, Self::Error>;

    /// Takes the tree's `new` cuts, and brings its list of `all` up to date.
    fn exchange(&mut self, new: Vec<Cut>, all: &mut Vec<Cut>) {
        all.extend(new);
    }
}

/// How the work has been spent.
#[derive(Default)]
struct Work {
    all: u64,
    separating: u64,
    halving: u64,
    diving: u64,
    nodes: u64,
}

/// The search for the cheapest whole values that a [`Separator`] accepts.
pub struct Tree {
    master: DualSimplex,
    root: Vec<[f64; 2]>,
    open: BinaryHeap<Node>,
    /// The least bound of the nodes that were closed without a plan at that price.
    floor: f64,
    pseudocosts: Pseudocosts,
    /// The root's bound before each round of cuts.
    root_bounds: Vec<f64>,
    work: Work,
}

impl Tree {
    /// The search over variables with these `costs` and greatest values. It also branches on `sums` of them.
    pub fn new(costs: Vec<f64>, most: &[f64], sums: &[Vec<usize>]) -> Self {
        let least_cost = |sum: &Vec<usize>| sum.iter().map(|&variable| costs[variable]).fold(f64::INFINITY, f64::min);
        let pseudocosts = Pseudocosts::new(costs.iter().copied().chain(sums.iter().map(least_cost)).collect());
        let mut master = DualSimplex::new(costs, most.iter().map(|&most| [0.0, most]).collect());
        for sum in sums {
            master.add_sum(sum);
        }
        Self {
            root: master.bounds.clone(),
            master,
            open: BinaryHeap::from([Node::default()]),
            floor: f64::INFINITY,
            pseudocosts,
            root_bounds: Vec::new(),
            work: Work::default(),
        }
    }

    /// No plan costs less.
    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |node| node.bound).min(self.floor)
    }

    /// How much of the bound branching has added to the root's; `None` while that is separated.
    pub fn gain(&self) -> Option<f64> {
        let has_branched = self.open.peek().is_some_and(|node| node.parent.is_some());
        self.root_bounds.last().filter(|_| has_branched).map(|root| self.bound() - root)
    }

    /// Whether nothing is left to search.
    pub fn is_closed(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether it would outgrow the memory.
    pub fn is_full(&self) -> bool {
        self.open.len() > MOST_NODES
    }

    /// The work that it has taken, with the separator's.
    pub fn work(&self) -> u64 {
        self.work.all
    }

    /// Searches for about so much `work`.
    pub fn grow<S: Separator>(&mut self, work: u64, separator: &mut S) -> Result<(), S::Error> {
        let end = self.work.all + work;
        let (mut child, mut is_diving) = (None, false);
        while !separator.is_due() && self.work.all < end {
            if child.is_none() {
                is_diving = (self.work.diving as f64) < DIVING_SHARE * self.work.all as f64;
            }
            let Some(node) = child.take().or_else(|| self.open.pop()) else { break };
            let before = separator.count(0);
            child = self.visit(node, separator)?;
            let own = self.master.take_work() + WORK_PER_VARIABLE * self.root.len() as u64;
            let spent = separator.count(own) - before;
            self.work.all += spent;
            self.work.diving += if is_diving { spent } else { 0 };
            let near = self.bound() * (1.0 + NEAR);
            self.open.extend(child.take_if(|child| !is_diving && child.bound > near));
        }
        self.open.extend(child);
        Ok(())
    }

    /// Returns the node to go on with, if any. That is the root again, for as long as cuts raise its bound.
    fn visit<S: Separator>(&mut self, mut node: Node, separator: &mut S) -> Result<Option<Node>, S::Error> {
        self.work.nodes += 1;
        self.master.bounds.clone_from(&self.root);
        node.narrow(&mut self.master.bounds);
        let is_root = node.parent.is_none();
        let mut with_all_cuts = is_root || self.work.nodes.is_multiple_of(NODES_PER_FULL_SCAN);
        let (mut new, mut rounds) = (Vec::new(), 0);
        loop {
            let cutoff = separator.cutoff();
            if node.bound < cutoff {
                separator.exchange(std::mem::take(&mut new), &mut self.master.cuts);
                for &cut in node.cuts.iter() {
                    self.master.activate(cut as usize);
                }
                node.bound = node.bound.max(self.master.solve(cutoff, with_all_cuts));
            }
            if node.bound >= cutoff {
                self.floor = self.floor.min(node.bound);
                return Ok(None);
            } else if separator.is_due() || (is_root && rounds > 0) {
                return Ok(Some(node));
            }
            if self.fractional().next().is_some() {
                new = self.separate(&node, rounds, separator)?;
                if new.is_empty() {
                    return Ok(self.branch(node, cutoff));
                }
            } else if std::mem::replace(&mut with_all_cuts, true) {
                new = separator.separate(self.master.values(), Occasion::Whole)?;
                if new.is_empty() && separator.cutoff() >= cutoff {
                    // Whether these values are feasible could not be told, so the node keeps the bound down.
                    self.floor = self.floor.min(node.bound);
                    return Ok(None);
                }
            }
            rounds += 1;
        }
    }

    /// Cuts against values that are not whole, as far as there is time for those.
    fn separate<S: Separator>(&mut self, node: &Node, rounds: usize, separator: &mut S) -> Result<Vec<Cut>, S::Error> {
        let is_root = node.parent.is_none();
        if is_root {
            self.root_bounds.push(node.bound);
            let earlier = self.root_bounds.iter().nth_back(ROOT_ROUNDS);
            let open = (separator.cutoff() - node.bound).min(WIDEST_GAP * node.bound);
            if earlier.is_some_and(|earlier| node.bound - earlier < ROOT_GAIN * open) {
                return Ok(Vec::new());
            }
        } else if rounds >= NODE_ROUNDS {
            return Ok(Vec::new());
        }
        let has_time = |spent: u64, share: f64| is_root || (spent as f64) < share * self.work.all as f64;
        let (values, mut cuts) = (self.master.values(), Vec::new());
        let may_halve = has_time(self.work.halving, HALVING_SHARE);
        if has_time(self.work.separating, SEPARATING_SHARE) {
            let before = separator.count(0);
            cuts = separator.separate(values, if is_root { Occasion::Root } else { Occasion::Node })?;
            self.work.separating += separator.count(0) - before;
        }
        if may_halve {
            let halved = zero_half(&self.master.cuts, values, &self.root);
            cuts.extend(Cut::most_violated(&halved, values, HALVED_CUTS).into_iter().map(|cut| halved[cut].clone()));
            let terms: usize = self.master.cuts.iter().map(|cut| 4 + cut.terms.len()).sum();
            let work = HALVING_WORK * self.master.cuts.len().min(HALVING_CUTS) as u64 + 2 * terms as u64;
            separator.count(work);
            self.work.halving += work;
        }
        Ok(cuts)
    }

    /// The variables and sums that are not whole, with their values.
    fn fractional(&self) -> impl Iterator<Item = (usize, f64)> {
        let within_bounds = |(value, [least, most]): (&f64, &[f64; 2])| value.clamp(*least, *most);
        let values = self.master.values_and_sums().iter().zip(&self.master.bounds).map(within_bounds);
        values.enumerate().filter(|(_, value)| (value - value.round()).abs() > WHOLE)
    }

    /// The two branches to make, the more promising first, each with its bound.
    fn choose(&mut self, cutoff: f64, is_root: bool) -> [(Change, f64); 2] {
        let proven = self.master.reduced_costs().0;
        let scored = |(item, value)| (self.pseudocosts.score(item, value), item, value);
        let mut candidates: Vec<(f64, usize, f64)> = self.fractional().map(scored).collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut idle) = (None::<(f64, [(Change, f64); 2])>, 0);
        for (_, item, value) in candidates {
            let is_known = self.pseudocosts.is_reliable(item);
            if !is_root && idle >= if is_known { MOST_IDLE } else { MOST_IDLE_IF_UNKNOWN } {
                continue;
            }
            let mut gains = [0.0; 2];
            let branches = [Direction::Down, Direction::Up].map(|direction| {
                let bounds = direction.bounds(self.master.bounds[item], value);
                let reached = self.master.strong_branch(item, bounds, cutoff, STRONG_PIVOTS);
                gains[direction as usize] = (reached.min(cutoff) - proven).max(1e-6 * (cutoff - proven));
                self.pseudocosts.record(item, direction, gains[direction as usize] / direction.distance(value));
                ((item, bounds), reached)
            });
            idle += 1;
            let score = gains[0] / cutoff * gains[1] / cutoff;
            if best.is_none_or(|best| score > best.0) {
                (best, idle) = (Some((score, branches)), 0);
            }
        }
        let mut branches = best.expect("some value is not whole").1;
        branches.sort_by(|a, b| a.1.total_cmp(&b.1));
        branches
    }

    /// Reduced-cost fixing: no variable can leave its bound by more than would reach the `cutoff`.
    fn tightened_bounds(&mut self, cutoff: f64) -> Vec<Change> {
        let ((proven, reduced_costs), mut changes) = (self.master.reduced_costs(), Vec::new());
        for (variable, (&[least, most], cost)) in self.master.bounds.iter().zip(reduced_costs).enumerate() {
            let room = ((cutoff - proven) / cost.abs()).floor();
            if room < most - least {
                self.floor = self.floor.min(cutoff);
                changes.push((variable, if cost > 0.0 { [least, least + room] } else { [most - room, most] }));
            }
        }
        changes
    }

    fn branch(&mut self, node: Node, cutoff: f64) -> Option<Node> {
        let branches = self.choose(cutoff, node.parent.is_none());
        let mut changes = self.tightened_bounds(cutoff);
        changes.retain(|change| change.0 != branches[0].0.0);
        changes.extend(node.change);
        let parent = Rc::new(Parent { parent: node.parent, changes });
        let cuts: Rc<[u32]> = self.master.duals().map(|(cut, _)| cut as u32).collect();
        let [near, far] = branches.map(|(change, bound)| Node {
            bound: bound.max(node.bound),
            parent: Some(parent.clone()),
            change: Some(change),
            cuts: cuts.clone(),
        });
        self.open.push(far);
        Some(near)
    }
}
