//! The LP with strong linking as a saddle point. The primal holds the counts and the shares. The dual holds the prices, the
//! tolls, and a dual for each cut.

use robnet_columns::Loads;
use robnet_graph::{IdVec, LinkId};
use robnet_pdhg::{Distances, Model, Step, Variable, simplex_level};

use super::layout::{Column, Layout, Links};
use super::point::Point;
use crate::catalogue::Catalogue;

pub(super) struct Saddle<'a> {
    catalogue: &'a Catalogue<'a>,
    point: &'a Point,
    pub own: Layout,
    /// The sum of each link's tolls.
    tolled: IdVec<LinkId, f64>,
}

impl<'a> Saddle<'a> {
    pub fn new(catalogue: &'a Catalogue, point: &'a Point, links: &Links) -> Self {
        let (own, mut tolled) = (Layout::new(catalogue, point, links), IdVec::filled(catalogue.links.len(), 0.0));
        own.tolls.iter().for_each(|toll| tolled[toll.link] += toll.dual.point);
        Self { catalogue, point, own, tolled }
    }

    /// The coefficients that one step reads.
    pub fn size(&self) -> usize {
        let columns: usize = self.own.columns.iter().map(|own| 4 + own.resources.len() + own.tolls.len()).sum();
        columns + 2 * self.own.tolls.len() + self.point.cuts.iter().map(|cut| cut.0.terms.len()).sum::<usize>()
    }

    /// Moves the counts and the cuts' duals, and returns the extrapolated counts.
    fn step_counts(&mut self, step: &Step, distances: &mut Distances) -> Vec<f64> {
        let (catalogue, own) = (self.catalogue, &mut self.own);
        let mut slopes = Vec::from_iter(catalogue.variables.iter().map(|variable| variable.cost));
        for (link, supply) in catalogue.links.entries() {
            let price: f64 = supply.resources.iter().map(|&id| own.prices[id].point).sum();
            supply.variables.clone().for_each(|at| slopes[at] -= price * catalogue.variables[at].gives);
            catalogue.entries(link).for_each(|at| slopes[at] -= self.tolled[link]);
        }
        for ((cut, _), dual) in self.point.cuts.iter().zip(&own.cut_duals).filter(|entry| entry.1.point != 0.0) {
            cut.terms.iter().for_each(|&(at, weight)| slopes[at] -= weight * dual.point);
        }
        let mut extrapolated = Vec::new();
        for ((count, &[least, most]), slope) in own.counts.iter_mut().zip(&self.point.bounds).zip(slopes) {
            let next = (count.point - f64::from(step.primal) * count.scale * slope).clamp(least, most);
            extrapolated.push(next + next - count.point);
            distances.primal += count.arrive(step, next);
        }
        for ((cut, _), dual) in self.point.cuts.iter().zip(&mut own.cut_duals) {
            distances.dual += ascend(dual, step, cut.shortfall(&extrapolated));
        }
        extrapolated
    }
}

/// Moves a `dual`, which is never negative, along its `gradient`. Returns the squared distance.
#[inline]
fn ascend(dual: &mut Variable, step: &Step, gradient: f64) -> f64 {
    dual.arrive(step, (dual.point + f64::from(step.dual) * dual.scale * gradient).max(0.0))
}

impl Model for Saddle<'_> {
    fn step(&mut self, step: Step) -> Distances {
        let (catalogue, mut distances) = (self.catalogue, Distances::default());
        let counts = self.step_counts(&step, &mut distances);
        let opened: IdVec<LinkId, f64> =
            catalogue.links.ids().map(|link| counts[catalogue.entries(link)].iter().sum()).collect();
        let Layout { splits, columns, prices, tolls, .. } = &mut self.own;
        let (mut loads, mut terms) = (Loads::filled(prices.len(), 0.0), Vec::new());
        self.tolled.iter_mut().for_each(|sum| *sum = 0.0);
        for split in splits.iter() {
            let term = |column: &Column| {
                let price: f64 = column.resources.iter().map(|&id| prices[id].point).sum();
                let length = split.volume * price + column.tolls.iter().map(|&at| tolls[at].dual.point).sum::<f64>();
                let rate = f64::from(step.primal) * column.share.scale;
                (column.share.point - rate * length, rate)
            };
            terms.clear();
            terms.extend(columns[split.columns.clone()].iter().map(term));
            let level = simplex_level(&terms);
            tolls[split.tolls.clone()].iter_mut().for_each(|toll| toll.share = 0.0);
            for (column, (value, rate)) in columns[split.columns.clone()].iter_mut().zip(&terms) {
                let next = (value - rate * level).max(0.0);
                let extrapolated = next + next - column.share.point;
                distances.primal += column.share.arrive(&step, next);
                if extrapolated != 0.0 {
                    column.resources.iter().for_each(|&id| loads[id] += split.volume * extrapolated);
                    column.tolls.iter().for_each(|&at| tolls[at].share += extrapolated);
                }
            }
            for toll in &mut tolls[split.tolls.clone()] {
                distances.dual += ascend(&mut toll.dual, &step, toll.share - opened[toll.link]);
                self.tolled[toll.link] += toll.dual.point;
            }
        }
        for ((price, load), capacity) in prices.iter_mut().zip(loads).zip(catalogue.capacities(&counts)) {
            distances.dual += ascend(price, &step, load - capacity);
        }
        distances
    }

    fn drop_anchor(&mut self) -> Distances {
        let Layout { counts, columns, prices, tolls, cut_duals, .. } = &mut self.own;
        let primal = counts.iter_mut().chain(columns.iter_mut().map(|column| &mut column.share));
        let dual = prices.iter_mut().chain(cut_duals).chain(tolls.iter_mut().map(|toll| &mut toll.dual));
        Distances::new(primal.map(Variable::drop_anchor).sum(), dual.map(Variable::drop_anchor).sum())
    }
}
