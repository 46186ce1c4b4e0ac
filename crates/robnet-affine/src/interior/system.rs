//! The model as `min c·x` subject to `A x = b`, `x ≥ 0`.
//!
//! A block is an affine function `w` that is never negative: a leg's flow, or a resource's spare capacity.
//! Its variables are the weights of 1, of each row's slack `1 − a·z`, of each `z`, and of each `1 − z`,
//! in that order. A row of `A` is a pair of a place, which is a commodity's node or a resource, and a
//! term, which is the constant or a parameter.

use std::collections::BTreeMap;
use std::ops::Range;

use robnet_design::{Objective, Problem};
use robnet_graph::{IdVec, NodeId, ResourceId};

use super::Shape;
use super::iterate::Reached;
use crate::commodity::{Commodity, LegId};
use crate::duals::{CommodityDuals, Duals, Quote};
use crate::error::Result;
use crate::master::Found;
use crate::space::{Linear, Space};

pub(super) struct Block {
    /// The places whose rows hold the function, with its factor.
    pub places: Vec<(usize, f64)>,
    /// Where its variables start.
    pub start: usize,
}

/// The blocks of one commodity, or the spare capacities.
pub(super) struct Group {
    pub blocks: Range<usize>,
    /// The group's own places. The resources come first, and belong to the spare capacities.
    pub places: Range<usize>,
    /// The terms of the parameters that it sees, in order. Term 0 is the constant.
    pub terms: Vec<usize>,
    /// For each row of the set, the coefficients of those parameters.
    pub rows: Vec<Vec<f64>>,
}

/// A block's variables, or anything that has one entry for each.
pub(super) struct Parts<'a> {
    pub one: f64,
    pub rows: &'a [f64],
    pub lower: &'a [f64],
    pub upper: &'a [f64],
}

impl Group {
    fn width(&self) -> usize {
        1 + self.rows.len() + 2 * self.terms.len()
    }

    pub fn parts<'a>(&self, block: &Block, values: &'a [f64]) -> Parts<'a> {
        let (rows, bounds) = values[block.start + 1..block.start + self.width()].split_at(self.rows.len());
        let (lower, upper) = bounds.split_at(self.terms.len());
        Parts { one: values[block.start], rows, lower, upper }
    }

    /// The constant of the function that `x` gives `block`; its slopes go to `slopes`.
    fn function(&self, block: &Block, x: &[f64], slopes: &mut Vec<f64>) -> f64 {
        let Parts { one, rows, lower, upper } = self.parts(block, x);
        slopes.clear();
        slopes.extend(lower.iter().zip(upper).map(|(lower, upper)| lower - upper));
        for (row, weight) in self.rows.iter().zip(rows) {
            slopes.iter_mut().zip(row).for_each(|(slope, coefficient)| *slope -= weight * coefficient);
        }
        rows.iter().chain(upper).fold(one, |total, weight| total + weight)
    }
}

pub(super) struct System {
    pub blocks: Vec<Block>,
    pub commodities: Vec<Group>,
    pub spare: Group,
    /// The variables of the objective, which follow the blocks' own: their entries in the resources' constant rows.
    pub purchases: Vec<Vec<(usize, f64)>>,
    pub terms: usize,
    pub costs: Vec<f64>,
    /// Row `place * terms + term`.
    pub right: Vec<f64>,
    /// The parameter of each term but the constant.
    params: Vec<usize>,
    /// For each resource that the objective cares about, its place and the unit of its rows.
    resources: IdVec<ResourceId, Option<(usize, f64)>>,
    scale: f64,
}

