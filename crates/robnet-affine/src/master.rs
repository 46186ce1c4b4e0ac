//! The design model through the compiler: every commodity's flows, and the capacities that they share.

use rayon::prelude::*;
use robnet_design::{DesignError, Formulation, Plan, Problem, Stop, Variant};
use robnet_graph::{IdVec, ResourceId};
use robnet_lp::{Model, Options, Outcome};
use robnet_robust::{Method, RobustModel, RobustRow, RobustSolution, UncertainExpr};

use crate::commodity::{Commodity, LegId};
use crate::duals::{CommodityDuals, Duals};
use crate::error::Result;
use crate::formulation::{self, Block};
use crate::space::Quote;
use crate::space::{Linear, Space};
use crate::{flows, separation};

/// A way to hand the model to a solver. Each but the first is for when those before it have left a gap.
#[derive(Clone, Copy)]
pub(crate) enum Attempt {
    Usual,
    /// Where links differ widely, the duals of the cheap ones need more digits than the usual tolerance gives.
    Precise,
    /// A small demand's flows can be as large as the links' spare capacity, on cycles, and the optimum may need that.
    Roomy,
}

impl Attempt {
    pub const RETRIES: [Self; 2] = [Self::Precise, Self::Roomy];

    pub fn prepare(self, options: &mut Options, commodities: &mut [Commodity]) {
        let traffic: f64 = commodities.iter().map(|commodity| commodity.peak).sum();
        match self {
            Self::Usual => {}
            Self::Precise => options.tolerance = FINEST_TOLERANCE,
            Self::Roomy => commodities.iter_mut().for_each(|commodity| commodity.ceiling = traffic),
        }
    }
}

/// Few solves get this far, but they end nearer.
const FINEST_TOLERANCE: f64 = 1e-13;

/// What a solve of the design model gives. One that was stopped may give nothing.
#[derive(Default)]
pub(crate) struct Found {
    /// What each leg of each commodity carries, as the solver has it.
    pub carried: Option<Vec<Vec<Linear>>>,
    pub duals: Option<Duals>,
    /// What the solver takes the duals to prove, over the model's legs and set. It only steers the search.
    pub claim: f64,
    /// If the set is an envelope, the points of it on which the duals rest.
    pub points: Vec<Vec<f64>>,
}

pub(crate) struct Master<'a> {
    model: RobustModel,
    problem: &'a Problem,
    formulation: Formulation,
    space: &'a Space,
    commodities: &'a [Commodity],
    blocks: Vec<Block>,
    capacity_rows: Vec<RobustRow>,
}

impl<'a> Master<'a> {
    /// `known` is the objective of some valid plan, which gives the variables their units, or else infinite.
    /// `None` if the stop came first.
    pub fn new(
        problem: &'a Problem,
        formulation: Formulation,
        space: &'a Space,
        commodities: &'a [Commodity],
        known: f64,
        stop: &Stop,
    ) -> Option<Self> {
        let network = problem.network();
        let mut model = RobustModel::new();
        let reserved = problem.reserve_near(&mut model, known);
        let mut load = IdVec::<ResourceId, UncertainExpr>::filled(reserved.len(), UncertainExpr::default());
        let mut blocks = Vec::new();
        for commodity in commodities.iter().take_while(|_| !stop.is_due()) {
            let rooms = commodity.legs.ids().map(|leg| commodity.room(problem, leg, known)).collect();
            let block = formulation::write(formulation, &mut model, space, commodity, rooms);
            for (leg, flow) in commodity.legs.iter().zip(&block.flows) {
                for &arc in &leg.arcs {
                    load[network.arcs()[arc].resource] += flow.clone() * commodity.unit;
                }
            }
            blocks.push(block);
        }
        // (4.3b), (4.4a), (4.13b), (4.14c)
        let mut capacity_rows = Vec::new();
        for ((arcs, load), reserved) in
            network.resources().iter().zip(load).zip(reserved).take_while(|_| !stop.is_due())
        {
            capacity_rows.push(model.for_all(&space.set, ("capacity", network.arc_label(arcs[0])), load.le(reserved)));
        }
        (!stop.is_due()).then_some(Self { model, problem, formulation, space, commodities, blocks, capacity_rows })
    }

    /// The model with its robust rows dualised, for another solver to read.
    pub fn whole(
        problem: &'a Problem,
        formulation: Formulation,
        space: &'a Space,
        commodities: &'a [Commodity],
    ) -> Result<Model> {
        let master = Self::new(problem, formulation, space, commodities, f64::INFINITY, &Stop::never());
        Ok(master.expect("nothing stops it").model.counterpart()?)
    }

