//! Path generation for the arc-path formulation: the paths that prices favour, and the bound.
//!
//! Give each resource `e` a price `πₑ` and one matrix `dᵉ` of the set. Any plan has capacities
//! `uₑ ≥ Σₖ fₖₑ(dᵉ)`, so `Σ πₑuₑ` is at least the sum, over the commodities, of the least
//! `Σ πₑ fₖₑ(dᵉ)` that an affine flow can have. Each of those is a small LP.
//!
//! By Farkas's lemma a flow that is never negative is a sum of the slacks of the set's facets. Each
//! such term can move to another path by itself, and costs least on a shortest path for the lengths
//! `πₑ · slack(dᵉ)`. So one path per facet is all that the small LP needs.

use robnet_design::{Formulation, Problem, Total};
use robnet_graph::{ArcId, DemandId, IdVec, ResourceId};
use robnet_lp::{Expr, Options};
use robnet_polytope::Description;
use robnet_robust::{Method, RobustModel};

use crate::commodity::Commodity;
use crate::duals::CommodityDuals;
use crate::error::Result;
use crate::formulation;
use crate::master::{self, Reader};
use crate::space::Quote;
use crate::space::{Linear, Space};

/// Whether the set's facets are known, so that [`Prices::add_paths`] leaves out no path that pays.
pub(crate) fn knows_facets(space: &Space) -> bool {
    match space.set.description() {
        _ if space.is_envelope => false,
        Description::System(system) => {
            system.is_packing() || (!space.is_limited && system.columns().len() == system.dimension())
        }
        Description::Hull(_) => false,
    }
}

pub(crate) struct Prices<'a> {
    problem: &'a Problem,
    space: &'a Space,
    pub quotes: IdVec<ResourceId, Quote>,
}

/// The cheapest flow of one commodity.
pub(crate) struct Least {
    pub price: f64,
    pub duals: CommodityDuals,
    /// The points of an envelope on which the duals rest.
    pub points: Vec<Vec<f64>>,
}

impl<'a> Prices<'a> {
    /// The prices are made exactly feasible: the costs, or weights of the capacities that sum to 1.
    pub fn new(problem: &'a Problem, space: &'a Space, mut quotes: IdVec<ResourceId, Quote>) -> Self {
        let installed = |resource| problem.network().link_of_resource(resource).capacity.unwrap_or(0.0);
        let total: f64 = quotes.entries().map(|(resource, quote)| quote.price * installed(resource)).sum();
        for resource in quotes.ids() {
            quotes[resource].price = match problem.objective().total() {
                Total::Sum => problem.unit_price(resource),
                Total::Greatest => quotes[resource].price / total.max(f64::MIN_POSITIVE),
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

    /// The cheapest flow of `commodity` in a plan no worse than `objective`, unless the stop comes first.
    pub fn least(
        &self,
        formulation: Formulation,
        commodity: &Commodity,
        objective: f64,
        options: &Options,
    ) -> Result<Option<Least>> {
        let mut model = RobustModel::new();
        let rooms = commodity.legs.ids().map(|leg| commodity.room(self.problem, leg, objective)).collect();
        let block = formulation::write(formulation, &mut model, self.space, commodity, rooms);
        let mut total = Expr::default();
        for (leg, flow) in commodity.legs.iter().zip(&block.flows) {
            for Quote { price, point } in leg.arcs.iter().map(|&arc| self.quote(arc)) {
                total.add_multiple(*price, &flow.at(point));
            }
        }
        model.minimize(total);
        let mut options = options.clone().with_duals();
        options.inexact = true;
        let Some(solution) = master::optimum(&model, Method::Dual, &options)? else { return Ok(None) };
        let reader = Reader { problem: self.problem, space: self.space, solution: &solution };
        Ok(Some(Least {
            price: solution.objective().max(0.0) * commodity.unit,
            duals: reader.commodity(formulation, commodity, &block, &self.quotes, 1.0)?,
            points: reader.points(block.rows())?,
        }))
    }
}

/// Functions of `params` that are never negative on the set. They include its facets, if those are known.
fn slacks(space: &Space, params: &[usize]) -> Vec<Linear> {
    // A flow that sees everything also sees the demands that the others determine.
    let all: Vec<usize> =
        (0..space.origin.len()).filter(|&h| !space.volumes[DemandId::new(h)].slopes.is_empty()).collect();
    let params = if space.is_limited { params } else { &all };
    let mut slacks = vec![Linear { constant: 1.0, slopes: Vec::new() }];
    for &param in params {
        slacks.extend(
            [(0.0, 1.0), (1.0, -1.0)].map(|(constant, slope)| Linear { constant, slopes: vec![(param, slope)] }),
        );
    }
    for mut slack in space.row_slacks() {
        slack.slopes.retain(|(param, _)| !space.is_limited || params.binary_search(param).is_ok());
        slacks.push(slack);
    }
    slacks
}
