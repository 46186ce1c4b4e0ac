//! Checks of an affine routing.
//!
//! A commodity is served if its legs are never negative and every cut between its sources and its
//! sinks holds their volume. A conserved flow shows that for all cuts at once, because no virtual
//! leg crosses such a cut forwards.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{Demand, DemandId, IdVec, Network, Path};

use super::{Adversary, Fault, Load, cuts, shares};
use crate::{AffineRouting, Commodity, DesignError, Leg, Problem, Waypoint};

/// Tells whether a quantity can fall short of zero, for one commodity.
pub(super) struct Judge<'a> {
    adversary: &'a Adversary<'a>,
    peaks: &'a IdVec<DemandId, f64>,
    /// The amount of flow that is put down to rounding.
    tolerance: f64,
}

impl Judge<'_> {
    /// How far `amount` can go below zero, if that is more than rounding.
    pub fn shortfall(&self, amount: &Load) -> Result<Option<f64>, DesignError> {
        let falls = amount.weights.iter().map(|&(id, weight)| weight.min(0.0) * self.peaks[id]);
        if amount.constant + falls.sum::<f64>() >= -self.tolerance {
            return Ok(None);
        }
        let shortfall = self.adversary.greatest(&Load::sum([(-1.0, amount)]))?;
        Ok((shortfall > self.tolerance).then_some(shortfall))
    }
}

pub(super) fn faults(
    problem: &Problem,
    routing: &AffineRouting,
    adversary: &Adversary,
) -> Result<Vec<Fault>, DesignError> {
    let demands = problem.demands();
    let mut carriers = IdVec::<DemandId, usize>::filled(demands.len(), 0);
    for commodity in &routing.commodities {
        let slopes = commodity.legs.iter().flat_map(|leg| &leg.flow.slopes).map(|slope| &slope.0);
        if commodity.demands.is_empty() || commodity.demands.iter().chain(slopes).any(|&id| demands.get(id).is_none()) {
            return Ok(vec![Fault::Shape { what: "list of the instance's demands per commodity" }]);
        }
        if commodity.legs.iter().any(|leg| demands.len() + leg.flow.poles.len() > adversary.choices()) {
            return Ok(vec![Fault::Shape { what: "pole per slope that refers to one" }]);
        }
        commodity.demands.iter().for_each(|&id| carriers[id] += 1);
    }
    let peak = |index| adversary.greatest(&Load::volume(DemandId::new(index)));
    let peaks: IdVec<DemandId, f64> =
        (0..adversary.choices()).into_par_iter().map(peak).collect::<Result<Vec<_>, _>>()?.into();

    let mut faults = Vec::new();
    for (id, demand) in demands.entries() {
        if carriers[id] > 1 || (carriers[id] == 0 && demand.from != demand.to && peaks[id] > 0.0) {
            faults.push(Fault::Carriers { demand: demand.name.clone(), count: carriers[id] });
        }
    }
    let examine = |commodity: &Commodity| {
        let tolerance = super::TOLERANCE * commodity.demands.iter().map(|&id| peaks[id]).sum::<f64>();
        let problems = problems_of(problem, commodity, &Judge { adversary, peaks: &peaks, tolerance })?;
        let demand = &demands[commodity.demands[0]].name;
        Ok(problems.into_iter().map(|problem| Fault::Commodity { demand: demand.clone(), problem }).collect())
    };
    let found: Result<Vec<Vec<Fault>>, DesignError> = routing.commodities.par_iter().map(examine).collect();
    faults.extend(found?.into_iter().flatten());
    Ok(faults)
}

