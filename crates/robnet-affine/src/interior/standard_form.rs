//! From commodities to the LP, in units that keep its numbers near 1.
//!
//! A commodity's flows are in that commodity's unit. A resource's equation is in the capacity that would cost an even
//! part of the objective, or under congestion in the load that would give the whole objective. So the LP's optimum is
//! about the number of resources, each resource's dual price is about 1, and one tolerance serves all rows.

use std::collections::BTreeMap;
use std::ops::Range;

use robnet_design::{Objective, Problem};
use robnet_graph::{IdVec, Network, NodeId, ResourceId};

use super::block::{Block, CONSTANT, Group, Incidence};
use super::system::System;
use crate::commodity::Commodity;
use crate::space::Space;

/// The LP, and what its numbers stand for.
pub(super) struct StandardForm {
    pub system: System,
    pub terms: Terms,
    /// `None` for a resource that the objective does not care about.
    pub resources: IdVec<ResourceId, Option<Resource>>,
    /// The problem's objective per unit of the LP's.
    pub objective_unit: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Resource {
    /// The number of its equation, and also of its spare capacity's block.
    pub equation: usize,
    /// The traffic that 1 stands for there.
    pub unit: f64,
}

/// The parameters that some commodity sees, in order. Their terms follow the constant.
pub(super) struct Terms(Vec<usize>);

impl Terms {
    fn new(commodities: &[Commodity]) -> Self {
        let mut params: Vec<usize> = commodities.iter().flat_map(|commodity| &commodity.params).copied().collect();
        params.sort_unstable();
        params.dedup();
        Self(params)
    }

    fn count(&self) -> usize {
        1 + self.0.len()
    }

    fn term_of(&self, param: usize) -> usize {
        1 + self.0.binary_search(&param).expect("some commodity sees it")
    }

    pub fn param_of(&self, term: usize) -> usize {
        self.0[term - 1]
    }

    /// The group that sees the parameters `seen` of a set with these `facets`.
    fn group(&self, blocks: Range<usize>, equations: Range<usize>, seen: &[usize], facets: &[Vec<f64>]) -> Group {
        let terms = seen.iter().map(|&param| self.term_of(param)).collect();
        let facets = facets.iter().map(|facet| seen.iter().map(|&param| facet[param]).collect()).collect();
        Group { blocks, equations, terms, facets }
    }
}

impl StandardForm {
    /// `scale` is near the optimum.
    pub fn new(problem: &Problem, space: &Space, commodities: &[Commodity], scale: f64) -> Self {
        let (terms, facets) = (Terms::new(commodities), space.rows());
        let resources = resources(problem, commodities.iter().map(|commodity| commodity.peak).sum(), scale);
        let count = resources.iter().flatten().count();
        let (capacities, capacity_costs) =
            capacity_columns(problem, &resources, scale).into_iter().unzip::<_, _, _, Vec<f64>>();
        let system = System {
            blocks: Vec::new(),
            spare: terms.group(0..count, 0..count, &terms.0, &facets),
            commodities: Vec::new(),
            capacities,
            terms: terms.count(),
            costs: Vec::new(),
            rhs: vec![0.0; count * terms.count()],
        };
        let mut form = Self { system, terms, resources, objective_unit: scale / count as f64 };
        for equation in 0..count {
            form.add_block(vec![(equation, 1.0)], form.system.spare.columns_per_block());
        }
        for commodity in commodities {
            form.add_commodity(problem.network(), space, &facets, commodity);
        }
        form.system.costs.extend(capacity_costs);
        form
    }

    fn add_block(&mut self, incidence: Incidence, columns: usize) {
        let System { blocks, costs, .. } = &mut self.system;
        blocks.push(Block { incidence, first_column: costs.len() });
        costs.resize(costs.len() + columns, 0.0);
    }

    fn add_commodity(&mut self, network: &Network, space: &Space, facets: &[Vec<f64>], commodity: &Commodity) {
        // One sink's equation follows from the others.
        let nodes = commodity.touched_nodes(&[commodity.members[0].sink]);
        let (first_block, first_equation) = (self.system.blocks.len(), self.system.equations());
        let blocks = first_block..first_block + commodity.legs.len();
        let group = self.terms.group(blocks, first_equation..first_equation + nodes.len(), &commodity.params, facets);
        self.system.rhs.resize(group.equations.end * self.system.terms, 0.0);
        // The equations of two ends, with the sign of what leaves the first for the second.
        let ends = |from: NodeId, to: NodeId| {
            let signed = [(from, 1.0), (to, -1.0)].into_iter();
            signed.filter_map(|(node, sign): (NodeId, f64)| {
                Some((first_equation + nodes.binary_search(&node).ok()?, sign))
            })
        };

        for member in &commodity.members {
            let volume = &space.volumes[member.demand];
            for (equation, sign) in ends(member.source, member.sink) {
                let slopes = volume.slopes.iter().map(|&(param, slope)| (self.terms.term_of(param), slope));
                for (term, value) in slopes.chain([(CONSTANT, volume.constant)]) {
                    let row = self.system.row(equation, term);
                    self.system.rhs[row] += sign * value / commodity.unit;
                }
            }
        }
        for leg in &commodity.legs {
            let crossed = leg.arcs.iter().filter_map(|&arc| self.resources[network.arcs()[arc].resource]);
            let loads = crossed.map(|resource| (resource.equation, commodity.unit / resource.unit));
            let mut incidence = BTreeMap::new();
            for (equation, factor) in ends(leg.from, leg.to).chain(loads) {
                *incidence.entry(equation).or_insert(0.0) += factor;
            }
            self.add_block(incidence.into_iter().collect(), group.columns_per_block());
        }
        self.system.commodities.push(group);
    }
}

/// Gives each resource that has a price an equation and a unit. No capacity need exceed the total `traffic`.
fn resources(problem: &Problem, traffic: f64, scale: f64) -> IdVec<ResourceId, Option<Resource>> {
    let prices = problem.network().resources().ids().map(|resource| problem.unit_price(resource));
    let count = prices.clone().filter(|&price| price > 0.0).count();
    let unit = |price: f64| match problem.objective() {
        Objective::Cost => (scale / count as f64 / price).min(traffic),
        _ => scale / price,
    };
    let mut equations = 0..count;
    let resource = |price: f64| {
        if price > 0.0 { equations.next().map(|equation| Resource { equation, unit: unit(price) }) } else { None }
    };
    prices.map(resource).collect()
}

/// The capacity columns with their costs.
fn capacity_columns(
    problem: &Problem,
    resources: &IdVec<ResourceId, Option<Resource>>,
    scale: f64,
) -> Vec<(Incidence, f64)> {
    let priced = || resources.entries().filter_map(|(id, resource)| Some((problem.unit_price(id), (*resource)?)));
    let count = priced().count() as f64;
    if problem.objective() == Objective::Cost {
        priced()
            .map(|(price, Resource { equation, unit })| (vec![(equation, -1.0)], price * unit / scale * count))
            .collect()
    } else {
        vec![(priced().map(|(_, resource)| (resource.equation, -1.0)).collect(), count)]
    }
}
