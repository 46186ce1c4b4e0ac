//! The variables of the LP with strong linking, with the scales of their steps.
//!
//! Counts and shares are expected to move by about 1. The prices of a link are expected to share its cost, and so are its tolls.

use std::ops::Range;

use robnet_columns::{Cut, Loads};
use robnet_graph::{IdVec, LinkId, ResourceId};
use robnet_pdhg::Variable;

use super::point::{Commodity, Point, is_empty};
use crate::catalogue::Catalogue;

/// A cut's dual is expected to be this share of what its cheapest term costs.
const CUT_DUAL_SIZE: f64 = 0.1;

/// A path over free links has no pull of its own, and gets this share of the dearest link's.
const LEAST_PULL: f64 = 1e-3;

/// The link of each resource that is up.
pub(super) type Links = IdVec<ResourceId, Option<LinkId>>;

/// A commodity.
pub(super) struct Split {
    pub volume: f64,
    pub columns: Range<usize>,
    pub tolls: Range<usize>,
}

/// One of its paths.
pub(super) struct Column {
    pub share: Variable,
    pub resources: Vec<ResourceId>,
    /// Their positions.
    pub tolls: Vec<usize>,
}

pub(super) struct Toll {
    pub link: LinkId,
    pub dual: Variable,
    /// The commodity's extrapolated share on the link.
    pub share: f64,
    /// How many of its paths cross the link.
    crossings: usize,
}

#[derive(Default)]
pub(super) struct Layout {
    pub splits: Vec<Split>,
    pub columns: Vec<Column>,
    pub tolls: Vec<Toll>,
    pub prices: IdVec<ResourceId, Variable>,
    pub cut_duals: Vec<Variable>,
    pub counts: Vec<Variable>,
}

impl Layout {
    pub fn new(catalogue: &Catalogue, point: &Point, links: &Links) -> Self {
        let (mut layout, mut pulls) = (Self::default(), vec![0.0; catalogue.variables.len()]);
        for commodity in &point.commodities {
            layout.add(catalogue, commodity, links);
        }
        let price_sizes = layout.scale_prices(catalogue, &point.prices, &mut pulls);
        let toll_sizes = layout.scale_tolls(catalogue, &mut pulls);
        layout.scale_shares(&price_sizes, &toll_sizes);
        layout.cut_duals = point.cuts.iter().map(|(cut, dual)| cut_dual(catalogue, cut, *dual, &mut pulls)).collect();
        let count = |at: usize| Variable::new(point.counts[at], 1.0, pulls[at].max(catalogue.variables[at].cost));
        layout.counts = (0..pulls.len()).map(count).collect();
        layout
    }

    fn add(&mut self, catalogue: &Catalogue, commodity: &Commodity, links: &Links) {
        let (first_column, first_toll) = (self.columns.len(), self.tolls.len());
        let unscaled = |value: f64| Variable::new(value, 0.0, 0.0);
        for (route, share) in &commodity.routes {
            let (resources, mut tolls) = (Vec::from_iter(route.iter().map(|step| step.resource)), Vec::new());
            for link in resources.iter().filter_map(|&id| links[id]).filter(|&link| is_empty(catalogue, link)) {
                let at = first_toll + self.tolls[first_toll..].iter().take_while(|toll| toll.link != link).count();
                if at == self.tolls.len() {
                    let dual = unscaled(commodity.tolls.get(&link).copied().unwrap_or(0.0));
                    self.tolls.push(Toll { link, dual, share: 0.0, crossings: 0 });
                }
                self.tolls[at].crossings += 1;
                tolls.push(at);
            }
            self.columns.push(Column { share: unscaled(*share), resources, tolls });
        }
        let (columns, tolls) = (first_column..self.columns.len(), first_toll..self.tolls.len());
        self.splits.push(Split { volume: commodity.volume, columns, tolls });
    }

