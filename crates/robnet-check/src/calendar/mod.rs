//! The checker of timetables, and of the prices that bound their peak.

mod forwarding;

use std::collections::BTreeSet;

use rayon::prelude::*;
use robnet_graph::{Demand, DemandId, IdVec, NodeId, NodeKind, ResourceId};
use robnet_model::{Calendar, Slot, SlotPrices, Timetable, Uncertainty, Waypoints};
use thiserror::Error;

use self::forwarding::Routers;
use crate::routes::{Tree, has_exits, is_restricted};
use crate::{Adversary, CheckError, Fault, Load, areas};

/// One thing that is wrong with the lists of a calendar.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum TimetableFault {
    #[error("slot {slot:?}: the list of demand {demand:?} {problem}")]
    List { slot: String, demand: String, problem: &'static str },
    #[error("slot {slot:?}: demand {demand:?} has no route")]
    CutOff { slot: String, demand: String },
    #[error("slot {slot:?} changes {changes} segments, but its budget is {budget}")]
    Budget { slot: String, changes: usize, budget: usize },
    #[error("the checker cannot follow lists of waypoints with {case}")]
    Unserved { case: &'static str },
    #[error(transparent)]
    Other(#[from] Fault),
}

/// The loads and the changes that `waypoints`, one entry per slot, lead to. Or else what is wrong with them.
pub fn check_timetable(
    calendar: &Calendar,
    waypoints: &[Waypoints],
) -> Result<Result<Timetable, Vec<TimetableFault>>, CheckError> {
    let demands = calendar.demands.len();
    if waypoints.len() != calendar.slots.len() || waypoints.iter().any(|lists| lists.len() != demands) {
        return Ok(Err(vec![Fault::Shape { what: "list for each demand in each slot" }.into()]));
    }
    if let Err(fault) = check_calendar(calendar) {
        return Ok(Err(vec![fault]));
    }
    let (mut faults, mut loads, mut changes, mut cut_off) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let befores = [&calendar.today].into_iter().chain(waypoints);
    for ((slot, lists), before) in calendar.slots.iter().zip(waypoints).zip(befores) {
        let count = count_changes(calendar, before, lists);
        if let Some(budget) = slot.budget.filter(|&budget| count > budget) {
            faults.push(TimetableFault::Budget { slot: slot.name.clone(), changes: count, budget });
        }
        changes.push(count);
        match slot_loads(calendar, slot, lists)? {
            Ok(own) => {
                loads.push(own.loads);
                cut_off.push(own.cut_off);
            }
            Err(own) => faults.extend(own),
        }
    }
    Ok(if faults.is_empty() {
        Ok(Timetable::new(&calendar.network, waypoints.to_vec(), loads, changes, cut_off))
    } else {
        Err(faults)
    })
}

/// The peak that no timetable of `calendar` can be below, by this `certificate`. Or else why it proves nothing.
pub fn proven_peak(calendar: &Calendar, certificate: &SlotPrices) -> Result<Result<f64, TimetableFault>, CheckError> {
    let (network, prices) = (&*calendar.network, &certificate.prices);
    let void = |reason: &str| Ok(Err(Fault::Certificate { reason: reason.into() }.into()));
    let Some(slot) = calendar.slots.get(certificate.slot) else { return void("the calendar does not have its slot") };
    if prices.len() != network.resources().len() || !prices.iter().all(|price| (0.0..f64::INFINITY).contains(price)) {
        return void("it must have a finite price that is not negative for each link and direction");
    }
    let usable = match check_calendar(calendar).and_then(|()| Ok(Routers::new(calendar, slot)?)) {
        Ok(routers) => routers.arcs_in_use(),
        Err(fault) => return Ok(Err(fault)),
    };
    let price = |arc| if usable[arc] { prices[network.arcs()[arc].resource] } else { f64::INFINITY };
    let mut leaving = IdVec::<NodeId, Vec<DemandId>>::filled(network.nodes().len(), Vec::new());
    for (id, demand) in calendar.demands.entries() {
        leaving[demand.from].push(id);
    }
    let paid_from = |ids: &Vec<DemandId>| -> Vec<(DemandId, f64)> {
        let Some(&first) = ids.first() else { return Vec::new() };
        let tree = Tree::shortest(network, calendar.demands[first].from, price);
        ids.iter().map(|&id| (id, tree.labels[calendar.demands[id].to])).filter(|paid| paid.1.is_finite()).collect()
    };
    let mut weights: Vec<_> = leaving.as_slice().par_iter().flat_map_iter(paid_from).collect();
    weights.sort_by_key(|entry| entry.0);
    let statement = calendar.statement(slot)?;
    let adversary = Adversary::new(&statement);
    let load = Load { constant: 0.0, weights };
    let paid = load.at(&adversary.worst_matrix(&load)?);
    let capacity = |id| network.link_of_resource(id).capacity.unwrap_or(0.0);
    let supply: f64 = prices.entries().map(|(id, price)| price * capacity(id)).sum();
    if (paid / supply).is_finite() { Ok(Ok(paid / supply)) } else { void("it gives the capacity no price") }
}

/// Refuses a calendar that is malformed, or in which routers do more than split evenly over shortest paths.
fn check_calendar(calendar: &Calendar) -> Result<(), TimetableFault> {
    let Calendar { network, demands, slots, today, .. } = calendar;
    let fits = |slot: &Slot| {
        slot.volumes.len() == demands.len() && slot.down.iter().all(|&arc| network.arcs().get(arc).is_some())
    };
    if today.len() != demands.len() || !slots.iter().all(fits) {
        return Err(Fault::Shape { what: "calendar that fits its network and its demands" }.into());
    }
    let is_special =
        |demand: &Demand| is_restricted(demand) || has_exits(network, demand) || !demand.tunnels.is_empty();
    let cases = [
        (areas::are_several(network), "areas or levels"),
        (
            network.nodes().iter().any(|node| node.kind == NodeKind::Lan || node.max_paths.is_some()),
            "LANs or max_paths",
        ),
        (network.links().iter().any(|link| link.capacity.is_none()), "links without a capacity"),
        (
            slots.iter().any(|slot| matches!(slot.uncertainty, Uncertainty::Counters(_) | Uncertainty::Routable)),
            "a set of counters, or the routable set",
        ),
        (demands.iter().any(is_special), "demands that have groups, backups, tunnels or restricted routes"),
    ];
    cases.into_iter().find(|case| case.0).map_or(Ok(()), |(_, case)| Err(TimetableFault::Unserved { case }))
}

/// The pairs of consecutive nodes from the source of `demand` along `list` to its sink.
fn segments(demand: &Demand, list: &[NodeId]) -> Vec<[NodeId; 2]> {
    let stops = [&[demand.from], list, &[demand.to]].concat();
    stops.windows(2).map(|pair| [pair[0], pair[1]]).collect()
}

fn count_changes(calendar: &Calendar, before: &Waypoints, after: &Waypoints) -> usize {
    let changes = |(id, demand): (DemandId, &Demand)| {
        let [old, new] = [before, after].map(|lists| BTreeSet::from_iter(segments(demand, &lists[id])));
        old.symmetric_difference(&new).count()
    };
    calendar.demands.entries().filter(|&(id, _)| before[id] != after[id]).map(changes).sum()
}

struct Carried {
    /// Each resource's worst.
    loads: IdVec<ResourceId, f64>,
    cut_off: Vec<DemandId>,
}

/// What `lists` lead to in `slot`. Or else what is wrong with them.
fn slot_loads(
    calendar: &Calendar,
    slot: &Slot,
    lists: &Waypoints,
) -> Result<Result<Carried, Vec<TimetableFault>>, CheckError> {
    let faulty = |id: DemandId, problem| TimetableFault::List {
        slot: slot.name.clone(),
        demand: calendar.demands[id].name.clone(),
        problem,
    };
    let mut faults =
        Vec::from_iter(lists.entries().filter_map(|(id, list)| Some(faulty(id, flaw_of(calendar, list)?))));
    let routers = match Routers::new(calendar, slot) {
        Ok(routers) if faults.is_empty() => routers,
        Ok(_) => return Ok(Err(faults)),
        Err(fault) => return Ok(Err(vec![fault.into()])),
    };
    let wanted = |(id, demand): (DemandId, &Demand)| [segments(demand, &lists[id]), segments(demand, &[])].concat();
    let shares = routers.shares(calendar.demands.entries().flat_map(wanted));
    let statement = calendar.statement(slot)?;
    let adversary = Adversary::new(&statement);
    let (mut loads, mut cut_off) = (vec![Load::default(); calendar.network.resources().len()], Vec::new());
    for (id, demand) in calendar.demands.entries() {
        let (direct, mut taken) = (segments(demand, &[]), segments(demand, &lists[id]));
        if !shares.contains_key(&direct[0]) {
            if adversary.greatest(&Load::volume(id))? > 0.0 {
                cut_off.push(id);
            }
            continue;
        }
        if !taken.iter().all(|segment| shares.contains_key(segment)) {
            if lists[id] != calendar.today[id] {
                faults.push(faulty(id, "has a waypoint that is cut off"));
            }
            taken = direct;
        }
        for &(resource, share) in taken.iter().flat_map(|segment| &shares[segment]) {
            match &mut loads[resource.index()].weights[..] {
                [.., last] if last.0 == id => last.1 += share,
                _ => loads[resource.index()].weights.push((id, share)),
            }
        }
    }
    if !calendar.allows_cut_off {
        let lost = |&id: &DemandId| TimetableFault::CutOff {
            slot: slot.name.clone(),
            demand: calendar.demands[id].name.clone(),
        };
        faults.extend(cut_off.iter().map(lost));
    }
    if !faults.is_empty() {
        return Ok(Err(faults));
    }
    let worst = |load: &Load| if load.weights.is_empty() { Ok(0.0) } else { adversary.greatest(load) };
    Ok(Ok(Carried { loads: loads.par_iter().map(worst).collect::<Result<Vec<_>, _>>()?.into(), cut_off }))
}

fn flaw_of(calendar: &Calendar, list: &[NodeId]) -> Option<&'static str> {
    let is_transit = |&id: &NodeId| {
        calendar.network.nodes().get(id).is_some_and(|node| node.kind == NodeKind::Router && !node.overloaded)
    };
    if list.len() >= calendar.max_segments {
        Some("has too many waypoints")
    } else if !list.iter().all(is_transit) {
        Some("has a waypoint that is not a router which carries transit")
    } else {
        None
    }
}
