//! The checker's own account of the traffic that some states lose, and of how likely those are.

use std::collections::{BTreeSet, HashSet};

use rayon::prelude::*;
use robnet_core::Stop;
use robnet_graph::{DemandId, IdVec, LinkId};
use robnet_model::{Component, Outages, Routing, Statement};

use crate::error::CheckError;
use crate::fault::Fault;
use crate::intact::Intact;
use crate::tolerance::TOLERANCE;
use crate::{counters, states};

/// So many states are examined at once.
const STATES_PER_BATCH: usize = 1024;

/// What the listed `states` do under `routing`. Each is the positions of the `components` that are down, in order.
///
/// A demand is not served if it has no route, or if a link on its routes can be loaded above its capacity. Any list will
/// do, since what it leaves out is counted as unlisted. A state that is listed twice is a fault.
pub fn check_outages(
    problem: &Statement,
    routing: &Routing,
    components: &[Component],
    states: &[Vec<usize>],
    stop: &Stop,
) -> Result<Result<Outages, Fault>, CheckError> {
    let problem = &*counters::restated(problem, None)?;
    if let Some(fault) = list_fault(problem, components, states) {
        return Ok(Err(fault));
    }
    let intact = match Intact::of(problem, routing, None)? {
        Ok(Some(intact)) => intact,
        Ok(None) => return Ok(Err(Fault::Shape { what: "routing for each failure state" })),
        Err(mut faults) => return Ok(Err(faults.remove(0))),
    };
    let twins = states::twins(problem.network());
    let examine = |state: &Vec<usize>| {
        if stop.is_due() {
            return Err(CheckError::Stopped);
        }
        let links = state.iter().flat_map(|&position| &components[position].state.links);
        let down = BTreeSet::from_iter(links.flat_map(|&link| [link, twins[link]]));
        let down: Vec<LinkId> = down.into_iter().filter(|&link| !states::is_drained(problem, link)).collect();
        Ok((probability(components, state), unserved(problem, &intact, &down)?))
    };
    let (mut outages, mut probabilities) = (IdVec::filled(problem.demands().len(), 0.0), Vec::new());
    for batch in states.chunks(STATES_PER_BATCH) {
        for (probability, unserved) in batch.par_iter().map(examine).collect::<Result<Vec<_>, _>>()? {
            probabilities.push(probability);
            match unserved {
                Ok(unserved) => unserved.into_iter().for_each(|id| outages[id] += probability),
                Err(fault) => return Ok(Err(fault)),
            }
        }
    }
    // The smallest first, so that none is lost in the sum.
    probabilities.sort_by(f64::total_cmp);
    Ok(Ok(Outages::new(outages, (1.0 - probabilities.iter().sum::<f64>()).max(0.0))))
}

fn list_fault(problem: &Statement, components: &[Component], states: &[Vec<usize>]) -> Option<Fault> {
    let is_sound = |component: &Component| {
        (0.0..=1.0).contains(&component.availability)
            && component.state.links.iter().all(|&link| problem.network().links().get(link).is_some())
    };
    let mut seen = HashSet::new();
    let is_new = |state| seen.insert(state);
    let is_in_order = |state: &Vec<usize>| state.is_sorted_by(|a, b| a < b) && state.last() < Some(&components.len());
    if !components.iter().all(is_sound) {
        Some(Fault::Shape { what: "probability and list of known links per component" })
    } else if !states.iter().all(is_in_order) || !states.iter().all(is_new) {
        Some(Fault::Shape { what: "entry per state, of known components in order" })
    } else {
        None
    }
}

fn probability(components: &[Component], state: &[usize]) -> f64 {
    let mut down = state.iter().peekable();
    let chance = |(position, component): (usize, &Component)| match down.next_if_eq(&&position) {
        Some(_) => 1.0 - component.availability,
        None => component.availability,
    };
    components.iter().enumerate().map(chance).product()
}

fn unserved(problem: &Statement, intact: &Intact, down: &[LinkId]) -> Result<Result<Vec<DemandId>, Fault>, CheckError> {
    let moves = match intact.moves(down) {
        Ok(moves) => moves,
        Err(fault) => return Ok(Err(fault)),
    };
    let mut is_lost = IdVec::filled(problem.demands().len(), false);
    let mut has_moved = is_lost.clone();
    for &id in moves.cut_off.iter().chain(&intact.drained_off) {
        is_lost[id] = true;
    }
    for (resource, &load) in intact.worst_after(&moves, 0)?.entries() {
        if load > problem.network().link_of_resource(resource).capacity.unwrap_or(0.0) * (1.0 + TOLERANCE) {
            intact.visit_crossing(resource, &moves.differences[resource], &mut has_moved, |id| is_lost[id] = true);
        }
    }
    Ok(Ok(is_lost.ids().filter(|&id| is_lost[id]).collect()))
}
