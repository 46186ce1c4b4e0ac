//! Which share of each demand each counter saw.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, Demand, DemandId, Demands, IdVec, Network, NodeId};
use robnet_igp::{Journey, Tables, whole_weights};
use robnet_model::{Counter, Counters};
use robnet_tomography::System;

use crate::DesignError;
use crate::amounts::amount;

/// A message lists so many counters.
const LISTED: usize = 5;

pub(super) struct Seen<'a> {
    pub network: &'a Network,
    pub demands: &'a Demands,
    pub counters: Vec<(Counter, f64)>,
    /// By the counters' positions.
    pub shares: IdVec<DemandId, Vec<(u32, f64)>>,
}

/// What enters the network at each node on `journey`; what leaves it is negative.
fn surpluses(network: &Network, demand: &Demand, journey: &Journey) -> Vec<(NodeId, f64)> {
    if !demand.has_exits(network) {
        return vec![(demand.from, 1.0), (demand.to, -1.0)];
    }
    let mut surpluses = BTreeMap::<NodeId, f64>::new();
    for &(arc, share) in &journey.shares {
        *surpluses.entry(network.arcs()[arc].from).or_default() += share;
        *surpluses.entry(network.arcs()[arc].to).or_default() -= share;
    }
    surpluses.into_iter().filter(|entry| entry.1.abs() > 1e-12).collect()
}

impl<'a> Seen<'a> {
    pub fn of(network: &'a Network, demands: &'a Demands, stated: &Counters) -> Result<Self, DesignError> {
        let refusal = |reason: String| DesignError::Refused { place: "the counters".into(), reason };
        amount(stated.tolerance, || "the tolerance".into())?;
        amount(stated.factor, || "the counters' factor".into())?;
        amount(stated.spread.unwrap_or(1.0), || "the spread".into())?;
        for &(id, volume) in &stated.measured {
            let demand = demands.get(id).ok_or_else(|| refusal("a measured demand is unknown".into()))?;
            amount(volume, || format!("the measured volume of demand {:?}", demand.name))?;
        }
        let counters = Counter::all(network);
        if counters.is_empty() {
            return Err(refusal("no link has a load, and no node has sends or receives".into()));
        }
        let mut of_arcs = IdVec::<ArcId, Option<u32>>::filled(network.arcs().len(), None);
        let mut of_nodes = IdVec::<NodeId, [Option<u32>; 2]>::filled(network.nodes().len(), [None; 2]);
        for (position, &(counter, _)) in (0..).zip(&counters) {
            match counter {
                Counter::Load(arc) => of_arcs[arc] = Some(position),
                Counter::Sends(node) => of_nodes[node][0] = Some(position),
                Counter::Receives(node) => of_nodes[node][1] = Some(position),
                _ => return Err(refusal(format!("{} is of an unknown kind", counter.describe(network)))),
            }
        }
        let (then, absent) = stated.network_then(network)?;
        let weights = whole_weights(&then).map_err(|error| refusal(error.to_string()))?;
        let weight = |arc| absent.binary_search(&then.arcs()[arc].link).is_err().then(|| weights[arc]);
        let mut tables =
            Tables::new(&then, weight, demands.iter().flat_map(|demand| [Some(demand.to), demand.backup_to]).flatten());
        let mut by_sink: Vec<DemandId> = demands.ids().collect();
        by_sink.sort_by_key(|&id| demands[id].to);
        let mut shares = IdVec::filled(demands.len(), Vec::new());
        for id in by_sink {
            let Some(journey) = tables.follow(&demands[id]).filter(|journey| !journey.shares.is_empty()) else {
                continue;
            };
            let on_arcs = journey.shares.iter().map(|&(arc, share)| (of_arcs[arc], share));
            let at_ends = surpluses(network, &demands[id], &journey).into_iter();
            let at_ends = at_ends.map(|(node, surplus)| (of_nodes[node][usize::from(surplus < 0.0)], surplus.abs()));
            shares[id] = on_arcs.chain(at_ends).filter_map(|(counter, share)| Some((counter?, share))).collect();
        }
        Ok(Self { network, demands, counters, shares })
    }

