//! What the master's tree branches on, and where its cuts come from.

use std::collections::BTreeSet;

use robnet_columns::{Cut, Designer};
use robnet_cuts::{Occasion, Separator, Tree};
use robnet_design::DesignError;
use robnet_graph::LinkId;

use crate::catalogue::Catalogue;
use crate::feasibility::{self, Judge, Limits, Verdict};
use crate::flows::LinkedTree;
use crate::record::Record;

/// The work of separating partitions, for each link and node.
const WORK_PER_PARTITION_TERM: u64 = 10;

/// Sums are made for so many sizes of modules, the largest first.
const MOST_SIZES: usize = 6;

/// A tree that is still open after so much work gets a second one beside it, with strong linking. That has half of
/// the work for as long as its bound is the better.
const WORK_BEFORE_LINKING: u64 = 1_000_000_000;

const AT_WHOLE: Limits = Limits { rounds: 30, may_use_lp: true };
const IN_BETWEEN: Limits = Limits { rounds: 4, may_use_lp: false };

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

/// The modules from each size on: of each link, and around each node.
///
/// A branch on one count alone moves the LP to the next size of module, or to the next link, at nearly the same price.
fn sums(catalogue: &Catalogue) -> Vec<Vec<usize>> {
    let network = catalogue.problem.network();
    let mut groups: Vec<Vec<LinkId>> = vec![Vec::new(); network.nodes().len()];
    for (id, link) in network.links().entries() {
        groups[link.from.index()].push(id);
        groups[link.to.index()].extend((link.from != link.to).then_some(id));
        groups.push(vec![id]);
    }
    let (mut sums, gives) = (BTreeSet::new(), |variable: usize| catalogue.variables[variable].gives);
    for links in groups {
        let variables = Vec::from_iter(links.iter().flat_map(|&link| catalogue.links[link].variables.clone()));
        let mut sizes = Vec::from_iter(variables.iter().map(|&variable| gives(variable)));
        sizes.sort_by(|a, b| b.total_cmp(a));
        sizes.dedup();
        for size in sizes.into_iter().take(MOST_SIZES - 1).chain([0.0]) {
            sums.insert(Vec::from_iter(variables.iter().copied().filter(|&variable| gives(variable) >= size)));
        }
    }
    sums.into_iter().filter(|sum| sum.len() > 1).collect()
}

pub(crate) struct Master<'a> {
    pub tree: Tree,
    cuts: Cuts<'a>,
    linked: Option<LinkedTree<'a>>,
    /// The work that this has taken; `None` before it is tried.
    linked_work: Option<u64>,
}

struct Cuts<'a> {
    record: &'a Record<'a>,
    judge: Judge<'a>,
    /// How many of the record's cuts the tree has.
    fetched: usize,
}

impl<'a> Master<'a> {
    pub fn new(record: &'a Record<'a>, designer: Box<dyn Designer + 'a>) -> Self {
        let costs = record.catalogue.variables.iter().map(|variable| variable.cost).collect();
        let tree = Tree::new(costs, &record.most_counts(), &sums(record.catalogue));
        Self {
            tree,
            cuts: Cuts { record, judge: Judge::new(record, designer), fetched: 0 },
            linked: None,
            linked_work: None,
        }
    }

    /// The work of both trees.
    pub fn work(&self) -> u64 {
        self.tree.work() + self.linked_work.unwrap_or(0)
    }

    /// Searches for about so much `work`, and raises the record's bound.
    pub fn grow(&mut self, work: u64) -> Result<(), DesignError> {
        self.tree.grow(work, &mut self.cuts)?;
        self.cuts.record.raise(self.tree.bound());
        if self.tree.gain().is_some() && self.tree.work() >= WORK_BEFORE_LINKING {
            self.grow_linked();
        }
        Ok(())
    }

    fn grow_linked(&mut self) {
        let (record, before) = (self.cuts.record, self.cuts.record.work());
        let may_branch = match (self.linked_work, &mut self.linked) {
            (None, linked) => {
                *linked = LinkedTree::new(record);
                true
            }
            (Some(work), Some(linked)) if work < self.tree.work() && linked.bound() > self.tree.bound() => {
                linked.branch()
            }
            _ => return,
        };
        *self.linked_work.get_or_insert(0) += record.work() - before;
        if let Some(linked) = &self.linked {
            record.raise(linked.bound());
        }
        if !may_branch {
            self.linked = None;
        }
    }
}

impl Separator for Cuts<'_> {
    type Error = DesignError;

    fn cutoff(&self) -> f64 {
        self.record.cutoff()
    }

    fn is_due(&self) -> bool {
        self.record.is_due()
    }

    fn count(&mut self, work: u64) -> u64 {
        self.record.count(work);
        self.record.work()
    }

    fn separate(&mut self, values: &[f64], occasion: Occasion) -> Result<Vec<Cut>, DesignError> {
        let (record, is_whole) = (self.record, occasion == Occasion::Whole);
        record.count(WORK_PER_PARTITION_TERM * record.partitions.size());
        let mut cuts = record.partitions.violated_by(values);
        if is_whole && !cuts.is_empty() {
            return Ok(cuts);
        }
        let asked = |&count: &f64| if is_whole || count < 1e-7 { count.round().max(0.0) } else { count };
        let counts: Vec<f64> = values.iter().map(asked).collect();
        let limits = if is_whole { AT_WHOLE } else { IN_BETWEEN };
        if let Verdict::Infeasible(inequality) = self.judge.test(&counts, limits, None)? {
            cuts.extend(feasibility::cuts_against(record, &inequality, values));
        }
        Ok(cuts)
    }

    fn exchange(&mut self, new: Vec<Cut>, all: &mut Vec<Cut>) {
        if !new.is_empty() {
            self.record.share(new);
        }
        let known = self.record.known();
        all.extend_from_slice(&known.cuts[std::mem::replace(&mut self.fetched, known.cuts.len())..]);
    }
}
