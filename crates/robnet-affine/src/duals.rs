//! From a solver's duals to a certificate, and to the bound that the checker derives from it.
//!
//! Each robust row has a *quote*: its dual price, and the point of the set at which it binds. On each leg, the quotes of
//! its resources less that of "never negative" are the rise of a potential. Adding those up along a spanning tree
//! gives the potentials, whichever formulation wrote the flows down.

use std::collections::BTreeSet;

use robnet_design::{
    AffineCertificate, Bound, Certificate, OPTIMALITY_GAP, Payment, Plan, Problem, Waypoint, Weighted, proven_bound,
};
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId, shortest_path_tree};

use crate::commodity::{Commodity, LegId};
use crate::error::Result;
use crate::space::{Quote, Space};

/// Nodes on a cycle of legs that cost next to nothing must have exactly equal potentials, which no solver gives them.
/// These shares of a commodity's greatest potential are tried in turn as "next to nothing".
const FREE: [f64; 5] = [0.0, 1e-11, 1e-9, 1e-7, 1e-5];

/// The duals of a whole model.
pub(crate) struct Duals {
    pub quotes: IdVec<ResourceId, Quote>,
    pub commodities: Vec<CommodityDuals>,
}

pub(crate) enum CommodityDuals {
    Potentials {
        commodity: Box<Commodity>,
        potentials: IdVec<NodeId, Weighted>,
        /// The sum of the prices on each leg.
        prices: IdVec<LegId, f64>,
    },
    Other(Payment),
}

impl CommodityDuals {
    /// `floor` gives the price of each leg's "never negative", and `floor_quote` that with its point.
    pub fn potentials(
        problem: &Problem,
        space: &Space,
        commodity: &Commodity,
        quotes: &IdVec<ResourceId, Quote>,
        floor: impl Fn(LegId) -> f64,
        floor_quote: impl Fn(LegId) -> Result<Quote>,
    ) -> Result<Self> {
        let crossed =
            |leg: LegId| commodity.legs[leg].arcs.iter().map(|&arc| &quotes[problem.network().arcs()[arc].resource]);
        let prices: IdVec<LegId, f64> =
            commodity.legs.ids().map(|leg| crossed(leg).map(|quote| quote.price).sum()).collect();
        let zero = vec![0.0; space.weighted_length()];
        let mut potentials = IdVec::<NodeId, Option<Weighted>>::filled(commodity.waypoints.len(), None);
        potentials[commodity.members[0].source] = Some(zero.clone());
        // Small numbers have small errors, so the tree grows by the leg with the least prices.
        let mut legs: Vec<LegId> = commodity.legs.ids().collect();
        legs.sort_by(|&a, &b| (prices[a] + floor(a)).total_cmp(&(prices[b] + floor(b))));
        loop {
            let ends = |leg: LegId| (commodity.legs[leg].from, commodity.legs[leg].to);
            let leads_on = |&&leg: &&LegId| potentials[ends(leg).0].is_some() != potentials[ends(leg).1].is_some();
            let Some(&leg) = legs.iter().find(leads_on) else { break };
            let (from, to) = ends(leg);
            let (known, new, sign) = if potentials[from].is_some() { (from, to, 1.0) } else { (to, from, -1.0) };
            let mut potential = potentials[known].clone().expect("one end has a potential");
            crossed(leg).for_each(|quote| add(&mut potential, sign, &space.weighted(quote)));
            add(&mut potential, -sign, &space.weighted(&floor_quote(leg)?));
            potentials[new] = Some(potential);
        }
        let potentials = potentials.into_iter().map(|potential| potential.unwrap_or_else(|| zero.clone())).collect();
        Ok(Self::Potentials { commodity: Box::new(commodity.clone()), potentials, prices })
    }

    /// The same duals for legs that are whole paths, as what every path costs at least.
    pub fn of_paths(self) -> Self {
        match self {
            Self::Potentials { commodity, potentials, .. } => {
                Self::Other(Payment::Paths(potentials[commodity.members[0].sink].clone()))
            }
            other => other,
        }
    }