    /// The set, unless it leaves a demand unbounded. One that loads nothing anywhere stays at its value.
    pub fn system(&self, stated: &Counters) -> Result<System, DesignError> {
        let mut system = System::new(self.counters.iter().map(|counter| stated.range(counter.1)).collect());
        let measured: BTreeMap<DemandId, f64> = stated.measured.iter().copied().collect();
        for (id, demand) in self.demands.entries() {
            let [least, most] = measured.get(&id).map_or([0.0, f64::INFINITY], |&volume| stated.range(volume));
            let is_local = demand.from == demand.to;
            if self.shares[id].is_empty() && !is_local && most.is_infinite() {
                let reason =
                    "no counter sees it, so nothing bounds it; give its nodes' sends or receives, or measure it".into();
                return Err(DesignError::Refused { place: format!("demand {:?}", demand.name), reason });
            }
            let most = stated.spread.map_or(most, |spread| most.min(spread * demand.value));
            system.add_volume(&self.shares[id], if is_local { [demand.value; 2] } else { [least, most] });
        }
        Ok(system)
    }

    /// The system in which each measured demand is one more counter, and all their readings.
    pub fn with_measured(&self, stated: &Counters) -> (System, Vec<f64>) {
        let values = self.counters.iter().map(|counter| counter.1).chain(stated.measured.iter().map(|entry| entry.1));
        let mut system = System::new(values.clone().map(|value| stated.range(value)).collect());
        let own: BTreeMap<DemandId, u32> =
            stated.measured.iter().map(|entry| entry.0).zip(self.counters.len() as u32..).collect();
        for (id, shares) in self.shares.entries() {
            let shares = Vec::from_iter(shares.iter().copied().chain(own.get(&id).map(|&counter| (counter, 1.0))));
            system.add_volume(&shares, [0.0, f64::INFINITY]);
        }
        (system, values.map(|value| stated.factor * value).collect())
    }

    /// The matrix nearest to `prior` that gives the counters. Under peaks it is then lowered to pass none.
    pub fn fit(&self, stated: &Counters, prior: Vec<f64>) -> Vec<f64> {
        let (system, readings) = self.with_measured(stated);
        let mut volumes = robnet_tomography::fit(&system, &readings, prior);
        let fitted = system.readings(volumes.iter().copied().enumerate());
        for (position, (volume, demand)) in volumes.iter_mut().zip(self.demands.iter()).enumerate() {
            let room =
                system.shares(position).iter().map(|entry| readings[entry.0 as usize] / fitted[entry.0 as usize]);
            if system.shares(position).is_empty() {
                *volume = demand.value;
            } else if stated.peaks {
                *volume *= room.fold(1.0, f64::min);
            }
        }
        volumes
    }

    /// The name of the counter at this `position` of [`Self::with_measured`].
    pub fn name(&self, stated: &Counters, position: usize) -> String {
        match self.counters.get(position) {
            Some(counter) => counter.0.describe(self.network),
            None => format!("demand {:?}", self.demands[stated.measured[position - self.counters.len()].0].name),
        }
    }

    /// The few counters that would have to change by more than this `share` for all to agree, the furthest first.
    pub fn suspects(&self, stated: &Counters, share: f64) -> Vec<String> {
        let (system, readings) = self.with_measured(stated);
        let volumes = robnet_tomography::fit_robustly(&system, &readings, vec![1.0; self.demands.len()]);
        let fitted = system.readings(volumes.into_iter().enumerate());
        let miss = |position: usize| (fitted[position] - readings[position]).abs();
        let mut off: Vec<usize> =
            (0..readings.len()).filter(|&position| miss(position) > share * readings[position]).collect();
        off.sort_by(|&a, &b| miss(b).total_cmp(&miss(a)));
        let sentence = |&position: &usize| match fitted[position] / readings[position] {
            0.0 => format!("{}, which no demand can load", self.name(stated, position)),
            ratio => {
                format!("{}, where the others give {:.0}% of its value", self.name(stated, position), 100.0 * ratio)
            }
        };
        let more = off.len().checked_sub(LISTED).filter(|&more| more > 0).map(|more| format!("and {more} more"));
        off.iter().take(LISTED).map(sentence).chain(more).collect()
    }

    /// The error for counters that no matrix fits, which may only be likely and not `proven`.
    pub fn conflict(&self, stated: &Counters, is_proven: bool) -> DesignError {
        let verdict = if is_proven { "no matrix fits them" } else { "no matrix was found that fits them" };
        let suspects = self.suspects(stated, stated.tolerance.max(1e-3));
        let cause = match (&suspects[..], stated.spread) {
            ([], Some(_)) => "and the spread".to_owned(),
            ([], None) => "though none is far off".to_owned(),
            _ => format!("since these contradict the others: {}", suspects.join("; ")),
        };
        let reason = format!("{verdict} to within {}%, {cause}", (1e6 * stated.tolerance).round() / 1e4);
        DesignError::Refused { place: "the counters".into(), reason }
    }
}
