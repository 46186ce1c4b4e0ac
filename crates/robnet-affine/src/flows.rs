//! From a solver's numbers to flows, and from flows to a plan.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_design::{AffineRouting, Formulation, Leg, Plan, Problem, Routing, Rule, Variant};
use robnet_graph::{ArcId, DemandId, IdVec, NodeId, Path, ResourceId};

use crate::commodity::{Commodity, LegId};
use crate::error::Result;

use crate::space::{Linear, Space};

/// Flows that miss their rows by more than this share of their commodity make no plan.
pub(crate) const TOLERANCE: f64 = 4e-7;

/// An interior-point method leaves terms of about this share of a commodity where there are none.
const DUST: f64 = 1e-9;

/// The legs of a commodity that carry something, with what they carry in its unit.
pub(crate) type Flow = BTreeMap<LegId, Linear>;

/// The flow in which each leg in turn has one of the functions that are `carried`.
pub(crate) fn without_dust(carried: impl Iterator<Item = Linear>, commodity: &Commodity, space: &Space) -> Flow {
    let dust = DUST * commodity.peak / commodity.unit;
    let clean = |(leg, mut function): (LegId, Linear)| {
        function.slopes.retain(|&(param, slope)| slope.abs() * space.reach[param] > dust);
        (!function.slopes.is_empty() || function.constant.abs() > dust).then_some((leg, function))
    };
    commodity.legs.ids().zip(carried).filter_map(clean).collect()
}

/// The static plan `start` as an affine one. In the path formulation its paths become legs.
pub(crate) fn static_plan(start: &Plan, variant: Variant, commodities: &mut [Commodity], space: &Space) -> Plan {
    let flows: Vec<Flow> =
        commodities.iter_mut().map(|commodity| of_static(start, variant.formulation, commodity, space)).collect();
    let routing = Routing::Affine(routing(variant, commodities, &flows, space, true));
    Plan::new(start.capacities.clone(), routing, start.objective)
}

/// Replaces `best` by the plan of `flows`, if they are sound and it is better.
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
        let sound =
            flows.par_iter().zip(commodities).map(|(flow, commodity)| is_sound(flow, commodity, space, conserved));
        if sound.collect::<Result<Vec<bool>>>()?.into_iter().all(|sound| sound) {
            *best = candidate;
        }
    }
    Ok(())
}

fn of_static(start: &Plan, formulation: Formulation, commodity: &mut Commodity, space: &Space) -> Flow {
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
    terms.into_iter().map(|(leg, terms)| (leg, Linear::sum(terms))).collect()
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

/// Whether the solver was accurate enough: no leg is negative, and the flow is `conserved` if it must be.
fn is_sound(flow: &Flow, commodity: &Commodity, space: &Space, conserved: bool) -> Result<bool> {
    let tolerance = TOLERANCE * commodity.peak / commodity.unit;
    for carried in flow.values() {
        if space.least(carried)? < -tolerance {
            return Ok(false);
        }
    }
    let mut terms = IdVec::<NodeId, Vec<(f64, &Linear)>>::filled(commodity.waypoints.len(), Vec::new());
    let legs = flow.iter().map(|(&leg, carried)| (commodity.legs[leg].from, commodity.legs[leg].to, 1.0, carried));
    let returns = commodity
        .members
        .iter()
        .map(|member| (member.sink, member.source, commodity.unit.recip(), &space.volumes[member.demand]));
    for (from, to, factor, amount) in legs.chain(returns) {
        terms[from].push((-factor, amount));
        terms[to].push((factor, amount));
    }
    let most = |Linear { constant, slopes }| {
        constant.abs() + slopes.iter().map(|&(param, slope)| slope.abs() * space.reach[param]).sum::<f64>()
    };
    Ok(!conserved || terms.into_iter().map(Linear::sum).map(most).all(|imbalance| imbalance <= tolerance))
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
        let demands = commodity.members.iter().map(|member| member.demand).collect();
        robnet_design::Commodity::new(demands, flow.iter().map(leg).collect(), conserved)
    };
    AffineRouting::new(variant, commodities.iter().zip(flows).map(planned).collect())
}

/// The plan that gives each resource its worst-case load under `routing`.
fn plan(problem: &Problem, space: &Space, routing: AffineRouting) -> Result<Plan> {
    let network = problem.network();
    let mut crossing = vec![Vec::<&Rule>::new(); network.resources().len()];
    for leg in routing.commodities.iter().flat_map(|commodity| &commodity.legs) {
        leg.arcs.iter().for_each(|&arc| crossing[network.arcs()[arc].resource.index()].push(&leg.flow));
    }
    let worst = |rules: &Vec<&Rule>| {
        let mut weights = BTreeMap::<usize, f64>::new();
        for &(demand, slope) in rules.iter().flat_map(|rule| &rule.slopes) {
            *weights.entry(DemandId::index(demand)).or_default() += slope;
        }
        for (pole, slope) in rules.iter().flat_map(|rule| rule.poles.iter().enumerate()) {
            *weights.entry(pole).or_default() += slope;
        }
        let set = if space.is_of_poles { &space.set } else { problem.set() };
        let varying = if weights.is_empty() { 0.0 } else { set.max_value(&Vec::from_iter(weights))? };
        Ok(rules.iter().fold(varying, |load, rule| load + rule.constant).max(0.0))
    };
    let loads: IdVec<ResourceId, f64> = crossing.par_iter().map(worst).collect::<Result<Vec<f64>>>()?.into();
    let objective = problem.value_of(&loads);
    Ok(Plan::new(loads, Routing::Affine(routing), objective))
}