    /// For the commodity's cuts, in order, with these quotes.
    pub fn cuts(problem: &Problem, space: &Space, commodity: &Commodity, quotes: Vec<Quote>) -> Self {
        let network = problem.network();
        let is_free = |&leg: &LegId| {
            commodity.legs[leg].arcs.iter().all(|&arc| problem.unit_price(network.arcs()[arc].resource) == 0.0)
        };
        let held = |(cut, quote): (&Vec<LegId>, Quote)| {
            let open = |leg: LegId| (!cut.contains(&leg)).then_some(0.0);
            let reached = shortest_path_tree(&commodity.graph, commodity.members[0].source, open);
            let side = commodity.waypoints.entries().filter(|(node, _)| reached.distance(*node).is_some());
            // A cut across a free leg can have no price, whatever dust the solver has left on it.
            (quote.price > 0.0 && !cut.iter().any(is_free))
                .then(|| (side.map(|entry| *entry.1).collect::<Vec<Waypoint>>(), space.weighted(&quote)))
        };
        Self::Other(Payment::Cuts(commodity.cuts.iter().zip(quotes).filter_map(held).collect()))
    }

    /// Legs whose prices are at most the share `free` of the greatest potential count as free.
    fn payment(&self, space: &Space, free: f64) -> Payment {
        let (commodity, potentials, prices) = match self {
            Self::Potentials { commodity, potentials, prices } => (commodity, potentials, prices),
            Self::Other(payment) => return payment.clone(),
        };
        let source = commodity.members[0].source;
        let at_ends = commodity.members.iter().flat_map(|member| [member.source, member.sink]);
        let greatest = at_ends.map(|node| space.price_of(&potentials[node]).abs()).fold(0.0, f64::max);
        let is_free = |leg: LegId| (prices[leg] <= free * greatest).then_some(0.0);
        let reach: IdVec<NodeId, _> =
            commodity.waypoints.ids().map(|node| shortest_path_tree(&commodity.graph, node, is_free)).collect();
        let potential = |node: NodeId| {
            let on_a_cycle = |&other: &NodeId| reach[node].distance(other).and(reach[other].distance(node)).is_some();
            let first = [source].into_iter().chain(commodity.waypoints.ids()).find(on_a_cycle).unwrap_or(node);
            (commodity.waypoints[node], potentials[first].clone())
        };
        let nodes: BTreeSet<NodeId> = commodity.touched_nodes(&[source]).into_iter().collect();
        Payment::Potentials(nodes.into_iter().map(potential).collect())
    }
}

fn add(to: &mut Weighted, factor: f64, vector: &Weighted) {
    to.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}

impl Duals {
    /// The best bound that the checker derives from these duals, for plans of the same kind as `plan`.
    pub fn prove(&self, problem: &Problem, space: &Space, plan: &Plan) -> Result<Bound> {
        let centre = space.weighted(&Quote { price: 1.0, point: space.centre()?.to_vec() });
        let prices: IdVec<ResourceId, Weighted> = self.quotes.iter().map(|quote| space.weighted(quote)).collect();
        let mut best = Bound::default();
        let mut tried = Vec::new();
        for free in FREE {
            let payments: Vec<Payment> = self.commodities.iter().map(|duals| duals.payment(space, free)).collect();
            if std::mem::replace(&mut tried, payments.clone()) == payments {
                continue;
            }
            let mut certificate = AffineCertificate::new(centre.clone(), prices.clone(), payments);
            certificate.largest = space.is_limited.then(|| space.public.iter().copied().map(DemandId::new).collect());
            let certificate = Certificate::Affine(certificate);
            let proven = proven_bound(problem, &plan.routing, &certificate)?.unwrap_or(0.0);
            best.raise(Bound::new(proven, certificate));
            if robnet_core::gap(plan.objective, best.value) <= OPTIMALITY_GAP / 2.0 {
                break;
            }
        }
        Ok(best)
    }
}