impl System {
    pub fn new(problem: &Problem, space: &Space, commodities: &[Commodity], scale: f64) -> Self {
        let network = problem.network();
        let mut params: Vec<usize> = commodities.iter().flat_map(|commodity| &commodity.params).copied().collect();
        params.sort_unstable();
        params.dedup();
        let term_of = |param: &usize| 1 + params.binary_search(param).expect("some commodity sees it");
        let set_rows = space.rows();
        let group = |blocks: Range<usize>, places: Range<usize>, seen: &[usize]| Group {
            blocks,
            places,
            terms: seen.iter().map(term_of).collect(),
            rows: set_rows.iter().map(|row| seen.iter().map(|&param| row[param]).collect()).collect(),
        };

        // In these units the objective is about the number of resources, and each costs about 1.
        let prices = network.resources().ids().map(|resource| problem.unit_price(resource));
        let count = prices.clone().filter(|&price| price > 0.0).count();
        let by_cost = problem.objective() == Objective::Cost;
        let traffic: f64 = commodities.iter().map(|commodity| commodity.peak).sum();
        let mut resources = IdVec::default();
        let mut purchase_costs = if by_cost { Vec::new() } else { vec![count as f64] };
        let mut blocks = Vec::new();
        for price in prices {
            let unit = if by_cost { (scale / count as f64 / price).min(traffic) } else { scale / price };
            resources.push((price > 0.0).then_some((blocks.len(), unit)));
            if price > 0.0 {
                blocks.push(Block { places: vec![(blocks.len(), 1.0)], start: 0 });
                purchase_costs.extend(by_cost.then_some(price * unit / scale * count as f64));
            }
        }
        let bought = (0..count).map(|place| (place, -1.0));
        let purchases = if by_cost { bought.map(|entry| vec![entry]).collect() } else { vec![bought.collect()] };
        let spare = group(0..count, 0..count, &params);

        let terms = 1 + params.len();
        let mut right = vec![0.0; count * terms];
        let mut groups = Vec::new();
        for commodity in commodities {
            // One sink's rows follow from the others.
            let first_place = right.len() / terms;
            let nodes = commodity.touched_nodes(&[commodity.members[0].sink]);
            let place_of = |node: NodeId| nodes.binary_search(&node).ok().map(|position| first_place + position);
            right.resize(right.len() + nodes.len() * terms, 0.0);
            for member in &commodity.members {
                let volume = &space.volumes[member.demand];
                for (node, sign) in [(member.source, 1.0), (member.sink, -1.0)] {
                    let Some(place) = place_of(node) else { continue };
                    let parts = volume.slopes.iter().map(|(param, slope)| (term_of(param), *slope));
                    for (term, value) in parts.chain([(0, volume.constant)]) {
                        right[place * terms + term] += sign * value / commodity.unit;
                    }
                }
            }
            let first_block = blocks.len();
            for leg in &commodity.legs {
                let ends = [(leg.from, 1.0), (leg.to, -1.0)].into_iter();
                let crossed = leg.arcs.iter().filter_map(|&arc| resources[network.arcs()[arc].resource]);
                let mut places = BTreeMap::new();
                for (place, factor) in ends
                    .filter_map(|(node, sign)| Some((place_of(node)?, sign)))
                    .chain(crossed.map(|(place, unit)| (place, commodity.unit / unit)))
                {
                    *places.entry(place).or_insert(0.0) += factor;
                }
                blocks.push(Block { places: places.into_iter().collect(), start: 0 });
            }
            groups.push(group(first_block..blocks.len(), first_place..first_place + nodes.len(), &commodity.params));
        }

        let mut costs = Vec::new();
        for group in [&spare].into_iter().chain(&groups) {
            for block in &mut blocks[group.blocks.clone()] {
                block.start = costs.len();
                costs.resize(costs.len() + group.width(), 0.0);
            }
        }
        costs.extend(purchase_costs);
        let scale = scale / count as f64;
        Self { blocks, commodities: groups, spare, purchases, terms, costs, right, params, resources, scale }
    }

    pub fn shape(&self) -> Shape {
        let resources = self.spare.places.len();
        let public = self.commodities.iter().map(|group| group.terms.len()).min().unwrap_or(0);
        Shape {
            commodities: self.commodities.len() as f64,
            nodes: (self.places() - resources) as f64,
            legs: (self.blocks.len() - resources) as f64,
            resources: resources as f64,
            public: public as f64,
            private: (self.params.len() - public) as f64,
            rows: self.spare.rows.len() as f64,
        }
    }

    pub fn places(&self) -> usize {
        self.right.len() / self.terms
    }

    /// Each block with its group.
    pub fn grouped_blocks(&self) -> impl Iterator<Item = (&Group, &Block)> {
        let groups = [&self.spare].into_iter().chain(&self.commodities);
        groups.flat_map(|group| self.blocks[group.blocks.clone()].iter().map(move |block| (group, block)))
    }

    /// Each purchase's entries with its value in `values`.
    pub fn purchases_in<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = (&'a Vec<(usize, f64)>, f64)> {
        self.purchases.iter().zip(values[values.len() - self.purchases.len()..].iter().copied())
    }

