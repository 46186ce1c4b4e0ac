//! From a metric inequality on the capacities to cuts on the counts, by mixed-integer rounding.

use robnet_columns::{Cut, Loads, Round};
use robnet_graph::LinkId;

use crate::catalogue::{Catalogue, ROUNDING};
use crate::error::Shortage;

/// A metric inequality is rounded by at most so many of its different weights.
const MOST_DIVISORS: usize = 24;

/// Weights that lie within this share give nearly the same cut.
const ALIKE: f64 = 1e-3;

/// Rounding a number above this gains nothing, and would lose digits.
const GREATEST_QUOTIENT: f64 = 1e6;

/// At these prices, what is bought for some links must be worth the `lack`.
#[derive(Clone)]
pub(crate) struct MetricInequality {
    pub prices: Vec<(LinkId, f64)>,
    pub lack: f64,
    /// The same without what rounding is forgiven.
    pub exact_lack: f64,
}

impl MetricInequality {
    /// All capacity, free or bought, must be worth the `payment`.
    pub fn new(catalogue: &Catalogue, prices: Vec<(LinkId, f64)>, payment: f64) -> Self {
        let free: f64 = prices.iter().map(|&(link, price)| price * catalogue.links[link].free).sum();
        Self { prices, lack: payment / (1.0 + 1.2 * ROUNDING) - free, exact_lack: payment - free }
    }

    pub fn of_round(catalogue: &Catalogue, round: &Round) -> Self {
        Self::of_prices(catalogue, &round.tariff.totals(), round.payment)
    }

    pub fn of_prices(catalogue: &Catalogue, totals: &Loads, payment: f64) -> Self {
        let prices = catalogue
            .links
            .entries()
            .map(|(link, link_supply)| (link, link_supply.resources.iter().map(|&id| totals[id]).sum()));
        Self::new(catalogue, prices.filter(|entry| entry.1 > 0.0).collect(), payment)
    }

    /// No single variable need count for more than the whole lack.
    fn terms(&self, catalogue: &Catalogue) -> Vec<(usize, f64)> {
        let of_link = |&(link, price): &(LinkId, f64)| {
            catalogue.links[link].variables.clone().map(move |variable| (variable, price))
        };
        self.prices
            .iter()
            .flat_map(of_link)
            .map(|(variable, price)| (variable, (price * catalogue.variables[variable].gives).min(self.lack)))
            .collect()
    }

    /// The metric inequality itself, and then its roundings by the weights of the variables that `matter`. None if it is met anyway.
    pub fn cuts(&self, catalogue: &Catalogue, matter: impl Fn(usize) -> bool) -> Vec<Cut> {
        let terms = self.terms(catalogue);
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
            Cut::new(terms.iter().map(|&(variable, own)| (variable, weight(own / divisor))).collect(), least)
                .normalized()
        };
        std::iter::once(Cut::new(terms.clone(), self.lack).normalized()).chain(divisors.map(rounded)).collect()
    }

    /// If some of its links have a setup cost: one of them must be opened, or another get a module.
    pub fn opening_cut(&self, catalogue: &Catalogue) -> Option<Cut> {
        let variables = self.prices.iter().flat_map(|entry| catalogue.entries(entry.0));
        (self.lack > 0.0 && self.prices.iter().any(|entry| catalogue.links[entry.0].opening.is_some()))
            .then(|| Cut::new(variables.map(|variable| (variable, 1.0)).collect(), 1.0))
    }

    /// What it says of the links that cannot grow.
    pub fn shortage(&self, catalogue: &Catalogue, state: Option<String>) -> Shortage {
        let fixed = || self.prices.iter().filter(|entry| catalogue.links[entry.0].variables.is_empty());
        let dearest = fixed().map(|entry| entry.1).fold(0.0, f64::max);
        let named = fixed()
            .filter(|entry| entry.1 >= ALIKE * dearest)
            .map(|entry| catalogue.problem.network().links()[entry.0].name.clone());
        Shortage {
            links: named.collect(),
            state,
            lack: self.exact_lack / dearest / catalogue.problem.supply().max_utilization,
        }
    }
}
