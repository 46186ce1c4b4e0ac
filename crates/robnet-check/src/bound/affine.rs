//! The bound on affine and multipolar routing.
//!
//! The capacities are worth at least each leg's flow at its resources' prices and matrices. Take from those the rise of a
//! potential along the leg. If the *rest* lies in the set's cone, the flow's value at it is not negative. The rises
//! sum to what each demand pays between its ends, since the flow is conserved, and that is the bound.
//!
//! A rest that needs a lift costs the bound that lift times the leg's flow at the centre. The centre is a matrix of the
//! set, so a *surcharge* on every price buys lengths at it. With the surcharge less the lift as each leg's length,
//! the flows at the centre pay at least their shortest paths, if no cycle is negative.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use robnet_graph::{ArcId, Demand, DemandId, IdVec, ResourceId};

use super::cone::{Cone, Seen};
use super::{Derived, factors, is_amount, legs, length_of, refusal};
use crate::error::CheckError;
use crate::{Adversary, Fault, Load, TOLERANCE, routes};
use robnet_model::cases::PaymentCase;
use robnet_model::{
    AffineCertificate, AffineRouting, Formulation, Objective, Payment, Scenario, Statement, Total, Waypoint, Weighted,
};

/// The surcharges that are tried, as shares of the prices: none, and from the least that matters up to doubling them.
fn surcharges() -> impl Iterator<Item = f64> {
    [0.0].into_iter().chain((-36..=0).map(|order| 2f64.powi(order)))
}

/// A demand that varies less than this share of its peak is certain, and no flow reacts to it.
const CERTAIN: f64 = 1e-9;

/// A potential is a sum of prices. One that is more than this many times all of them gets no more rounding for it,
/// or a huge offset would let it rise freely.
const GREATEST_POTENTIAL: f64 = 10.0;

/// What one commodity pays, and the legs whose rests need making up for.
struct Paid {
    amount: f64,
    /// Whether the legs carry a conserved flow. If not, each leg's lift must be covered by itself.
    conserved: bool,
    legs: Vec<(legs::Leg, f64)>,
    /// Each demand's ends, and its volume at the centre.
    volumes: Vec<([Waypoint; 2], f64)>,
}

struct Pricing<'a> {
    problem: &'a Statement,
    formulation: Formulation,
    cone: Cone<'a>,
    /// In the cone, and scaled to be feasible.
    prices: IdVec<ResourceId, Weighted>,
    /// The greatest size of terms whose rounding is allowed for.
    greatest_size: Weighted,
}

pub(super) fn bound(
    problem: &Statement,
    routing: &AffineRouting,
    poles: &[Scenario],
    duals: &AffineCertificate,
) -> Derived {
    let adversary = Adversary::new(problem);
    if let Some(reason) = malformed(problem, routing, poles, duals) {
        return refusal(reason);
    }
    let public = match (routing.variant.largest, &duals.largest) {
        (Some(count), Some(listed)) if poles.is_empty() => Some(BTreeSet::from_iter(listed.iter().copied()))
            .filter(|listed| listed.iter().all(|&id| problem.demands().get(id).is_some()))
            .map(|listed| Ok::<_, CheckError>(are_largest(&adversary, &listed, count)?.then_some(listed)))
            .transpose()?
            .flatten(),
        _ => None,
    };
    if public.is_none() && duals.largest.is_some() {
        return refusal("its demands are not those that the plan's flows react to");
    }
    let Some(cone) = Cone::new(&adversary, poles, &duals.centre, public.is_none())? else {
        return refusal("its centre is not a matrix of the set");
    };
    let lifted = duals.prices.as_slice().par_iter().map(|price| lifted(&cone, price)).collect::<Result<Vec<_>, _>>()?;
    let factors = factors(problem, &lifted.iter().map(|price| cone.price(price).max(0.0)).collect());
    let prices = lifted.iter().zip(&factors).map(|(price, factor)| price.iter().map(|value| value * factor).collect());
    let prices: IdVec<ResourceId, Weighted> = prices.collect();
    let greatest = |(index, centre): (usize, &f64)| {
        GREATEST_POTENTIAL * prices.iter().map(|price| price[index].abs().max(cone.price(price) * centre)).sum::<f64>()
    };
    let greatest_size = duals.centre.iter().enumerate().map(greatest).collect();
    let pricing = Pricing { problem, formulation: routing.variant.formulation, cone, prices, greatest_size };

    // Under congestion all prices have one factor, which the potentials share.
    let factor =
        if problem.objective == Objective::Congestion { factors.iter().copied().fold(0.0, f64::max) } else { 1.0 };
    let paid = routing.commodities.par_iter().zip(&duals.payments).map(|(commodity, payment)| {
        let seen = public.as_ref().map(|public| public.iter().chain(&commodity.demands).copied().collect());
        pricing.paid(&commodity.demands, payment, factor, seen.as_ref())
    });
    let paid: Result<Vec<Paid>, Fault> = paid.collect::<Result<Vec<_>, _>>()?.into_iter().collect();
    Ok(paid.map(|paid| pricing.best_bound(&paid)))
}

