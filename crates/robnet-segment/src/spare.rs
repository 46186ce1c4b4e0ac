//! Steering fewer demands.
//!
//! A demand goes straight again if no resource then needs more than the plan pays for. On a cell, that demand adds at most
//! its peak times the share that it gains. So a running *estimate* of each load settles most trials, and the set is
//! asked only where the estimate does not fit.
//!
//! Many demands may each move a little where a few could move much. So the design is also solved again with only the
//! weightiest of them free, for as long as that is as good.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use robnet_columns::SupplyModel;
use robnet_design::{DesignError, Problem, Settings, Stop};
use robnet_graph::{DemandId, IdVec, ResourceId};
use robnet_survive::{Forwarding, Lists};

use crate::table::Tables;

/// Each state needs a table of all segments. With more pairs in all, demands stay as they are.
const MOST_SEGMENTS: usize = 20_000_000;

/// A load may pass what is paid for by this share, which is far inside the gap that counts as optimal.
const ROUNDING: f64 = 5e-8;

/// A demand that goes straight may make room for one that was tried before it.
const PASSES: usize = 2;

/// The shares of the steered demands that stay free. A share is used until it fails, in at most so many solves in all.
const KEPT_SHARES: [f64; 3] = [0.5, 0.75, 0.9];
const MOST_SOLVES: usize = 6;

/// Such a solve gets so many rounds.
const MOST_ROUNDS: usize = 25;

fn peak(problem: &Problem, id: DemandId) -> f64 {
    problem.greatest(problem.set(), &[(id.index(), 1.0)]).unwrap_or(f64::INFINITY)
}

/// The steered demands, by how much traffic leaves the straight way: the least first.
fn by_steered_volume(problem: &Problem, lists: &Lists) -> Vec<DemandId> {
    let volume = |(&id, own): (&DemandId, &Vec<(Vec<_>, f64)>)| {
        (peak(problem, id) * own.iter().filter(|list| !list.0.is_empty()).map(|list| list.1).sum::<f64>(), id)
    };
    let mut volumes: Vec<(f64, DemandId)> = lists.iter().map(volume).collect();
    volumes.sort_by(|a, b| a.0.total_cmp(&b.0));
    volumes.into_iter().map(|entry| entry.1).collect()
}

/// For each demand, whether it is among the `count` that steer most traffic. Those that are late unless steered come
/// first, even beyond the count.
pub(crate) fn weightiest(problem: &Problem, tables: &Tables, lists: &Lists, count: usize) -> Vec<bool> {
    let needed = &tables.timely.needed;
    let others = by_steered_volume(problem, lists).into_iter().rev().filter(|id| !needed.contains_key(id));
    let mut chosen = vec![false; problem.demands().len()];
    for id in needed.keys().copied().chain(others.take(count.saturating_sub(needed.len()))) {
        chosen[id.index()] = true;
    }
    chosen
}

/// Quiet settings whose stop also comes once it is known whether the objective can be as low as `allowed`.
pub(crate) fn until_decided(settings: &Settings, allowed: f64) -> Settings {
    let (is_decided, rounds) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
    let quiet = settings.clone().without_notes().with_stop(settings.stop.clone().or_when(is_decided.clone()));
    quiet.with_listener(move |progress| {
        let is_last = rounds.fetch_add(1, Ordering::Relaxed) >= MOST_ROUNDS;
        is_decided.fetch_or(is_last || progress.objective <= allowed || progress.bound > allowed, Ordering::Relaxed);
    })
}

/// The last lists that `within` finds, as ever fewer of the demands of `lists` may be steered.
pub(crate) fn shrunk(
    problem: &Problem,
    tables: &Tables,
    mut lists: Lists,
    stop: &Stop,
    within: impl Fn(Vec<bool>) -> Result<Option<Lists>, DesignError>,
) -> Result<Lists, DesignError> {
    let mut shares = &KEPT_SHARES[..];
    for _ in (0..MOST_SOLVES).take_while(|_| !stop.is_due()) {
        let Some(share) = shares.first().filter(|_| lists.len() > 1) else { break };
        match within(weightiest(problem, tables, &lists, (share * lists.len() as f64) as usize))? {
            Some(fewer) => lists = fewer,
            None => shares = &shares[1..],
        }
    }
    Ok(lists)
}

