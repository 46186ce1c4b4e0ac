//! Branch and cut on the master.
//!
//! The open node with the least bound is taken, and followed down while it stays promising. An item is chosen by its
//! *gains*: how much the bound has risen per unit when it was pushed down or up. Until there are some, it is probed.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::time::Instant;

use robnet_columns::{Designer, Rule};
use robnet_design::DesignError;

use crate::fit::{self, Patience, Verdict};
use crate::master::Master;
use crate::record::Record;

/// A count this near to a whole number is one.
const WHOLE: f64 = 1e-6;

/// An item is probed until it has so many gains each way. A node probes at most so many items, for so many steps.
const RELIABLE: f64 = 4.0;
const PROBED_ITEMS: usize = 8;
const PROBE_STEPS: usize = 25;

/// A node is followed down while its bound lies within this share of the way from the least one to the cutoff.
const PLUNGE: f64 = 0.4;

/// That is at most this share of the bound. In a wide gap a plunge finds no plan, and lifts no bound.
const WIDEST_PLUNGE: f64 = 0.003;

/// All rules are looked at once per node for each so many of their terms.
const TERMS_PER_NODE: usize = 20_000;

/// The designer is asked about counts that are not whole while it has taken less than this share of the time.
const ASKING_SHARE: f64 = 0.25;

/// A node looks for broken partitions at most so often.
const MOST_PARTINGS: usize = 20;

/// The open nodes may hold so many bounds in all.
const MOST_BOUNDS: usize = 40_000_000;

const AT_WHOLE: Patience = Patience { rounds: 30, may_use_lp: true };
const IN_BETWEEN: Patience = Patience { rounds: 4, may_use_lp: false };

struct Node {
    bound: f64,
    /// Those that differ from the root's.
    bounds: Vec<(usize, [f64; 2])>,
    /// The item that was branched on, the way, and how far it was pushed.
    branch: Option<(usize, usize, f64)>,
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
    master: Master,
    root: Vec<[f64; 2]>,
    open: BinaryHeap<Node>,
    held: usize,
    /// The least bound of the nodes that were closed without a plan at that price.
    floor: f64,
    /// For each item and way, the sum of its gains and their number.
    gains: Vec<[[f64; 2]; 2]>,
    nodes: usize,
    /// The seconds spent in all, and in the designer.
    pub seconds: f64,
    asking: f64,
}

/// A link gets modules only if it is opened.
pub(crate) fn opening_rules(record: &Record) -> Vec<Rule> {
    let (shop, price) = (record.shop, record.known().price());
    let rule = |item: usize| {
        let most = shop.items[item].most.min((price / shop.items[item].cost).floor()).max(1.0);
        Some(Rule::new(vec![(shop.stalls[shop.items[item].link].opening?, 1.0), (item, -most.recip())], 0.0))
    };
    (0..shop.module_count).filter_map(rule).collect()
}