fn malformed(
    problem: &Statement,
    routing: &AffineRouting,
    poles: &[Scenario],
    duals: &AffineCertificate,
) -> Option<&'static str> {
    let demands = problem.demands();
    let length = if poles.is_empty() { 1 + demands.len() } else { poles.len() };
    let is_vector = |vector: &Weighted| vector.len() == length && vector.iter().all(|value| is_amount(value.abs()));
    let has_vectors = |payment: &Payment| match robnet_model::cases::payment(payment) {
        PaymentCase::Potentials(potentials) => potentials.iter().all(|entry| is_vector(&entry.1)),
        PaymentCase::Paths(least) => is_vector(least),
        PaymentCase::Cuts(cuts) => cuts.iter().all(|entry| is_vector(&entry.1)),
    };
    let mut carried = BTreeSet::new();
    let mut members = routing.commodities.iter().flat_map(|commodity| &commodity.demands);
    if !members.all(|&id| demands.get(id).is_some() && carried.insert(id))
        || poles.iter().any(|pole| pole.traffic.len() != demands.len() || !pole.traffic.iter().copied().all(is_amount))
    {
        Some("the plan's commodities or poles do not fit the demands")
    } else if duals.prices.len() != problem.network().resources().len()
        || duals.payments.len() != routing.commodities.len()
    {
        Some("it needs one price per resource and one payment per commodity")
    } else if !(duals.prices.iter().chain([&duals.centre]).all(is_vector) && duals.payments.iter().all(has_vectors)) {
        Some("one of its vectors has the wrong length, or a number that is not finite")
    } else {
        None
    }
}

/// Whether `listed` holds the `count` demands that vary most, or all that vary.
fn are_largest(adversary: &Adversary, listed: &BTreeSet<DemandId>, count: usize) -> Result<bool, CheckError> {
    let (mut narrowest_listed, mut widest_other) = (f64::INFINITY, 0.0f64);
    for id in adversary.problem.demands().ids() {
        let peak = adversary.greatest(&Load::volume(id))?;
        let width = peak + adversary.greatest(&Load::sum([(-1.0, &Load::volume(id))]))?;
        if listed.contains(&id) {
            narrowest_listed = narrowest_listed.min(width);
        } else if width > 2.0 * CERTAIN * peak {
            widest_other = widest_other.max(width);
        }
    }
    Ok(widest_other == 0.0 || (listed.len() >= count && widest_other <= narrowest_listed * (1.0 + TOLERANCE)))
}

/// `vector` with its lift, or zero if none is enough.
fn lifted(cone: &Cone, vector: &Weighted) -> Result<Weighted, CheckError> {
    let lift = cone.lift(vector, &vector.iter().map(|value| value.abs()).collect::<Weighted>(), None)?;
    Ok(vector
        .iter()
        .zip(cone.centre)
        .map(|(value, centre)| if lift.is_finite() { value + lift * centre } else { 0.0 })
        .collect())
}