/// The most that each resource may need, if the `kept` highest utilisations under `needs` are to stay.
fn keeping(problem: &Problem, needs: &IdVec<ResourceId, f64>, kept: usize) -> IdVec<ResourceId, f64> {
    let mut utilizations: Vec<f64> = needs.entries().map(|(id, need)| need * problem.unit_price(id)).collect();
    utilizations.sort_by(|a, b| b.total_cmp(a));
    let last = utilizations[kept.min(utilizations.len()) - 1];
    needs.entries().map(|(id, need)| need.max(last / problem.unit_price(id))).collect()
}

/// `lists` without the demands that can go straight at no cost, and without raising the `kept` highest utilisations.
pub(crate) fn fewer(
    problem: &Problem,
    tables: &Tables,
    mut lists: Lists,
    kept: usize,
    stop: &Stop,
) -> Result<Lists, DesignError> {
    if lists.is_empty() || tables.states.len() * problem.network().nodes().len().pow(2) > MOST_SEGMENTS {
        return Ok(lists);
    }
    let (before, supply_model) = (lists.clone(), SupplyModel::of(problem));
    let forwarding = Forwarding::new(problem, tables.weights(), &before)?;
    let mut estimates = forwarding.needs_in(&tables.states, &Stop::never())?;
    let states: Vec<_> = tables.states.iter().map(|scaled| scaled.state.clone()).collect();
    let moved = forwarding.in_states(&states, <[_]>::to_vec);
    let needs = supply_model.free.ids().map(|id| estimates.iter().map(|loads| loads[id]).fold(0.0, f64::max)).collect();
    let capacities =
        if kept > 0 { keeping(problem, &needs, kept) } else { supply_model.capacities(&supply_model.cover(&needs)) };
    let is_nominal = problem.traffic().is_certain();
    // The cells whose crossings were asked for, and what the others' demands have gained since.
    let mut gained = BTreeMap::<(usize, ResourceId), BTreeMap<usize, f64>>::new();
    for id in (0..PASSES).flat_map(|_| by_steered_volume(problem, &before)) {
        if tables.timely.needed.contains_key(&id) {
            continue;
        }
        // The first trials are quick, and a plan that steers needlessly is worse than one that is a moment late.
        let Some(own) = lists.get(&id).filter(|_| is_nominal || !stop.is_due()) else { continue };
        let (peak, mut changes) = (peak(problem, id), BTreeMap::<(usize, ResourceId), f64>::new());
        for state in 0..tables.states.len() {
            for (waypoints, share) in own.iter().map(|(list, share)| (&list[..], -share)).chain([(&[][..], 1.0)]) {
                tables.trace_needs(state, id, waypoints, |resource, part| {
                    *changes.entry((state, resource)).or_default() += share * part
                });
            }
        }
        let mut loads = Vec::new();
        for (&(state, resource), &change) in &changes {
            let mut load = estimates[state][resource] + peak * if is_nominal { change } else { change.max(0.0) };
            let fits = |load: f64| {
                supply_model.prices[resource] == 0.0 || change <= 0.0 || load <= capacities[resource] * (1.0 + ROUNDING)
            };
            if !fits(load) && !is_nominal {
                let (scale, shares) =
                    (&tables.states[state].scale, forwarding.intact().crossing(resource, &moved[state]));
                let counted = shares.into_iter().filter(|entry| scale.counts(DemandId::new(entry.0)));
                let mut crossing = BTreeMap::from_iter(counted.map(|(h, share)| (h, scale.factor(resource) * share)));
                let gains = gained.get(&(state, resource)).into_iter().flatten().map(|(&h, &gain)| (h, gain));
                gains.chain([(id.index(), change)]).for_each(|(h, gain)| *crossing.entry(h).or_default() += gain);
                load = problem
                    .greatest(problem.set(), &crossing.into_iter().filter(|entry| entry.1 > 0.0).collect::<Vec<_>>())?;
            }
            if !fits(load) {
                break;
            }
            loads.push(load);
        }
        if loads.len() == changes.len() {
            for (((state, resource), change), load) in changes.into_iter().zip(loads) {
                estimates[state][resource] = load;
                gained.entry((state, resource)).or_default().insert(id.index(), change);
            }
            lists.remove(&id);
        }
    }
    Ok(lists)
}
