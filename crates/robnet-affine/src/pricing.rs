//! Path generation for the arc-path formulation: the paths that prices favour, and the bound.
//!
//! Give each resource `e` a price `πₑ` and one matrix `dᵉ` of the set. Any plan has capacities
//! `uₑ ≥ Σₖ fₖₑ(dᵉ)`, so `Σ πₑuₑ` is at least the sum, over the commodities, of the least
//! `Σ πₑ fₖₑ(dᵉ)` that an affine flow can have. Each of those is a small LP.
//!
//! By Farkas's lemma a flow that is never negative is a sum of the slacks of the set's facets. Each
//! such term can move to another path by itself, and costs least on a shortest path for the lengths
//! `πₑ · slack(dᵉ)`. So one path per facet is all that the small LP needs.

use robnet_design::{Formulation, Objective, Problem};
use robnet_graph::{ArcId, IdVec, ResourceId};
use robnet_lp::{Expr, Options};
use robnet_polytope::Description;
use robnet_robust::{Method, RobustModel};

use crate::commodity::Commodity;
use crate::error::Result;
use crate::formulation;
use crate::master::{self, Quote};
use crate::space::{Linear, Space};

/// Whether the set's facets are known, so that [`Prices::add_paths`] leaves out no path that pays.
pub(crate) fn knows_facets(space: &Space, sees_all: bool) -> bool {
    match space.set.description() {
        Description::System(system) => {
            system.is_packing() || (sees_all && system.columns().len() == system.dimension())
        }
        Description::Hull(_) => false,
    }
}

pub(crate) struct Prices<'a> {
    problem: &'a Problem,
    space: &'a Space,
    quotes: IdVec<ResourceId, Quote>,
}

impl<'a> Prices<'a> {
    /// The prices are made exactly feasible: the costs, or weights of the capacities that sum to 1.
    pub fn new(problem: &'a Problem, space: &'a Space, mut quotes: IdVec<ResourceId, Quote>) -> Self {
        let installed = |resource| problem.network().link_of_resource(resource).capacity.unwrap_or(0.0);
        let total: f64 = quotes.entries().map(|(resource, quote)| quote.price * installed(resource)).sum();
        for resource in quotes.ids() {
            quotes[resource].price = match problem.objective() {
                Objective::Cost => problem.unit_price(resource),
                _ => quotes[resource].price / total.max(f64::MIN_POSITIVE),
            };
        }
        Self { problem, space, quotes }
    }

    pub fn points(&self) -> impl Iterator<Item = Vec<f64>> {
        self.quotes.iter().map(|quote| quote.point.clone())
    }

    fn quote(&self, arc: ArcId) -> &Quote {
        &self.quotes[self.problem.network().arcs()[arc].resource]
    }

    /// Gives `commodity` the cheapest path for each facet.
    pub fn add_paths(&self, commodity: &mut Commodity) {
        let demand = &self.problem.demands()[commodity.members[0].demand];
        for slack in slacks(self.space, &commodity.params) {
            let length = |arc: ArcId| {
                let Quote { price, point } = self.quote(arc);
                self.problem.is_usable(arc).then(|| price * slack.at(point).max(0.0))
            };
            if let Some((_, path)) = demand.shortest_route(self.problem.network(), length) {
                commodity.path_leg(&path);
            }
        }
    }

    /// The least price of a flow of `commodity`, and the points of an envelope on which that rests.
    pub fn least(
        &self,
        formulation: Formulation,
        commodity: &Commodity,
        options: &Options,
    ) -> Result<(f64, Vec<Vec<f64>>)> {
        let mut model = RobustModel::new();
        let block = formulation::write(formulation, &mut model, self.space, commodity);
        let dearest = self.quotes.iter().map(|quote| quote.price).fold(f64::MIN_POSITIVE, f64::max);
        let mut total = Expr::default();
        for (leg, flow) in commodity.legs.iter().zip(&block.flows) {
            for Quote { price, point } in leg.arcs.iter().map(|&arc| self.quote(arc)) {
                total.add_multiple(price / dearest, &flow.at(point));
            }
        }
        model.minimize(total);
        // The rows are in the commodity's unit already, and tiny prices would mislead the scaling.
        let mut options = options.clone();
        options.scale = false;
        let Some(solution) = master::optimum(&model, Method::Dual, &options)? else { return Ok((0.0, Vec::new())) };
        let least = solution.lp().bound().unwrap_or(0.0).max(0.0) * dearest * commodity.unit;
        Ok((least, master::supports(&solution, self.space, block.rows.iter())?))
    }
}

/// Functions of `params` that are never negative on the set. They include its facets, if those are known.
fn slacks(space: &Space, params: &[usize]) -> Vec<Linear> {
    let mut slacks = vec![Linear { constant: 1.0, slopes: Vec::new() }];
    for &param in params {
        slacks.extend(
            [(0.0, 1.0), (1.0, -1.0)].map(|(constant, slope)| Linear { constant, slopes: vec![(param, slope)] }),
        );
    }
    for mut slack in space.row_slacks() {
        slack.slopes.retain(|(param, _)| params.binary_search(param).is_ok());
        slacks.push(slack);
    }
    slacks
}
