//! The purchases that make sense for one link: each *breakpoint* gives more than the one below, and costs more.

use robnet_columns::Loads;
use robnet_graph::{IdVec, LinkId};

use crate::catalogue::{Catalogue, ROUNDING};

/// With more breakpoints than this, they lie so close that a link is simply rounded up.
const MOST_BREAKPOINTS: usize = 400;

/// So many purchases are tried for one link. Where modules are free, each costs what the last did, and adds no breakpoint.
const MOST_TRIES: usize = 8 * MOST_BREAKPOINTS;

#[derive(Clone)]
pub(crate) struct Breakpoint {
    /// The load that the link can then carry.
    pub capacity: f64,
    pub cost: f64,
    pub counts: Vec<f64>,
}

/// Each link's breakpoints, as far as they were asked for.
pub(crate) struct Breakpoints<'a> {
    catalogue: &'a Catalogue<'a>,
    points: IdVec<LinkId, Vec<Breakpoint>>,
    tries: IdVec<LinkId, usize>,
}

impl<'a> Breakpoints<'a> {
    pub fn new(catalogue: &'a Catalogue) -> Self {
        Self {
            catalogue,
            points: IdVec::filled(catalogue.links.len(), Vec::new()),
            tries: IdVec::filled(catalogue.links.len(), 0),
        }
    }

    fn point(&self, link: LinkId, load: f64) -> Option<Breakpoint> {
        let (packed, link_supply) = (self.catalogue.pack(link, load)?, &self.catalogue.links[link]);
        let added: f64 = link_supply
            .variables
            .clone()
            .zip(&packed.counts)
            .map(|(variable, count)| self.catalogue.variables[variable].gives * count)
            .sum();
        Some(Breakpoint { capacity: link_supply.free + added, cost: packed.cost, counts: packed.counts })
    }

    /// Lifts one link in `counts` to the `needs` that it does not carry: that with the highest price for what this costs.
    /// Tells whether any can rise.
    pub fn raise(&mut self, counts: &mut [f64], needs: &Loads, prices: &[(LinkId, f64)]) -> bool {
        let (catalogue, mut best) = (self.catalogue, None::<(f64, LinkId, Breakpoint)>);
        for (link, supply) in catalogue.links.entries().filter(|entry| !entry.1.variables.is_empty()) {
            let need = supply.resources.iter().map(|&id| needs[id]).fold(0.0, f64::max);
            let capacity = catalogue.capacity(link, counts);
            if need > capacity * (1.0 + ROUNDING) {
                let ([_, own], [_, above]) = (self.around(link, capacity * (1.0 - 1e-12)), self.around(link, need));
                let price = prices.iter().find(|entry| entry.0 == link).map_or(0.0, |entry| entry.1);
                let merit = price / (above.cost - own.cost).max(f64::MIN_POSITIVE);
                if above.capacity > capacity && best.as_ref().is_none_or(|best| merit > best.0) {
                    best = Some((merit, link, above));
                }
            }
        }
        let Some((_, link, point)) = best else { return false };
        catalogue.set(counts, link, &point.counts);
        true
    }

    /// The highest breakpoint below `load`, and the lowest that carries it. `link` must have modules.
    pub fn around(&mut self, link: LinkId, load: f64) -> [Breakpoint; 2] {
        // The last breakpoint may yet give way to one that costs the same.
        while self.points[link].iter().nth_back(1).is_none_or(|point| point.capacity < load)
            && self.points[link].len() < MOST_BREAKPOINTS
            && self.tries[link] < MOST_TRIES
        {
            self.tries[link] += 1;
            let above = self.points[link]
                .last()
                .map_or(0.0, |point| (point.capacity * (1.0 + 1e-9)).max(f64::MIN_POSITIVE.sqrt()));
            let next = self.point(link, above).expect("the link has modules");
            if next.cost > 0.0 {
                self.points[link].pop_if(|point| point.cost >= next.cost);
            }
            self.points[link].push(next);
        }
        let points = &self.points[link];
        match points.partition_point(|point| point.capacity < load) {
            above if above < points.len() => [points[above.saturating_sub(1)].clone(), points[above].clone()],
            _ => [0, 1].map(|_| self.point(link, load).expect("the link has modules")),
        }
    }
}