    pub fn solve(&self, method: Method, options: &Options) -> Result<Found> {
        // Both the flows and the duals are repaired, so neither rests on the solver's accuracy.
        let mut options = options.clone();
        options.inexact = true;
        let Some(solution) = optimum(&self.model, method, &options)? else { return Ok(Found::default()) };
        let linear = |expr: &UncertainExpr| {
            let function = solution.function(expr);
            let slopes = function.slopes.iter().map(|&(param, slope)| (param.index(), slope)).collect();
            Linear { constant: function.constant, slopes }
        };
        let mut found = Found {
            carried: Some(self.blocks.par_iter().map(|block| block.flows.iter().map(linear).collect()).collect()),
            claim: solution.lp().bound().unwrap_or(0.0),
            ..Found::default()
        };
        if options.duals {
            let reader = Reader { problem: self.problem, space: self.space, solution: &solution };
            let quotes =
                self.capacity_rows.par_iter().map(|&row| reader.quote(row, 1.0)).collect::<Result<Vec<_>>>()?.into();
            let of_commodity = |(block, commodity): (&Block, &Commodity)| {
                reader.commodity(self.formulation, commodity, block, &quotes, commodity.unit.recip())
            };
            let commodities = self.blocks.par_iter().zip(self.commodities).map(of_commodity).collect::<Result<_>>()?;
            found.points = reader.points(self.blocks.iter().flat_map(Block::rows).chain(&self.capacity_rows))?;
            found.duals = Some(Duals { quotes, commodities });
        }
        Ok(found)
    }
}

/// Solves the model once, and replaces `best` by its plan if that is better. Returns its duals, if `options` asks for them.
pub(crate) fn improve(
    best: &mut Plan,
    problem: &Problem,
    variant: Variant,
    space: &Space,
    commodities: &[Commodity],
    method: Method,
    options: &Options,
) -> Result<Option<Duals>> {
    let (formulation, known) = (variant.formulation, best.objective);
    let Some(master) =
        Master::new(problem, formulation, space, commodities, known, &options.stop).filter(|_| known > 0.0)
    else {
        return Ok(None);
    };
    let found = master.solve(method, options)?;
    if let Some(carried) = found.carried {
        let flows = flows::repaired(problem, formulation, commodities, carried, space, known)?;
        if formulation != Formulation::Cut || separation::all_hold(commodities, &flows, space)? {
            flows::keep_better(best, problem, variant, commodities, &flows, space)?;
        }
    }
    Ok(found.duals)
}

/// The solution of a model that has an optimum, unless the stop comes first.
pub(crate) fn optimum(model: &RobustModel, method: Method, options: &Options) -> Result<Option<RobustSolution>> {
    match model.solve(method, options)? {
        Outcome::Stopped => Ok(None),
        outcome => Ok(Some(outcome.into_solution().ok_or(DesignError::NoOptimum { what: "the affine model" })?)),
    }
}

/// Reads the duals of a compiled model.
pub(crate) struct Reader<'a> {
    pub problem: &'a Problem,
    pub space: &'a Space,
    pub solution: &'a RobustSolution,
}

impl Reader<'_> {
    /// The quote of `row`, whose dual times `factor` is a price per unit of traffic.
    fn quote(&self, row: RobustRow, factor: f64) -> Result<Quote> {
        Ok(match self.solution.support(row)? {
            Some(support) => Quote { price: factor * support.price, point: support.point },
            None => Quote { price: 0.0, point: self.space.centre()?.to_vec() },
        })
    }

    /// The duals of the rows in `block`, each times `factor`, under the resources' `quotes`.
    pub fn commodity(
        &self,
        formulation: Formulation,
        commodity: &Commodity,
        block: &Block,
        quotes: &IdVec<ResourceId, Quote>,
        factor: f64,
    ) -> Result<CommodityDuals> {
        if formulation == Formulation::Cut {
            let cuts = block.cuts.iter().map(|&row| self.quote(row, factor)).collect::<Result<_>>()?;
            return Ok(CommodityDuals::cuts(self.problem, self.space, commodity, cuts));
        }
        let floor = |leg: LegId| factor * self.solution.price(block.floors[leg]);
        let floor_quote = |leg: LegId| self.quote(block.floors[leg], factor);
        let duals = CommodityDuals::potentials(self.problem, self.space, commodity, quotes, floor, floor_quote)?;
        Ok(if formulation == Formulation::Path { duals.of_paths() } else { duals })
    }

    /// If the set is an envelope, the points at which `rows` bind.
    pub fn points<'r>(&self, rows: impl Iterator<Item = &'r RobustRow>) -> Result<Vec<Vec<f64>>> {
        let mut points = Vec::new();
        for &row in rows.filter(|_| self.space.is_envelope) {
            points.extend(self.solution.support(row)?.map(|support| support.point));
        }
        Ok(points)
    }
}
