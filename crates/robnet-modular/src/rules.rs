//! From a requirement on the capacities to rules on the counts, by mixed-integer rounding.

use robnet_columns::{Round, Rule};
use robnet_graph::LinkId;

use crate::error::Shortage;
use crate::shop::{ROUNDING, Shop};

/// A requirement is rounded by at most so many of its different weights.
const MOST_DIVISORS: usize = 24;

/// Weights that lie within this share give nearly the same rule.
const ALIKE: f64 = 1e-3;

/// Rounding a number above this gains nothing, and would lose digits.
const GREATEST_QUOTIENT: f64 = 1e6;

/// A rule is broken if it is missed by more than this, since its greatest weight is 1.
pub(crate) const BROKEN: f64 = 1e-7;

/// At these prices, what is bought for some links must be worth the `lack`.
#[derive(Clone)]
pub(crate) struct Requirement {
    pub prices: Vec<(LinkId, f64)>,
    pub lack: f64,
    /// The same without what rounding is forgiven.
    pub exact_lack: f64,
}

impl Requirement {
    /// All capacity, free or bought, must be worth the `payment`.
    pub fn new(shop: &Shop, prices: Vec<(LinkId, f64)>, payment: f64) -> Self {
        let free: f64 = prices.iter().map(|&(link, price)| price * shop.stalls[link].free).sum();
        Self { prices, lack: payment / (1.0 + 1.2 * ROUNDING) - free, exact_lack: payment - free }
    }

    pub fn of_round(shop: &Shop, round: &Round) -> Self {
        let totals = round.tariff.totals();
        let prices =
            shop.stalls.entries().map(|(link, stall)| (link, stall.resources.iter().map(|&id| totals[id]).sum()));
        Self::new(shop, prices.filter(|entry| entry.1 > 0.0).collect(), round.payment)
    }

    /// No single item need count for more than the whole lack.
    fn terms(&self, shop: &Shop) -> Vec<(usize, f64)> {
        let of_link = |&(link, price): &(LinkId, f64)| shop.stalls[link].items.clone().map(move |item| (item, price));
        self.prices
            .iter()
            .flat_map(of_link)
            .map(|(item, price)| (item, (price * shop.items[item].gives).min(self.lack)))
            .collect()
    }

    /// The requirement itself, and then its roundings by the weights of the items that `matter`. None if it is met anyway.
    pub fn rules(&self, shop: &Shop, matter: impl Fn(usize) -> bool) -> Vec<Rule> {
        let terms = self.terms(shop);
        if self.lack <= 0.0 || terms.is_empty() {
            return Vec::new();
        }
        let mut divisors: Vec<f64> = terms.iter().filter(|term| matter(term.0)).map(|term| term.1).collect();
        divisors.sort_by(|a, b| b.total_cmp(a));
        divisors.dedup_by(|later, kept| *later >= *kept * (1.0 - ALIKE));
        let divisors =
            divisors.into_iter().filter(|divisor| self.lack / divisor < GREATEST_QUOTIENT).take(MOST_DIVISORS);
        let rounded = |divisor: f64| {
            let least = (self.lack / divisor).ceil();
            let part = self.lack / divisor - (least - 1.0);
            let weight = |weight: f64| (weight.floor() + (weight.fract() / part).min(1.0)).min(least);
            normalized(terms.iter().map(|&(item, own)| (item, weight(own / divisor))).collect(), least)
        };
        std::iter::once(normalized(terms.clone(), self.lack)).chain(divisors.map(rounded)).collect()
    }

    /// If some of its links have a setup cost: one of them must be opened, or another get a module.
    pub fn opening_rule(&self, shop: &Shop) -> Option<Rule> {
        let items = self.prices.iter().flat_map(|entry| shop.entries(entry.0));
        (self.lack > 0.0 && self.prices.iter().any(|entry| shop.stalls[entry.0].opening.is_some()))
            .then(|| Rule::new(items.map(|item| (item, 1.0)).collect(), 1.0))
    }

    /// What it says of the links that cannot grow.
    pub fn shortage(&self, shop: &Shop, state: Option<String>) -> Shortage {
        let fixed = || self.prices.iter().filter(|entry| shop.stalls[entry.0].items.is_empty());
        let dearest = fixed().map(|entry| entry.1).fold(0.0, f64::max);
        let named = fixed()
            .filter(|entry| entry.1 >= ALIKE * dearest)
            .map(|entry| shop.problem.network().links()[entry.0].name.clone());
        Shortage {
            links: named.collect(),
            state,
            lack: self.exact_lack / dearest / shop.problem.supply().max_utilization,
        }
    }
}

pub(crate) fn normalized(mut terms: Vec<(usize, f64)>, least: f64) -> Rule {
    let greatest = terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
    terms.iter_mut().for_each(|term| term.1 /= greatest);
    Rule::new(terms, least / greatest)
}

/// How far `counts` lie from meeting `rule`, if they break it.
pub(crate) fn distance(rule: &Rule, counts: &[f64]) -> Option<f64> {
    let shortfall = rule.shortfall(counts);
    (shortfall > BROKEN).then(|| shortfall / rule.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt())
}

/// The positions of the `most` of `rules` that `counts` break furthest.
pub(crate) fn most_broken(rules: &[Rule], counts: &[f64], most: usize) -> Vec<usize> {
    let mut broken: Vec<(usize, f64)> =
        rules.iter().enumerate().filter_map(|(index, rule)| Some((index, distance(rule, counts)?))).collect();
    broken.sort_by(|a, b| b.1.total_cmp(&a.1));
    broken.into_iter().take(most).map(|entry| entry.0).collect()
}
