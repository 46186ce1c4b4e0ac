//! The breaches in a simulation, from the checker's own loads.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use robnet_design::{Filling, Harm, Problem, State, Survey, fillings_in};
use robnet_formats::Answer;
use robnet_graph::{DemandId, LinkId, ResourceId};

use super::breach::{ABOVE, Breach, Kind, Load, Share};
use crate::jobs::simulate::Simulated;

/// A breach names so many of the demands on its link.
const NAMED_DEMANDS: usize = 3;

/// The cases in which one resource is above one limit.
struct Above {
    worst: usize,
    count: usize,
    normally: bool,
}

/// Those of loads, the greatest first, then what is cut off, and then delays.
pub fn breaches(simulated: &Simulated) -> Result<Vec<Breach>> {
    let Answer::Design(answer) = &simulated.file.answer else { unreachable!("a simulation is a design") };
    let survey = answer.survey.as_ref().context("the simulation has no states")?;
    let routing = &answer.plan.as_ref().context("the simulation has no routing")?.routing;
    let above = above_limits(simulated, survey);
    let asked = Vec::from_iter(above.iter().map(|(&(_, id), above)| (id, &survey.harms[above.worst])));
    let mut fills = fillings_in(&simulated.problem, routing, &asked)?.unwrap_or_default().into_iter();
    let mut loads = Vec::new();
    for (&(row, resource), above) in &above {
        let (harm, on_whole) = (&survey.harms[above.worst], simulated.state_loads[above.worst][resource]);
        let load = load(&simulated.problem, row, resource, harm, on_whole, fills.next().unwrap_or_default());
        let ratio = load.load / load.capacity / load.max_utilization;
        loads.push((ratio as f32, breach(Kind::Load(load), harm, above.normally, above.count)));
    }
    loads.sort_by(|a, b| b.0.total_cmp(&a.0));
    let others = [cut_off(&simulated.problem, survey), late(&simulated.problem, survey)];
    Ok(loads.into_iter().map(|entry| entry.1).chain(others.into_iter().flatten()).collect())
}

fn is_normal(harm: &Harm) -> bool {
    harm.state.links.is_empty() && harm.thinned.is_empty()
}

fn breach(kind: Kind, harm: &Harm, normally: bool, states: usize) -> Breach {
    let failure = (!is_normal(harm)).then(|| harm.state.name.clone());
    Breach { kind, failure, normally, states, year: None, known: false }
}

fn above_limits(
    Simulated { problem, state_loads, .. }: &Simulated,
    survey: &Survey,
) -> BTreeMap<(usize, ResourceId), Above> {
    let mut all = BTreeMap::new();
    for (position, (harm, loads)) in survey.harms.iter().zip(state_loads).enumerate() {
        let Some(row) = harm.limit else { continue };
        for (id, &load) in loads.entries() {
            let capacity = problem.network().link_of_resource(id).capacity.unwrap_or(0.0);
            if load <= problem.limits()[row].max_utilization * capacity * ABOVE {
                continue;
            }
            let above = all.entry((row, id)).or_insert(Above { worst: position, count: 0, normally: false });
            above.count += 1;
            above.normally |= is_normal(harm);
            if load > state_loads[above.worst][id] * (1.0 + 1e-9) {
                above.worst = position;
            }
        }
    }
    all
}

/// The checker states a load `on_whole` the capacity, of which a bundle may keep only a share.
fn load(problem: &Problem, row: usize, resource: ResourceId, harm: &Harm, on_whole: f64, mut fill: Filling) -> Load {
    let (network, limit) = (problem.network(), &problem.limits()[row]);
    let arc = network.arcs()[network.resources()[resource][0]];
    let kept = harm.thinned.iter().find(|entry| entry.0 == arc.link).map_or(1.0, |entry| entry.1);
    let (link, [from, to]) = (&network.links()[arc.link], [arc.from, arc.to].map(|end| &network.nodes()[end].name));
    let whole = link.capacity.unwrap_or(0.0);
    fill.retain(|&(_, volume, share)| volume * share > 0.0);
    fill.sort_by(|a, b| ((b.1 * b.2) as f32).total_cmp(&((a.1 * a.2) as f32)));
    let share = |&(id, volume, share): &(DemandId, f64, f64)| Share {
        demand: problem.demands()[id].name.clone(),
        volume,
        on_link: volume * share,
    };
    Load {
        limit: limit.name.clone(),
        max_utilization: limit.max_utilization,
        link: link.name.clone(),
        from: from.clone(),
        to: to.clone(),
        load: on_whole * kept,
        capacity: whole * kept,
        utilization: (whole > 0.0).then(|| on_whole / whole),
        traffic: fill.iter().take(NAMED_DEMANDS).map(share).collect(),
        demands: fill.len(),
    }
}

/// Whether an end of `demand` is a node that `state` names. No network can serve such a demand.
fn ends_at_failed_node(problem: &Problem, state: &State, demand: DemandId) -> bool {
    let demand = &problem.demands()[demand];
    [demand.from, demand.to].iter().any(|&end| {
        let item = format!("node {}", problem.network().nodes()[end].name);
        state.name == item || state.name.split(" and ").any(|own| own == item)
    })
}

/// One for each state, the greatest volume first. Of a failure, only the demands of the limits that hold in it count.
fn cut_off(problem: &Problem, survey: &Survey) -> Vec<Breach> {
    let mut by_state = BTreeMap::<&[LinkId], (&Harm, BTreeSet<DemandId>)>::new();
    for harm in &survey.harms {
        let drained = problem.failures().drained.as_ref().filter(|_| harm.state.links.is_empty());
        for &id in harm.cut_off.iter().filter(|&&id| !ends_at_failed_node(problem, drained.unwrap_or(&harm.state), id))
        {
            by_state.entry(&harm.state.links).or_insert((harm, BTreeSet::new())).1.insert(id);
        }
    }
    let volume = |ids: &BTreeSet<DemandId>| ids.iter().fold(0.0, |sum, &id| sum + problem.demands()[id].value);
    let mut states = Vec::from_iter(by_state.into_values());
    states.sort_by(|a, b| (volume(&b.1) as f32).total_cmp(&(volume(&a.1) as f32)));
    let of = |(harm, ids): (&Harm, BTreeSet<DemandId>)| {
        let demands = ids.iter().map(|&id| problem.demands()[id].name.clone()).collect();
        breach(Kind::CutOff { demands, volume: volume(&ids) }, harm, is_normal(harm), 1)
    };
    states.into_iter().map(of).collect()
}

fn late(problem: &Problem, survey: &Survey) -> Vec<Breach> {
    let mut by_demand = BTreeMap::<DemandId, BTreeMap<&[LinkId], &Harm>>::new();
    for harm in &survey.harms {
        for &id in &harm.late {
            by_demand.entry(id).or_default().entry(&harm.state.links).or_insert(harm);
        }
    }
    let of = |(id, states): (DemandId, BTreeMap<&[LinkId], &Harm>)| {
        let (demand, delay) = (&problem.demands()[id], survey.delays.get(id));
        let first = *states.values().next().expect("some state lists it");
        let kind = Kind::Delay {
            demand: demand.name.clone(),
            delay: delay.map(|delay| delay.worst),
            max_delay: demand.max_delay.unwrap_or(0.0),
        };
        breach(kind, delay.map_or(first, |delay| &survey.harms[delay.state]), is_normal(first), states.len())
    };
    by_demand.into_iter().map(of).collect()
}