impl Pricing<'_> {
    fn paid(
        &self,
        members: &[DemandId],
        payment: &Payment,
        factor: f64,
        seen: Seen,
    ) -> Result<Result<Paid, Fault>, CheckError> {
        let demands: Vec<&Demand> = members.iter().map(|&id| &self.problem.demands()[id]).collect();
        let ends = |demand: &Demand| [demand.from, demand.to].map(|node| Waypoint::new(node, 0));
        let scaled = |vector: &Weighted| vector.iter().map(|value| value * factor).collect::<Weighted>();
        // A demand without a route is zero throughout the set, or there is no plan. No leg limits what it claims.
        let has_route = |(_, demand): &(DemandId, &Demand)| {
            routes::distance(self.problem.network(), demand, |arc| length_of(self.problem, arc, |_| 0.0)).is_finite()
        };
        let paying: Vec<_> = members.iter().copied().zip(demands.iter().copied()).filter(has_route).collect();
        let volumes = paying.iter().map(|&(id, demand)| (ends(demand), self.cone.volume(self.cone.centre, id)));
        let mut paid = Paid { amount: 0.0, conserved: true, legs: Vec::new(), volumes: volumes.collect() };
        match (payment, self.formulation, &demands[..]) {
            _ if paying.is_empty() => {}
            (Payment::Paths(least), Formulation::Path, [demand]) => {
                let least = scaled(least);
                let Some(lift) = self.lift_of_paths(demand, &least, seen)? else {
                    return refusal(format!("demand {:?} has too many paths to list", demand.name));
                };
                paid.amount = (self.cone.volume(&least, members[0]) - lift * paid.volumes[0].1).max(0.0);
                paid.volumes.clear();
            }
            (Payment::Cuts(cuts), Formulation::Cut, [demand]) => {
                let [source, sink] = ends(demand);
                let parting = cuts.iter().filter(|(side, _)| side.contains(&source) && !side.contains(&sink));
                let cuts = parting.map(|(side, held)| Ok((side, lifted(&self.cone, &scaled(held))?)));
                let cuts = cuts.collect::<Result<Vec<_>, CheckError>>()?;
                paid.amount = cuts.iter().map(|cut| self.cone.volume(&cut.1, members[0])).sum();
                for leg in legs::of(self.problem, demand, self.formulation) {
                    let crossing = cuts.iter().filter(|(side, _)| side.contains(&leg.from) && !side.contains(&leg.to));
                    let lift = self.lift(&leg.arcs, crossing.map(|cut| (-1.0, &cut.1)), seen)?;
                    paid.legs.push((leg, lift));
                }
                paid.conserved = false;
                paid.volumes = Vec::new();
            }
            (Payment::Potentials(potentials), formulation, [first, others @ ..])
                if formulation != Formulation::Cut && (others.is_empty() || shares_legs(&demands, formulation)) =>
            {
                // The first source's potential is zero, so that no common offset can widen the rounding.
                let given = potentials.iter().filter(|entry| entry.0 != ends(first)[0]);
                let potentials: BTreeMap<Waypoint, Weighted> =
                    given.map(|(at, vector)| (*at, scaled(vector))).collect();
                let drop = |[from, to]: [Waypoint; 2]| {
                    [(1.0, from), (-1.0, to)].into_iter().filter_map(|(sign, at)| Some((sign, potentials.get(&at)?)))
                };
                for &(id, demand) in &paying {
                    paid.amount -= drop(ends(demand)).map(|(sign, at)| sign * self.cone.volume(at, id)).sum::<f64>();
                }
                for leg in legs::of(self.problem, first, formulation) {
                    let lift = self.lift(&leg.arcs, drop([leg.from, leg.to]), seen)?;
                    paid.legs.push((leg, lift));
                }
            }
            _ => return refusal("a payment does not fit the plan's formulation or its commodity"),
        }
        Ok(Ok(paid))
    }

    /// The lift of the prices of `arcs` plus the signed `others`.
    fn lift<'v>(
        &'v self,
        arcs: &[ArcId],
        others: impl Iterator<Item = (f64, &'v Weighted)>,
        seen: Seen,
    ) -> Result<f64, CheckError> {
        let prices = arcs.iter().map(|&arc| (1.0, &self.prices[self.problem.network().arcs()[arc].resource]));
        let mut rest = vec![0.0; self.cone.centre.len()];
        let mut size = rest.clone();
        for (sign, vector) in others.chain(prices) {
            for ((rest, size), value) in rest.iter_mut().zip(&mut size).zip(vector) {
                *rest += sign * value;
                *size += value.abs();
            }
        }
        self.cone.lift(&rest, &self.capped(&size), seen)
    }

    /// The size of `terms`, as far as their rounding is allowed for.
    fn capped(&self, terms: &[f64]) -> Weighted {
        terms.iter().zip(&self.greatest_size).map(|(term, greatest)| term.abs().min(*greatest)).collect()
    }

    /// The greatest lift that any path's prices less `least` need; `None` if that takes a list which is too long.
    fn lift_of_paths(&self, demand: &Demand, least: &Weighted, seen: Seen) -> Result<Option<f64>, CheckError> {
        if !self.cone.has_all_sides() {
            let lifts = |paths: Vec<Vec<ArcId>>| {
                paths
                    .iter()
                    .try_fold(0.0, |most, arcs| Ok(self.lift(arcs, [(-1.0, least)].into_iter(), seen)?.max(most)))
            };
            return legs::paths(self.problem, demand).map(lifts).transpose();
        }
        // On each side, the worst path is the shortest one with the prices' slacks as lengths.
        let lengths: IdVec<ResourceId, Vec<f64>> =
            self.prices.iter().map(|price| self.cone.slacks(price, seen)).collect();
        let slack = |(side, taken): (usize, f64)| {
            let length = |arc| length_of(self.problem, arc, |resource| lengths[resource][side].max(0.0));
            routes::distance(self.problem.network(), demand, length) - taken
        };
        let slacks: Vec<f64> = self.cone.slacks(least, seen).into_iter().enumerate().map(slack).collect();
        Ok(Some(self.cone.lift_of_slacks(&slacks, &self.capped(least))))
    }

    fn best_bound(&self, paid: &[Paid]) -> f64 {
        let network = self.problem.network();
        let unit_surcharge = |(resource, price): (ResourceId, &Weighted)| {
            let link = network.link_of_resource(resource);
            match self.problem.objective.total() {
                Total::Sum => link.cost,
                // Half goes by the price, and half to every resource alike. Together they are worth 1 at most.
                Total::Greatest => {
                    let alike = (link.capacity.unwrap_or(0.0) * network.resources().len() as f64).recip();
                    (self.cone.price(price).max(0.0) + alike) / 2.0
                }
            }
        };
        let unit: IdVec<ResourceId, f64> = self.prices.entries().map(unit_surcharge).collect();
        let bound = |share: f64| {
            let surcharge = |arc: &ArcId| share * unit[network.arcs()[*arc].resource];
            // No commodity pays less than nothing, whatever its potentials.
            let amounts = paid.iter().map(|paid| paid.after_lifts(|arcs| arcs.iter().map(surcharge).sum()).max(0.0));
            amounts.sum::<f64>() / (1.0 + share)
        };
        surcharges().collect::<Vec<_>>().into_par_iter().map(bound).reduce(|| 0.0, f64::max)
    }
}

