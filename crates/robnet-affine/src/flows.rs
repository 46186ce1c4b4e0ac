//! From a solver's numbers to flows, and from flows to a plan.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_design::{AffineRouting, Formulation, Leg, Plan, Problem, Routing, Rule, Variant};
use robnet_graph::{ArcId, IdVec, NodeId, Path, ResourceId};

use crate::commodity::{Commodity, LegId};
use crate::error::Result;

use crate::repair::{Flow, Repair};
use crate::space::{Linear, Space};

/// The static plan `start` as an affine one. In the path formulation its paths become legs.
pub(crate) fn static_plan(start: &Plan, variant: Variant, commodities: &mut [Commodity], space: &Space) -> Plan {
    let flows: Vec<Flow> =
        commodities.iter_mut().map(|commodity| of_static(start, variant.formulation, commodity, space)).collect();
    let routing = Routing::Affine(routing(variant, commodities, &flows, space, true));
    Plan::new(start.capacities.clone(), routing, start.objective)
}

/// The flows in which each leg of each commodity has one of the functions that are `carried`, repaired.
pub(crate) fn repaired(
    problem: &Problem,
    formulation: Formulation,
    commodities: &[Commodity],
    carried: Vec<Vec<Linear>>,
    space: &Space,
    objective: f64,
) -> Result<Vec<Flow>> {
    let repaired = |(commodity, carried): (&Commodity, Vec<Linear>)| {
        let repair = Repair { problem, space, commodity, objective };
        let flow = repair.without_dust(carried);
        if formulation == Formulation::Cut { repair.reservations(flow) } else { repair.conserved(flow) }
    };
    commodities.par_iter().zip(carried).map(repaired).collect()
}

/// Replaces `best` by the plan of the repaired `flows`, if that is better.
pub(crate) fn keep_better(
    best: &mut Plan,
    problem: &Problem,
    variant: Variant,
    commodities: &[Commodity],
    flows: &[Flow],
    space: &Space,
) -> Result<()> {
    let conserved = variant.formulation != Formulation::Cut;
    let candidate = plan(problem, space, routing(variant, commodities, flows, space, conserved))?;
    if candidate.objective < best.objective {
        *best = candidate;
    }
    Ok(())
}

/// The flow of `commodity` in the static plan `start`.
pub(crate) fn of_static(start: &Plan, formulation: Formulation, commodity: &mut Commodity, space: &Space) -> Flow {
    let Routing::Static(routing) = &start.routing else { unreachable!("static routing makes static plans") };
    let mut terms = BTreeMap::<LegId, Vec<(f64, &Linear)>>::new();
    for member in commodity.members.clone() {
        for (path, share) in &routing.shares[member.demand] {
            let legs = match formulation {
                Formulation::Path => vec![commodity.path_leg(path)],
                _ => legs_along(commodity, member.source, path),
            };
            for leg in legs {
                terms.entry(leg).or_default().push((share / commodity.unit, &space.volumes[member.demand]));
            }
        }
    }
    Flow { legs: terms.into_iter().map(|(leg, terms)| (leg, Linear::sum(terms))).collect(), ..Flow::default() }
}

fn legs_along(commodity: &Commodity, mut node: NodeId, path: &Path) -> Vec<LegId> {
    let mut rest: &[ArcId] = path.arcs();
    let mut legs = Vec::new();
    while !rest.is_empty() {
        let leads_on =
            |&leg: &LegId| !commodity.legs[leg].arcs.is_empty() && rest.starts_with(&commodity.legs[leg].arcs);
        let longest = commodity.graph.outgoing(node).filter(leads_on).max_by_key(|&leg| commodity.legs[leg].arcs.len());
        let leg = longest.expect("a route of a demand lies in its graph");
        (node, rest) = (commodity.legs[leg].to, &rest[commodity.legs[leg].arcs.len()..]);
        legs.push(leg);
    }
    legs
}

/// The commodities of a plan, for `flows` that are `conserved` or else hold every cut.
fn routing(
    variant: Variant,
    commodities: &[Commodity],
    flows: &[Flow],
    space: &Space,
    conserved: bool,
) -> AffineRouting {
    let planned = |(commodity, flow): (&Commodity, &Flow)| {
        let leg = |(&leg, carried): (&LegId, &Linear)| {
            let leg = &commodity.legs[leg];
            let [from, to] = [leg.from, leg.to].map(|node| commodity.waypoints[node]);
            Leg::new(from, to, leg.arcs.clone(), space.rule(carried, commodity.unit))
        };
        let idle = |(&(from, to), &amount): (&(NodeId, NodeId), &f64)| {
            let flow = space.rule(&Linear { constant: amount, slopes: Vec::new() }, commodity.unit);
            Leg::new(commodity.waypoints[from], commodity.waypoints[to], Vec::new(), flow)
        };
        let legs = flow.legs.iter().map(leg).chain(flow.returns.iter().map(idle)).collect();
        let demands = commodity.members.iter().map(|member| member.demand).collect();
        robnet_design::Commodity::new(demands, legs, conserved)
    };
    AffineRouting::new(variant, commodities.par_iter().zip(flows).map(planned).collect())
}

/// The plan that gives each resource its worst-case load under `routing`.
fn plan(problem: &Problem, space: &Space, routing: AffineRouting) -> Result<Plan> {
    let network = problem.network();
    let mut crossing = vec![Vec::<&Rule>::new(); network.resources().len()];
    for leg in routing.commodities.iter().flat_map(|commodity| &commodity.legs) {
        leg.arcs.iter().for_each(|&arc| crossing[network.arcs()[arc].resource.index()].push(&leg.flow));
    }
    let worst = |rules: &Vec<&Rule>| {
        let set = if space.is_of_poles { &space.set } else { problem.set() };
        let mut weights = vec![0.0; set.dimension()];
        for rule in rules {
            rule.slopes.iter().for_each(|&(demand, slope)| weights[demand.index()] += slope);
            weights.iter_mut().zip(&rule.poles).for_each(|(weight, slope)| *weight += slope);
        }
        let weights: Vec<(usize, f64)> = weights.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect();
        let varying = if weights.is_empty() { 0.0 } else { problem.greatest(set, &weights)? };
        Ok(rules.iter().fold(varying, |load, rule| load + rule.constant).max(0.0))
    };
    let loads: IdVec<ResourceId, f64> = crossing.par_iter().map(worst).collect::<Result<Vec<f64>>>()?.into();
    let objective = problem.value_of(&loads);
    Ok(Plan::new(loads, Routing::Affine(routing), objective))
}
