//! Plans from the relaxation, by rounding a few links at a time.
//!
//! A link that is *settled* has a rung for nothing, and pays a high price for more. So the LP always has a solution, and
//! a link that was rounded down too far simply rises again.

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use robnet_columns::Designer;
use robnet_design::DesignError;
use robnet_graph::{IdVec, LinkId};

use crate::fit::{self, Patience, Verdict};
use crate::halves;
use crate::ladder::{Ladders, Rung};
use crate::record::Record;
use crate::relax::Relaxation;
use crate::rules::{Requirement, distance, most_broken};
use crate::shop::Counts;

/// The first solve, which also gives the bound, takes so many rounds. Later ones take fewer, of so many steps.
const ROOT_ROUNDS: usize = 40;
const ROUNDS: usize = 2;
const STEPS: usize = 60;

/// From this round of the first solve on, each adds so many halved rules.
const HALVING_FROM: usize = 12;
const HALVED_RULES: usize = 15;

/// More than its rung costs a settled link this many times its price.
const SURCHARGE: f64 = 3.0;

/// A link within this share of a rung's height is on it.
const ON_RUNG: f64 = 0.02;

/// This share of the links that are between rungs is settled at once.
const SETTLED_SHARE: f64 = 0.2;

/// A link below this height between two rungs is rounded down, though with this many times the doubt. One that has risen
/// again has this much more.
const LOW_HEIGHT: f64 = 0.3;
const DOWN_DOUBT: f64 = 1.5;
const RISEN_DELAY: f64 = 0.3;

/// A dive gives up after its whole counts have been too few so often.
const MOST_FAILURES: usize = 4;

const PATIENCE: Patience = Patience { rounds: 10, may_use_lp: false };

pub(crate) struct Diver<'a> {
    record: &'a Record<'a>,
    pub relaxation: Relaxation<'a>,
    pub ladders: Ladders<'a>,
    /// Those that have modules.
    pub links: Vec<LinkId>,
    settled: IdVec<LinkId, Option<Rung>>,
    pub random: SmallRng,
}

impl<'a> Diver<'a> {
    pub fn new(record: &'a Record, designer: Box<dyn Designer + 'a>, seed: u64) -> Self {
        let (shop, relaxation) = (record.shop, Relaxation::new(record, designer));
        let links = shop.stalls.ids().filter(|&link| !shop.stalls[link].items.is_empty()).collect();
        let (settled, random) = (IdVec::filled(shop.stalls.len(), None), SmallRng::seed_from_u64(seed));
        Self { record, relaxation, ladders: Ladders::new(shop), links, settled, random }
    }

    /// Solves the relaxation with care, and shares the rules that its prices give.
    pub fn solve_root(&mut self) -> Result<(), DesignError> {
        for number in (0..ROOT_ROUNDS).take_while(|_| !self.record.is_due()) {
            let round = self.relaxation.round(STEPS + 4 * number)?;
            self.record.share(self.record.partitions.broken_by(&round.amounts));
            if number >= HALVING_FROM {
                let rules = halves::broken_by(&self.relaxation.rules, &round.amounts);
                let best = most_broken(&rules, &round.amounts, HALVED_RULES);
                self.record.share(best.into_iter().map(|rule| rules[rule].clone()));
            }
            if number % 4 == 3 {
                self.record.share(Requirement::of_round(self.record.shop, &round).rules(self.record.shop, |_| false));
            }
        }
        Ok(())
    }

    pub fn free(&mut self, link: LinkId, factor: f64) {
        let (shop, stall) = (self.record.shop, &self.record.shop.stalls[link]);
        // The setup cost is spread over a random number of modules.
        let opening = stall.opening.map_or(0.0, |item| shop.items[item].cost * self.random.random::<f64>());
        for item in stall.items.clone() {
            let offer = &mut self.relaxation.market.offers[item];
            (offer.cost, offer.bounds) = (factor * shop.items[item].cost + opening, [0.0, shop.items[item].most]);
        }
        self.settled[link] = None;
    }

    pub fn settle(&mut self, link: LinkId, rung: Rung) {
        let (shop, stall) = (self.record.shop, &self.record.shop.stalls[link]);
        let opening = stall.opening.filter(|_| rung.cost == 0.0).map_or(0.0, |item| shop.items[item].cost);
        for (item, &count) in stall.items.clone().zip(&rung.counts) {
            let offer = &mut self.relaxation.market.offers[item];
            (offer.cost, offer.bounds) =
                (SURCHARGE * (shop.items[item].cost + opening), [count, count + shop.items[item].most]);
        }
        self.settled[link] = Some(rung);
    }

