//! Plans from the relaxation, by rounding a few links at a time.
//!
//! A link that is *settled* has a breakpoint for nothing, and pays a high price for more. So the LP always has a solution, and
//! a link that was rounded down too far simply rises again.

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use robnet_columns::{Cut, Designer};
use robnet_design::DesignError;
use robnet_graph::{IdVec, LinkId};

use crate::breakpoints::{Breakpoint, Breakpoints};
use crate::catalogue::Counts;
use crate::feasibility::{self, Judge, Limits, Verdict};
use crate::record::Record;
use crate::relaxation::Relaxation;
use crate::rounding::MetricInequality;

/// The first solve, which also gives the bound, takes so many rounds. Later ones take fewer, of so many steps.
const ROOT_ROUNDS: usize = 40;
const ROUNDS: usize = 2;
const STEPS: usize = 60;

/// From this round of the first solve on, each adds so many halved cuts.
const HALVING_FROM: usize = 12;
const HALVED_CUTS: usize = 15;

/// More than its breakpoint costs a settled link this many times its price.
const SURCHARGE: f64 = 3.0;

/// A link within this share of a breakpoint's height is on it.
const ON_BREAKPOINT: f64 = 0.02;

/// This share of the links that are between breakpoints is settled at once.
const SETTLED_SHARE: f64 = 0.2;

/// A link below this height between two breakpoints is rounded down, though with this many times the doubt. One that has risen
/// again has this much more.
const LOW_HEIGHT: f64 = 0.3;
const DOWN_DOUBT: f64 = 1.5;
const RISEN_DELAY: f64 = 0.3;

/// A dive gives up after its whole counts have been too few so often.
const MOST_FAILURES: usize = 4;

const LIMITS: Limits = Limits { rounds: 10, may_use_lp: false };

pub(crate) struct Diver<'a> {
    record: &'a Record<'a>,
    pub relaxation: Relaxation<'a>,
    pub judge: Judge<'a>,
    pub breakpoints: Breakpoints<'a>,
    /// Those that have modules.
    pub links: Vec<LinkId>,
    settled: IdVec<LinkId, Option<Breakpoint>>,
    pub random: SmallRng,
}

impl<'a> Diver<'a> {
    pub fn new(record: &'a Record, designer: Box<dyn Designer + 'a>, seed: u64) -> Self {
        let (catalogue, relaxation) = (record.catalogue, Relaxation::new(record, designer));
        let links = catalogue.links.ids().filter(|&link| !catalogue.links[link].variables.is_empty()).collect();
        let (settled, random) = (IdVec::filled(catalogue.links.len(), None), SmallRng::seed_from_u64(seed));
        let judge = Judge::new(record, relaxation.designer.fork());
        Self { record, relaxation, judge, breakpoints: Breakpoints::new(catalogue), links, settled, random }
    }

    /// Solves the relaxation with care, and shares the cuts that its prices give.
    pub fn solve_root(&mut self) -> Result<(), DesignError> {
        for number in (0..ROOT_ROUNDS).take_while(|_| !self.record.is_due()) {
            let round = self.relaxation.round(STEPS + 4 * number)?;
            self.record.share(self.record.partitions.violated_by(&round.amounts));
            if number >= HALVING_FROM {
                let cuts =
                    robnet_cuts::zero_half(&self.relaxation.cuts, &round.amounts, &self.record.catalogue.bounds());
                let best = Cut::most_violated(&cuts, &round.amounts, HALVED_CUTS);
                self.record.share(best.into_iter().map(|cut| cuts[cut].clone()));
            }
            if number % 4 == 3 {
                self.record.share(
                    MetricInequality::of_round(self.record.catalogue, &round).cuts(self.record.catalogue, |_| false),
                );
            }
        }
        Ok(())
    }

    pub fn free(&mut self, link: LinkId, factor: f64) {
        let (catalogue, link_supply) = (self.record.catalogue, &self.record.catalogue.links[link]);
        // The setup cost is spread over a random number of modules.
        let opening = link_supply
            .opening
            .map_or(0.0, |variable| catalogue.variables[variable].cost * self.random.random::<f64>());
        for variable in link_supply.variables.clone() {
            let offer = &mut self.relaxation.supply.offers[variable];
            offer.cost = factor * catalogue.variables[variable].cost + opening;
            offer.bounds = [0.0, catalogue.variables[variable].most];
        }
        self.settled[link] = None;
    }

    pub fn settle(&mut self, link: LinkId, point: Breakpoint) {
        let (catalogue, link_supply) = (self.record.catalogue, &self.record.catalogue.links[link]);
        let opening = link_supply
            .opening
            .filter(|_| point.cost == 0.0)
            .map_or(0.0, |variable| catalogue.variables[variable].cost);
        for (variable, &count) in link_supply.variables.clone().zip(&point.counts) {
            let offer = &mut self.relaxation.supply.offers[variable];
            offer.cost = SURCHARGE * (catalogue.variables[variable].cost + opening);
            offer.bounds = [count, count + catalogue.variables[variable].most];
        }
        self.settled[link] = Some(point);
    }