    /// `A x`.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.right.len()];
        let mut slopes = Vec::new();
        for (group, block) in self.grouped_blocks() {
            let constant = group.function(block, x, &mut slopes);
            for &(place, factor) in &block.places {
                let rows = &mut product[place * self.terms..][..self.terms];
                rows[0] += factor * constant;
                group.terms.iter().zip(&slopes).for_each(|(&term, slope)| rows[term] += factor * slope);
            }
        }
        for (entries, amount) in self.purchases_in(x) {
            entries.iter().for_each(|&(place, factor)| product[place * self.terms] += factor * amount);
        }
        product
    }

    /// `Aᵀ y`.
    pub fn transposed_times(&self, y: &[f64]) -> Vec<f64> {
        let mut product = Vec::with_capacity(self.costs.len());
        let mut slopes = Vec::new();
        for (group, block) in self.grouped_blocks() {
            let mut constant = 0.0;
            slopes.clear();
            slopes.resize(group.terms.len(), 0.0);
            for &(place, factor) in &block.places {
                let rows = &y[place * self.terms..][..self.terms];
                constant += factor * rows[0];
                slopes.iter_mut().zip(&group.terms).for_each(|(slope, &term)| *slope += factor * rows[term]);
            }
            product.push(constant);
            product.extend(group.rows.iter().map(|row| constant - super::dense::dot(row, &slopes)));
            product.extend(&slopes);
            product.extend(slopes.iter().map(|slope| constant - slope));
        }
        let priced = |entries: &Vec<(usize, f64)>| {
            entries.iter().map(|&(place, factor)| factor * y[place * self.terms]).sum::<f64>()
        };
        product.extend(self.purchases.iter().map(priced));
        product
    }

    pub fn read(
        &self,
        problem: &Problem,
        space: &Space,
        commodities: &[Commodity],
        reached: &Reached,
    ) -> Result<Found> {
        let carried_at = |x: &Vec<f64>| {
            let carried = |(group, commodity): (&Group, &Commodity)| {
                let function = |block: &Block| {
                    let mut slopes = Vec::new();
                    let constant = group.function(block, x, &mut slopes);
                    Linear { constant, slopes: commodity.params.iter().copied().zip(slopes).collect() }
                };
                self.blocks[group.blocks.clone()].iter().map(function).collect()
            };
            self.commodities.iter().zip(commodities).map(carried).collect()
        };
        let mut found = Found { carried: reached.primal.as_ref().map(carried_at), ..Found::default() };
        let Some((claim, slacks)) = &reached.dual else { return Ok(found) };
        found.claim = claim * self.scale;

        // A block's dual slacks are a price times 1, and times each slack at one point of the set.
        let support = |group: &Group, block: &Block| {
            let Parts { one, lower, .. } = group.parts(block, slacks);
            let mut point = vec![0.0; space.set.dimension()];
            for (&term, lower) in group.terms.iter().zip(lower) {
                point[self.params[term - 1]] = (lower / one).min(1.0);
            }
            let fullest = group.rows.iter().map(|row| super::dense::dot(row, lower) / one).fold(1.0, f64::max);
            Quote { price: one, point: point.into_iter().map(|value| value / fullest).collect() }
        };
        let priced = |group: &Group, block: &Block, unit: f64| {
            let quote = support(group, block);
            Quote { price: quote.price * self.scale / unit, ..quote }
        };
        let quote = |resource: &Option<(usize, f64)>| match *resource {
            Some((place, unit)) => priced(&self.spare, &self.blocks[place], unit),
            None => Quote { price: 0.0, point: vec![0.0; space.set.dimension()] },
        };
        let quotes = self.resources.iter().map(quote).collect();
        let of_commodity = |(group, commodity): (&Group, &Commodity)| {
            let block = |leg: LegId| &self.blocks[group.blocks.start + leg.index()];
            let floor = |leg| slacks[block(leg).start] * self.scale / commodity.unit;
            let floor_quote = |leg| Ok(priced(group, block(leg), commodity.unit));
            CommodityDuals::potentials(problem, space, commodity, &quotes, floor, floor_quote)
        };
        let commodities = self.commodities.iter().zip(commodities).map(of_commodity).collect::<Result<_>>()?;
        found.duals = Some(Duals { quotes, commodities });
        if space.is_envelope {
            found.points = self.grouped_blocks().map(|(group, block)| support(group, block).point).collect();
        }
        Ok(found)
    }
}