fn problems_of(problem: &Problem, commodity: &Commodity, judge: &Judge) -> Result<Vec<String>, DesignError> {
    let network = problem.network();
    let demands: Vec<&Demand> = commodity.demands.iter().map(|&id| &problem.demands()[id]).collect();
    let first = demands[0];
    let source = demands.iter().all(|demand| demand.from == first.from).then(|| Waypoint::new(first.from, 0));
    let sink = demands.iter().all(|demand| demand.to == first.to).then(|| Waypoint::new(first.to, 0));
    if source.is_none() && sink.is_none() {
        return Ok(vec!["its demands share neither a source nor a sink".into()]);
    }
    let restricted = |demand: &&Demand| demand.paths.is_some() || demand.links.is_some() || demand.max_hops.is_some();
    if demands.len() > 1 && (!commodity.conserved || demands.iter().any(restricted)) {
        return Ok(vec!["it holds several demands, although one is restricted or the flow is not conserved".into()]);
    }

    let mut problems = Vec::new();
    for (number, leg) in (1..).zip(&commodity.legs) {
        let numbers = leg
            .flow
            .slopes
            .iter()
            .map(|slope| slope.1)
            .chain([leg.flow.constant])
            .chain(leg.flow.poles.iter().copied());
        let problem = if numbers.into_iter().any(|number| number.is_nan() || number.abs() > 1e150) {
            Some("has a number that is not finite")
        } else if [leg.from, leg.to].iter().any(|end| network.nodes().get(end.node).is_none()) {
            Some("has an end that is not in the network")
        } else if leg.arcs.is_empty() {
            let idle = Some(leg.from) == sink || Some(leg.to) == source;
            (!idle).then_some("crosses no link, but neither leaves the one sink nor enters the one source")
        } else {
            leg_problem(network, first, leg)
        };
        problems.extend(problem.map(|problem| format!("leg {number} {problem}")));
    }
    if !problems.is_empty() {
        return Ok(problems);
    }

    let flows: Vec<Load> = commodity.legs.iter().map(|leg| Load::of(&leg.flow, problem.demands().len())).collect();
    for (number, flow) in (1..).zip(&flows) {
        problems.extend(judge.shortfall(flow)?.map(|shortfall| format!("leg {number} can carry {}", -shortfall)));
    }
    if commodity.conserved {
        problems.extend(imbalances(problem, commodity, &flows, judge)?);
    } else if problems.is_empty() {
        let thin = cuts::thin_cut(commodity, first, &flows, judge)?;
        problems
            .extend(thin.map(|(legs, short)| format!("the cut of legs {legs:?} can be {short} short of its volume")));
    }
    Ok(problems)
}

fn leg_problem(network: &Network, demand: &Demand, leg: &Leg) -> Option<&'static str> {
    let ends = (Waypoint::new(demand.from, 0), Waypoint::new(demand.to, 0));
    if demand.paths.is_some() && (leg.from, leg.to) != ends {
        return Some("is not one of the demand's paths");
    }
    let mut stretch = demand.clone();
    (stretch.from, stretch.to) = (leg.from.node, leg.to.node);
    // No simple path breaks a limit of one hop less than there are nodes.
    let limit = demand.max_hops.filter(|&most| most < network.nodes().len() - 1);
    let too_far = limit.is_some_and(|most| {
        leg.from.hops.saturating_add(leg.arcs.len()) > if leg.to == ends.1 { most } else { leg.to.hops }
    });
    shares::path_problem(network, &stretch, &Path::new(leg.arcs.clone()))
        .or(too_far.then_some("has more hops than its end allows"))
}

fn imbalances(
    problem: &Problem,
    commodity: &Commodity,
    flows: &[Load],
    judge: &Judge,
) -> Result<Vec<String>, DesignError> {
    let volumes: Vec<Load> = commodity.demands.iter().map(|&id| Load::volume(id)).collect();
    let mut terms = BTreeMap::<Waypoint, Vec<(f64, &Load)>>::new();
    for (leg, flow) in commodity.legs.iter().zip(flows) {
        terms.entry(leg.from).or_default().push((-1.0, flow));
        terms.entry(leg.to).or_default().push((1.0, flow));
    }
    for (&id, volume) in commodity.demands.iter().zip(&volumes) {
        let demand = &problem.demands()[id];
        terms.entry(Waypoint::new(demand.from, 0)).or_default().push((1.0, volume));
        terms.entry(Waypoint::new(demand.to, 0)).or_default().push((-1.0, volume));
    }
    let mut problems = Vec::new();
    for (waypoint, terms) in terms {
        let surplus = Load::sum(terms);
        if let Some(amount) = judge.shortfall(&surplus)?.or(judge.shortfall(&Load::sum([(-1.0, &surplus)]))?) {
            let node = &problem.network().nodes()[waypoint.node].name;
            problems.push(format!("what enters node {node:?} and what leaves it can differ by {amount}"));
        }
    }
    Ok(problems)
}

pub(super) fn loads(problem: &Problem, routing: &AffineRouting) -> Vec<Load> {
    let network = problem.network();
    let mut crossing = vec![Vec::new(); network.resources().len()];
    for leg in routing.commodities.iter().flat_map(|commodity| &commodity.legs) {
        for &arc in &leg.arcs {
            crossing[network.arcs()[arc].resource.index()].push(Load::of(&leg.flow, problem.demands().len()));
        }
    }
    crossing.iter().map(|flows| Load::sum(flows.iter().map(|flow| (1.0, flow)))).collect()
}