    /// Counts that are feasible, unless it gives up, as it does once they promise to cost more than `limit`.
    pub fn dive(&mut self, limit: f64) -> Result<Option<Counts>, DesignError> {
        let (record, catalogue, mut failures) = (self.record, self.record.catalogue, 0);
        for depth in 0..4 * self.links.len() + 20 {
            for _ in 1..ROUNDS + usize::from(depth == 0) {
                self.relaxation.round(STEPS)?;
            }
            let amounts = self.relaxation.round(STEPS)?.amounts;
            if record.is_due() || catalogue.price(&amounts[..catalogue.module_count]) > limit {
                break;
            }
            if self.settle_some(&amounts, ON_BREAKPOINT) {
                continue;
            }
            let mut counts = vec![0.0; catalogue.variables.len()];
            for (link, point) in self.settled.entries() {
                if let Some(point) = point {
                    catalogue.set(&mut counts, link, &point.counts);
                }
            }
            if catalogue.price(&counts) > limit || failures >= MOST_FAILURES {
                break;
            } else if let Some(counts) = self.confirm(&counts)? {
                return self.trim(counts).map(Some);
            }
            failures += 1;
            if failures > 1 {
                self.raise_fullest(&amounts);
            }
        }
        Ok(None)
    }

    /// Settles the links that are on a breakpoint, and those that are nearest to one. Tells whether any was between two.
    fn settle_some(&mut self, amounts: &[f64], tolerance: f64) -> bool {
        let (catalogue, mut between, mut on_point) = (self.record.catalogue, Vec::new(), Vec::new());
        for &link in &self.links {
            let load = catalogue.capacity(link, amounts);
            let [below, above] = self.breakpoints.around(link, load * (1.0 - 1e-12));
            let height = if above.capacity > below.capacity {
                (load - below.capacity) / (above.capacity - below.capacity)
            } else {
                1.0
            };
            let was_below = self.settled[link].as_ref().is_some_and(|point| point.capacity >= below.capacity);
            match height {
                _ if height <= tolerance => on_point.push((link, below)),
                _ if height >= 1.0 - tolerance => on_point.push((link, above)),
                // One that has risen again comes last, since others may yet relieve it.
                _ if was_below => between.push((1.0 - height + RISEN_DELAY, link, above)),
                _ if height < LOW_HEIGHT => between.push((height * DOWN_DOUBT, link, below)),
                _ => between.push((1.0 - height, link, above)),
            }
        }
        between.sort_by(|a, b| a.0.total_cmp(&b.0));
        between.truncate((SETTLED_SHARE * between.len() as f64).ceil() as usize);
        // A free link that happens to be on a breakpoint stays free for as long as others move.
        on_point.retain(|(link, _)| between.is_empty() || self.settled[*link].is_some());
        let is_open = !between.is_empty();
        for (link, point) in between.into_iter().map(|entry| (entry.1, entry.2)).chain(on_point) {
            self.settle(link, point);
        }
        is_open
    }

    /// Lifts the link that passes its breakpoint by most.
    fn raise_fullest(&mut self, amounts: &[f64]) {
        let catalogue = self.record.catalogue;
        let excess = |link: LinkId| {
            catalogue.capacity(link, amounts) - self.settled[link].as_ref().map_or(0.0, |point| point.capacity)
        };
        if let Some(link) = self
            .links
            .iter()
            .copied()
            .filter(|&link| excess(link) > 0.0)
            .max_by(|&a, &b| excess(a).total_cmp(&excess(b)))
        {
            let [_, above] = self.breakpoints.around(link, catalogue.capacity(link, amounts));
            self.settle(link, above);
        }
    }

    /// The counts that a routing within `counts` needs, if one is found.
    fn confirm(&mut self, counts: &[f64]) -> Result<Option<Counts>, DesignError> {
        let record = self.record;
        record.count_scan(&self.relaxation.cuts);
        record.fetch(&mut self.relaxation.cuts);
        if self.relaxation.cuts.iter().any(|cut| cut.violation(counts).is_some()) {
            return Ok(None);
        }
        Ok(match self.judge.test(counts, LIMITS, Some(self.relaxation.designer.as_ref()))? {
            Verdict::Feasible(counts) => Some(counts),
            Verdict::Infeasible(inequality) => {
                record.share(feasibility::cuts_against(record, &inequality, counts));
                None
            }
            Verdict::Unknown => None,
        })
    }

    /// Lowers each link by a breakpoint where that is still feasible.
    fn trim(&mut self, mut counts: Counts) -> Result<Counts, DesignError> {
        let (catalogue, mut links) = (self.record.catalogue, self.links.clone());
        links.shuffle(&mut self.random);
        for link in links.into_iter().take_while(|_| !self.record.is_due()) {
            let [below, own] = self.breakpoints.around(link, catalogue.capacity(link, &counts) * (1.0 - 1e-12));
            let mut lower = counts.clone();
            catalogue.set(&mut lower, link, &below.counts);
            if below.cost < own.cost {
                counts = self.confirm(&lower)?.unwrap_or(counts);
            }
        }
        Ok(counts)
    }
}
