//! From the LP's solution back to flows and duals.
//!
//! The dual says of each block that its slacks are a *price* times the values of `1`, `1 − a·z`, `z` and `1 − z` at one
//! *point* of the set. That pair is the block's quote: what it costs to keep the function from being negative, and
//! where it binds. The price is the slack of the multiplier `constant`, and the point is the slacks of `lower` divided
//! by it.

use robnet_design::Problem;
use robnet_graph::{IdVec, ResourceId};

use super::block::{Block, Group, Multipliers};
use super::dense::dot;
use super::iterate::Incumbents;
use super::standard_form::{Resource, StandardForm};
use crate::commodity::{Commodity, LegId};
use crate::duals::{CommodityDuals, Duals};
use crate::error::Result;
use crate::master::Found;
use crate::space::Quote;
use crate::space::{Linear, Space};

pub(super) struct Reader<'a> {
    pub problem: &'a Problem,
    pub space: &'a Space,
    pub commodities: &'a [Commodity],
    pub form: &'a StandardForm,
}

impl Reader<'_> {
    pub fn found(&self, best: &Incumbents) -> Result<Found> {
        let carried = best.primal.as_ref().map(|primal| self.flows(&primal.vector));
        let mut found = Found { carried, ..Found::default() };
        let Some(dual) = &best.dual else { return Ok(found) };
        found.claim = dual.objective * self.form.objective_unit;
        found.duals = Some(self.duals(&dual.vector)?);
        if self.space.is_envelope {
            let blocks = self.form.system.grouped_blocks();
            found.points = blocks.map(|(group, block)| self.point(group, block, &dual.vector)).collect();
        }
        Ok(found)
    }

    fn groups(&self) -> impl Iterator<Item = (&Group, &Commodity)> {
        self.form.system.commodities.iter().zip(self.commodities)
    }

    /// What each leg of each commodity carries.
    fn flows(&self, x: &[f64]) -> Vec<Vec<Linear>> {
        let of_commodity = |(group, commodity): (&Group, &Commodity)| {
            let flow = |block: &Block| {
                let mut slopes = Vec::new();
                let constant = group.function(block, x, &mut slopes);
                Linear { constant, slopes: commodity.params.iter().copied().zip(slopes).collect() }
            };
            self.form.system.blocks_of(group).iter().map(flow).collect()
        };
        self.groups().map(of_commodity).collect()
    }

    fn duals(&self, slacks: &[f64]) -> Result<Duals> {
        let system = &self.form.system;
        let of_resource = |resource: &Option<Resource>| match *resource {
            Some(Resource { equation, unit }) => self.quote(&system.spare, &system.blocks[equation], slacks, unit),
            None => Quote { price: 0.0, point: vec![0.0; self.space.set.dimension()] },
        };
        let quotes: IdVec<ResourceId, Quote> = self.form.resources.iter().map(of_resource).collect();
        let of_commodity = |(group, commodity): (&Group, &Commodity)| {
            let block = |leg: LegId| &system.blocks_of(group)[leg.index()];
            let floor = |leg| self.price(block(leg), slacks, commodity.unit);
            let floor_quote = |leg| Ok(self.quote(group, block(leg), slacks, commodity.unit));
            CommodityDuals::potentials(self.problem, self.space, commodity, &quotes, floor, floor_quote)
        };
        let commodities = self.groups().map(of_commodity).collect::<Result<_>>()?;
        Ok(Duals { quotes, commodities })
    }

    fn quote(&self, group: &Group, block: &Block, slacks: &[f64], unit: f64) -> Quote {
        Quote { price: self.price(block, slacks, unit), point: self.point(group, block, slacks) }
    }

    /// The price per unit of traffic, for a block whose function is in `unit`.
    fn price(&self, block: &Block, slacks: &[f64], unit: f64) -> f64 {
        slacks[block.first_column] * self.form.objective_unit / unit
    }

    /// The point, shrunk into the set if rounding has left it outside.
    fn point(&self, group: &Group, block: &Block, slacks: &[f64]) -> Vec<f64> {
        let Multipliers { constant: price, lower, .. } = group.multipliers(block, slacks);
        let fullest = group.facets.iter().map(|facet| dot(facet, lower) / price).fold(1.0, f64::max);
        let mut point = vec![0.0; self.space.set.dimension()];
        for (&term, lower) in group.terms.iter().zip(lower) {
            point[self.form.terms.param_of(term)] = (lower / price).min(1.0) / fullest;
        }
        point
    }
}