    /// Counts that are enough, unless it gives up, as it does once they promise to cost more than `limit`.
    pub fn dive(&mut self, limit: f64) -> Result<Option<Counts>, DesignError> {
        let (record, shop, mut failures) = (self.record, self.record.shop, 0);
        for depth in 0..4 * self.links.len() + 20 {
            for _ in 1..ROUNDS + usize::from(depth == 0) {
                self.relaxation.round(STEPS)?;
            }
            let amounts = self.relaxation.round(STEPS)?.amounts;
            if record.is_due() || shop.price(&amounts[..shop.module_count]) > limit {
                break;
            }
            if self.settle_some(&amounts, ON_RUNG) {
                continue;
            }
            let mut counts = vec![0.0; shop.items.len()];
            self.settled
                .entries()
                .filter_map(|(link, rung)| Some((link, rung.as_ref()?)))
                .for_each(|(link, rung)| shop.set(&mut counts, link, &rung.counts));
            if shop.price(&counts) > limit || failures >= MOST_FAILURES {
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

    /// Settles the links that are on a rung, and those that are nearest to one. Tells whether any was between two.
    fn settle_some(&mut self, amounts: &[f64], tolerance: f64) -> bool {
        let (shop, mut between, mut on_rung) = (self.record.shop, Vec::new(), Vec::new());
        for &link in &self.links {
            let load = shop.capacity(link, amounts);
            let [below, above] = self.ladders.around(link, load * (1.0 - 1e-12));
            let height = if above.capacity > below.capacity {
                (load - below.capacity) / (above.capacity - below.capacity)
            } else {
                1.0
            };
            let was_below = self.settled[link].as_ref().is_some_and(|rung| rung.capacity >= below.capacity);
            match height {
                _ if height <= tolerance => on_rung.push((link, below)),
                _ if height >= 1.0 - tolerance => on_rung.push((link, above)),
                // One that has risen again comes last, since others may yet relieve it.
                _ if was_below => between.push((1.0 - height + RISEN_DELAY, link, above)),
                _ if height < LOW_HEIGHT => between.push((height * DOWN_DOUBT, link, below)),
                _ => between.push((1.0 - height, link, above)),
            }
        }
        between.sort_by(|a, b| a.0.total_cmp(&b.0));
        between.truncate((SETTLED_SHARE * between.len() as f64).ceil() as usize);
        // A free link that happens to be on a rung stays free for as long as others move.
        on_rung.retain(|(link, _)| between.is_empty() || self.settled[*link].is_some());
        let is_open = !between.is_empty();
        between
            .into_iter()
            .map(|entry| (entry.1, entry.2))
            .chain(on_rung)
            .for_each(|(link, rung)| self.settle(link, rung));
        is_open
    }

    /// Lifts the link that passes its rung by most.
    fn raise_fullest(&mut self, amounts: &[f64]) {
        let shop = self.record.shop;
        let excess =
            |link: LinkId| shop.capacity(link, amounts) - self.settled[link].as_ref().map_or(0.0, |rung| rung.capacity);
        if let Some(link) = self
            .links
            .iter()
            .copied()
            .filter(|&link| excess(link) > 0.0)
            .max_by(|&a, &b| excess(a).total_cmp(&excess(b)))
        {
            let [_, above] = self.ladders.around(link, shop.capacity(link, amounts));
            self.settle(link, above);
        }
    }

    /// The counts that a routing within `counts` needs, if one is found.
    fn confirm(&mut self, counts: &[f64]) -> Result<Option<Counts>, DesignError> {
        let record = self.record;
        record.fetch(&mut self.relaxation.rules);
        if self.relaxation.rules.iter().any(|rule| distance(rule, counts).is_some()) {
            return Ok(None);
        }
        Ok(match fit::test(record, self.relaxation.designer.fork().as_mut(), counts, PATIENCE, &record.settings)? {
            Verdict::Enough(counts) => Some(counts),
            Verdict::Short(requirement) => {
                record.share(fit::rules_against(record, &requirement, counts));
                None
            }
            Verdict::Unknown => None,
        })
    }

    /// Lowers each link by a rung where that is still enough.
    fn trim(&mut self, mut counts: Counts) -> Result<Counts, DesignError> {
        let (shop, mut links) = (self.record.shop, self.links.clone());
        links.shuffle(&mut self.random);
        for link in links.into_iter().take_while(|_| !self.record.is_due()) {
            let [below, own] = self.ladders.around(link, shop.capacity(link, &counts) * (1.0 - 1e-12));
            let mut lower = counts.clone();
            shop.set(&mut lower, link, &below.counts);
            if below.cost < own.cost {
                counts = self.confirm(&lower)?.unwrap_or(counts);
            }
        }
        Ok(counts)
    }
}