    /// Returns their sizes, and adds to the `pulls` on the counts.
    fn scale_prices(&mut self, catalogue: &Catalogue, prices: &Loads, pulls: &mut [f64]) -> Loads {
        let (variables, mut offered) = (&catalogue.variables, Loads::filled(prices.len(), 0.0));
        for split in &self.splits {
            for &id in self.columns[split.columns.clone()].iter().flat_map(|column| &column.resources) {
                offered[id] += split.volume;
            }
        }
        let unit_cost = |link: LinkId| {
            catalogue.links[link].variables.clone().map(|at| variables[at].cost / variables[at].gives).reduce(f64::min)
        };
        let dearest = catalogue.links.ids().filter_map(unit_cost).fold(0.0, f64::max);
        let mut sizes = Loads::filled(prices.len(), 0.0);
        self.prices = IdVec::filled(prices.len(), Variable::default());
        for (link, supply) in catalogue.links.entries().filter(|entry| entry.1.free.is_finite()) {
            let size = unit_cost(link).filter(|&cost| cost > 0.0).unwrap_or(dearest) / supply.resources.len() as f64;
            let gives: f64 = supply.variables.clone().map(|at| variables[at].gives).sum();
            for &id in &supply.resources {
                sizes[id] = size;
                self.prices[id] = Variable::new(prices[id], size, offered[id] + gives);
                supply.variables.clone().for_each(|at| pulls[at] += size * variables[at].gives);
            }
        }
        sizes
    }

    /// The same for the tolls.
    fn scale_tolls(&mut self, catalogue: &Catalogue, pulls: &mut [f64]) -> Vec<f64> {
        let (mut crossing, mut sizes) = (IdVec::filled(catalogue.links.len(), 0.0), Vec::new());
        for split in &self.splits {
            self.tolls[split.tolls.clone()].iter().for_each(|toll| crossing[toll.link] += split.volume);
        }
        for split in &self.splits {
            for toll in &mut self.tolls[split.tolls.clone()] {
                let entries = catalogue.entries(toll.link);
                let cost = entries.clone().map(|at| catalogue.variables[at].cost).reduce(f64::min).unwrap_or(0.0);
                let size = cost * split.volume / crossing[toll.link];
                toll.dual = Variable::new(toll.dual.point, size, (toll.crossings + entries.len()) as f64);
                entries.for_each(|at| pulls[at] += size);
                sizes.push(size);
            }
        }
        sizes
    }

    fn scale_shares(&mut self, price_sizes: &Loads, toll_sizes: &[f64]) {
        let least = LEAST_PULL * price_sizes.iter().copied().fold(0.0, f64::max);
        for split in &self.splits {
            for column in &mut self.columns[split.columns.clone()] {
                let priced: f64 = column.resources.iter().map(|&id| price_sizes[id]).sum();
                let tolled: f64 = column.tolls.iter().map(|&at| toll_sizes[at]).sum();
                column.share = Variable::new(column.share.point, 1.0, split.volume * priced.max(least) + tolled);
            }
        }
    }

    pub fn write_to(&self, point: &mut Point) {
        point.counts = self.counts.iter().map(|count| count.point).collect();
        point.prices = self.prices.iter().map(|price| price.point).collect();
        point.cuts.iter_mut().zip(&self.cut_duals).for_each(|(cut, dual)| cut.1 = dual.point);
        for (commodity, split) in point.commodities.iter_mut().zip(&self.splits) {
            for (route, column) in commodity.routes.iter_mut().zip(&self.columns[split.columns.clone()]) {
                route.1 = column.share.point;
            }
            let tolls = self.tolls[split.tolls.clone()].iter().map(|toll| (toll.link, toll.dual.point));
            commodity.tolls = tolls.filter(|toll| toll.1 > 0.0).collect();
        }
    }
}

/// The variable of a `dual`. It adds to the `pulls` on the counts.
fn cut_dual(catalogue: &Catalogue, cut: &Cut, dual: f64, pulls: &mut [f64]) -> Variable {
    let costs = cut.terms.iter().map(|&(at, weight)| catalogue.variables[at].cost / weight.abs());
    let size = dual + CUT_DUAL_SIZE * costs.filter(|&cost| cost > 0.0).reduce(f64::min).unwrap_or(0.0);
    cut.terms.iter().for_each(|&(at, weight)| pulls[at] += weight.abs() * size);
    Variable::new(dual, size, cut.terms.iter().map(|term| term.1.abs()).sum())
}