impl<'a> Tree<'a> {
    pub fn new(record: &'a Record, designer: Box<dyn Designer + 'a>) -> Self {
        let (items, price) = (&record.shop.items, record.known().price());
        let root: Vec<[f64; 2]> = items.iter().map(|item| [0.0, item.most.min((price / item.cost).floor())]).collect();
        let master = Master::new(items.iter().map(|item| item.cost).collect(), root.clone());
        let (open, gains) = (
            BinaryHeap::from([Node { bound: 0.0, bounds: Vec::new(), branch: None }]),
            vec![[[0.0; 2]; 2]; items.len()],
        );
        Self {
            record,
            designer,
            master,
            root,
            open,
            held: 0,
            floor: f64::INFINITY,
            gains,
            nodes: 0,
            seconds: 0.0,
            asking: 0.0,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.open.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.held > MOST_BOUNDS
    }

    /// Searches for about so many `seconds`, and raises the record's bound.
    pub fn grow(&mut self, seconds: f64) -> Result<(), DesignError> {
        let (started, before) = (Instant::now(), self.seconds);
        let mut next = None;
        while !self.record.is_due() && self.seconds < before + seconds {
            let Some(node) = next.take().or_else(|| self.open.pop().inspect(|node| self.held -= node.bounds.len()))
            else {
                break;
            };
            next = self.visit(node)?;
            self.seconds = before + started.elapsed().as_secs_f64();
        }
        next.into_iter().for_each(|node| self.keep(node));
        self.record.raise(self.open.peek().map_or(f64::INFINITY, |node| node.bound).min(self.floor));
        Ok(())
    }

    fn keep(&mut self, node: Node) {
        self.held += node.bounds.len();
        self.open.push(node);
    }

    /// Returns the child to follow, if any.
    fn visit(&mut self, node: Node) -> Result<Option<Node>, DesignError> {
        self.nodes += 1;
        self.master.bounds.clone_from(&self.root);
        node.bounds.iter().for_each(|&(item, bounds)| self.master.bounds[item] = bounds);
        let (mut bound, mut branch, mut is_thorough) = (node.bound, node.branch, self.is_time_for_all_rules());
        let mut partings = 0;
        loop {
            let cutoff = self.record.cutoff();
            if bound < cutoff {
                self.record.fetch(&mut self.master.rules);
                bound = bound.max(self.master.solve(cutoff, is_thorough));
                branch
                    .take()
                    .into_iter()
                    .for_each(|(item, way, pushed)| self.learn(item, way, (bound.min(cutoff) - node.bound) / pushed));
            }
            if bound >= cutoff {
                self.floor = self.floor.min(bound);
                return Ok(None);
            }
            let is_whole = self.fractional().next().is_none();
            if is_whole && !std::mem::replace(&mut is_thorough, true) {
                continue;
            }
            if is_thorough
                && partings < MOST_PARTINGS
                && self.adopt(self.record.partitions.broken_by(&self.master.vertex.counts))
            {
                partings += 1;
                continue;
            }
            let may_ask = is_whole || (is_thorough && self.asking <= ASKING_SHARE * self.seconds);
            if may_ask && !self.record.is_due() && self.ask(is_whole)? && is_whole {
                continue;
            } else if !is_whole {
                return Ok(self.branch(bound, cutoff));
            }
            // Whether these counts are enough could not be told, so the node keeps the bound down.
            self.floor = self.floor.min(bound);
            return Ok(None);
        }
    }

    fn is_time_for_all_rules(&self) -> bool {
        let terms = self.master.rules.len() * self.master.rules.last().map_or(0, |rule| rule.terms.len().min(12));
        self.nodes < 100 || self.nodes.is_multiple_of(1 + terms / TERMS_PER_NODE)
    }

    fn fractional(&self) -> impl Iterator<Item = (usize, f64)> + use<'_, 'a> {
        let counts = self
            .master
            .vertex
            .counts
            .iter()
            .zip(&self.master.bounds)
            .map(|(count, [least, most])| count.clamp(*least, *most));
        counts.enumerate().filter(|(_, count)| (count - count.round()).abs() > WHOLE)
    }

    /// Asks the designer about the master's counts. Tells whether that gave a new rule or a better plan.
    fn ask(&mut self, is_whole: bool) -> Result<bool, DesignError> {
        let (started, record, price) = (Instant::now(), self.record, self.record.known().price());
        let counts: Vec<f64> = self
            .master
            .vertex
            .counts
            .iter()
            .map(|count| if is_whole { count.round() } else { *count }.max(0.0))
            .collect();
        let verdict = fit::test(
            record,
            self.designer.as_mut(),
            &counts,
            if is_whole { AT_WHOLE } else { IN_BETWEEN },
            &record.settings,
        )?;
        self.asking += started.elapsed().as_secs_f64();
        let Verdict::Short(requirement) = verdict else { return Ok(record.known().price() < price) };
        Ok(self.adopt(fit::rules_against(record, &requirement, &self.master.vertex.counts)))
    }

    /// Shares `rules` and puts them to work. Tells whether there are any.
    fn adopt(&mut self, rules: Vec<Rule>) -> bool {
        if rules.is_empty() {
            return false;
        }
        let known = self.master.rules.len();
        self.record.share(rules);
        self.record.fetch(&mut self.master.rules);
        (known..self.master.rules.len()).for_each(|rule| self.master.put_to_work(rule));
        true
    }

    fn learn(&mut self, item: usize, way: usize, gain: f64) {
        let [sum, count] = &mut self.gains[item][way];
        (*sum, *count) = (*sum + gain.max(0.0), *count + 1.0);
    }

    fn score(&self, item: usize, count: f64) -> f64 {
        let cost = self.record.shop.items[item].cost;
        let gain = |way: usize, pushed: f64| {
            let [sum, number] = self.gains[item][way];
            (pushed * if number > 0.0 { sum / number } else { cost }).max(1e-4 * cost)
        };
        gain(0, count.fract()) * gain(1, 1.0 - count.fract())
    }

    fn choose(&mut self, bound: f64, cutoff: f64) -> (usize, f64) {
        let mut items: Vec<(usize, f64)> = self.fractional().collect();
        items.sort_by(|a, b| self.score(b.0, b.1).total_cmp(&self.score(a.0, a.1)));
        let is_new = |&&(item, _): &&(usize, f64)| self.gains[item].iter().any(|gain| gain[1] < RELIABLE);
        let probed: Vec<(usize, f64)> = items.iter().filter(is_new).take(PROBED_ITEMS).copied().collect();
        for (item, count) in probed {
            let (vertex, own) = (self.master.vertex.clone(), self.master.bounds[item]);
            for (way, (bounds, pushed)) in children(own, count).into_iter().enumerate() {
                self.master.bounds[item] = bounds;
                let reached = self.master.probe(cutoff, PROBE_STEPS).min(cutoff);
                self.learn(item, way, (reached - bound) / pushed);
                self.master.vertex.clone_from(&vertex);
            }
            self.master.bounds[item] = own;
        }
        items
            .into_iter()
            .max_by(|a, b| self.score(a.0, a.1).total_cmp(&self.score(b.0, b.1)))
            .expect("some count is not whole")
    }

    fn branch(&mut self, bound: f64, cutoff: f64) -> Option<Node> {
        let (item, count) = self.choose(bound, cutoff);
        // An item cannot leave its bound by more than would reach the cutoff.
        let (proven, slopes) = self.master.slopes();
        for (_, ([least, most], slope)) in
            self.master.bounds.iter_mut().zip(slopes).enumerate().filter(|entry| entry.0 != item)
        {
            let room = ((cutoff - proven) / slope.abs()).floor();
            if room < *most - *least {
                self.floor = self.floor.min(cutoff);
                (*least, *most) = if slope > 0.0 { (*least, *least + room) } else { (*most - room, *most) };
            }
        }
        let differing = self
            .master
            .bounds
            .iter()
            .copied()
            .enumerate()
            .filter(|&(other, bounds)| other != item && bounds != self.root[other]);
        let child = |way: usize| {
            let (bounds, pushed) = children(self.master.bounds[item], count)[way];
            Node {
                bound,
                bounds: differing.clone().chain([(item, bounds)]).collect(),
                branch: Some((item, way, pushed)),
            }
        };
        let [near, far] = if count.fract() < 0.3 { [0, 1] } else { [1, 0] }.map(child);
        let least = self.open.peek().map_or(bound, |node| node.bound);
        self.keep(far);
        if bound <= least + (PLUNGE * (cutoff - least)).min(WIDEST_PLUNGE * least) {
            return Some(near);
        }
        self.keep(near);
        None
    }
}

/// The bounds below and above `count`, each with how far they push it.
fn children([least, most]: [f64; 2], count: f64) -> [([f64; 2], f64); 2] {
    [([least, count.floor()], count.fract()), ([count.ceil(), most], 1.0 - count.fract())]
}
