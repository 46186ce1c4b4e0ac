//! The design model through the compiler: every commodity's flows, and the capacities that they share.

use rayon::prelude::*;
use robnet_design::{DesignError, Formulation, Problem};
use robnet_graph::{IdVec, ResourceId};
use robnet_lp::{Options, Outcome};
use robnet_robust::{Method, RobustModel, RobustRow, RobustSolution, UncertainExpr};

use crate::commodity::Commodity;
use crate::error::Result;
use crate::flows::{self, Flow};
use crate::formulation::{self, Block};
use crate::space::{Linear, Space};

/// A resource's dual price, and the matrix at which it is paid.
pub(crate) struct Quote {
    pub price: f64,
    pub point: Vec<f64>,
}

/// What a solve of the design model gives. One that was stopped may give nothing.
#[derive(Default)]
pub(crate) struct Found {
    /// Each commodity's flow.
    pub flows: Option<Vec<Flow>>,
    /// No flows on the model's legs do better over the model's set.
    pub bound: f64,
    /// Empty if there are no duals.
    pub quotes: IdVec<ResourceId, Quote>,
    /// If the set is an envelope, the points of it on which the bound rests.
    pub points: Vec<Vec<f64>>,
}

pub(crate) struct Master<'a> {
    pub model: RobustModel,
    space: &'a Space,
    commodities: &'a [Commodity],
    blocks: Vec<Block>,
    capacity_rows: Vec<RobustRow>,
}

impl<'a> Master<'a> {
    pub fn new(problem: &Problem, formulation: Formulation, space: &'a Space, commodities: &'a [Commodity]) -> Self {
        let network = problem.network();
        let mut model = RobustModel::new();
        let reserved = problem.reserve(&mut model);
        let mut load = IdVec::<ResourceId, UncertainExpr>::filled(reserved.len(), UncertainExpr::default());
        let mut blocks = Vec::new();
        for commodity in commodities {
            let block = formulation::write(formulation, &mut model, space, commodity);
            for (leg, flow) in commodity.legs.iter().zip(&block.flows) {
                for &arc in &leg.arcs {
                    load[network.arcs()[arc].resource] += flow.clone() * commodity.unit;
                }
            }
            blocks.push(block);
        }
        // (4.3b), (4.4a), (4.13b), (4.14c)
        let mut capacity_rows = Vec::new();
        for ((arcs, load), reserved) in network.resources().iter().zip(load).zip(reserved) {
            capacity_rows.push(model.for_all(&space.set, ("capacity", network.arc_label(arcs[0])), load.le(reserved)));
        }
        Self { model, space, commodities, blocks, capacity_rows }
    }

    pub fn solve(&self, method: Method, options: &Options) -> Result<Found> {
        let Some(solution) = optimum(&self.model, method, options)? else { return Ok(Found::default()) };
        let linear = |expr: &UncertainExpr| {
            let function = solution.function(expr);
            let slopes = function.slopes.iter().map(|&(param, slope)| (param.index(), slope)).collect();
            Linear { constant: function.constant, slopes }
        };
        let flow = |(block, commodity): (&Block, _)| {
            flows::without_dust(block.flows.iter().map(linear), commodity, self.space)
        };
        let mut found = Found {
            flows: Some(self.blocks.par_iter().zip(self.commodities).map(flow).collect()),
            bound: solution.lp().bound().unwrap_or(0.0),
            ..Found::default()
        };
        if options.duals {
            let anywhere = self.space.lowest_point(&Linear::default())?;
            for &row in &self.capacity_rows {
                let point = solution.support(row)?.map_or_else(|| anywhere.clone(), |support| support.point);
                found.quotes.push(Quote { price: solution.price(row), point });
            }
            let rows = self.blocks.iter().flat_map(|block| &block.rows).chain(&self.capacity_rows);
            found.points = supports(&solution, self.space, rows)?;
        }
        Ok(found)
    }
}

/// The solution of a model that has an optimum, unless the stop comes first.
pub(crate) fn optimum(model: &RobustModel, method: Method, options: &Options) -> Result<Option<RobustSolution>> {
    match model.solve(method, options)? {
        Outcome::Stopped => Ok(None),
        outcome => Ok(Some(outcome.into_solution().ok_or(DesignError::NoOptimum { what: "the affine model" })?)),
    }
}

/// If the set is an envelope, the points at which `rows` bind in `solution`.
pub(crate) fn supports<'a>(
    solution: &RobustSolution,
    space: &Space,
    rows: impl Iterator<Item = &'a RobustRow>,
) -> Result<Vec<Vec<f64>>> {
    let mut points = Vec::new();
    for &row in rows.filter(|_| space.is_envelope) {
        points.extend(solution.support(row)?.map(|support| support.point));
    }
    Ok(points)
}