/// Whether the first of several demands has the legs of all, and the virtual ones meet the end that they share.
fn shares_legs(demands: &[&Demand], formulation: Formulation) -> bool {
    let one_source = demands.iter().all(|demand| demand.from == demands[0].from);
    let one_sink = demands.iter().all(|demand| demand.to == demands[0].to);
    !demands.iter().any(|demand| routes::is_restricted(demand))
        && (one_source || !matches!(formulation, Formulation::Minus | Formulation::Extended))
        && (one_sink || !matches!(formulation, Formulation::Plus | Formulation::Extended))
}

impl Paid {
    /// What is proven once the legs' arcs have a `surcharge`; zero if that does not make up for the lifts.
    fn after_lifts(&self, surcharge: impl Fn(&[ArcId]) -> f64) -> f64 {
        let lengths: Vec<f64> = self.legs.iter().map(|(leg, lift)| surcharge(&leg.arcs) - lift).collect();
        if lengths.iter().all(|&length| length >= 0.0) {
            return self.amount;
        } else if !self.conserved || lengths.iter().any(|length| !length.is_finite()) {
            return 0.0;
        }
        // Bellman and Ford's distances from anywhere. No path is shorter than their difference between its ends.
        let mut depths: BTreeMap<Waypoint, f64> =
            self.legs.iter().flat_map(|(leg, _)| [(leg.from, 0.0), (leg.to, 0.0)]).collect();
        for _ in 0..=depths.len() {
            let mut settled = true;
            for ((leg, _), length) in self.legs.iter().zip(&lengths) {
                let reached = depths[&leg.from] + length;
                if reached < depths[&leg.to] {
                    depths.insert(leg.to, reached);
                    settled = false;
                }
            }
            if settled {
                let depth = |waypoint| depths.get(waypoint).copied().unwrap_or(0.0);
                let charged = self.volumes.iter().map(|([from, to], volume)| volume * (depth(to) - depth(from)));
                return self.amount + charged.sum::<f64>();
            }
        }
        0.0
    }
}
