//! Checks of an affine routing.
//!
//! A commodity is served if its legs are never negative and every cut between its sources and its
//! sinks holds their volume. A conserved flow shows that for all cuts at once, because no virtual
//! leg crosses such a cut forwards.
//!
//! A solver's flows are a little off, so each node has an *allowance* for what is out of balance or negative there.
//! It is the tolerance of the commodity's smallest demand. Where a wide path leads to the node, what is missing fits
//! within the tolerance of that path's links, and the allowance is theirs. Negative flows also hide the load of
//! others, so their sum counts against each link that they cross.

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_graph::{Demand, DemandId, IdVec, Network, NodeId, Path, ResourceId};

use crate::error::CheckError;
use crate::judge::Judge;
use crate::routes::{self, Direction, Tree};
use crate::{Adversary, Fault, Load, TOLERANCE, cuts, shares};
use robnet_model::{AffineRouting, Commodity, Leg, Statement, Waypoint};

/// However wide the paths are, no more than this share of a demand may be missing at its own end.
const OWN_END: f64 = 1e-2;

/// A sum of doubles cannot tell this share of its largest term from zero.
const PRECISION: f64 = 1e-14;

/// An estimate that takes no more than this share of an allowance saves the exact maximisation.
const NEGLIGIBLE: f64 = 1e-3;

/// A leg on one resource.
#[derive(Clone)]
pub(crate) struct Crossing {
    flow: Load,
    /// The sum of the greatest sizes of its terms.
    terms: f64,
    /// How far it can go below zero.
    shortfall: f64,
    /// The lesser allowance of its ends.
    allowance: f64,
}

type Crossings = IdVec<ResourceId, Vec<Crossing>>;

pub(crate) fn load(legs: &[Crossing]) -> Load {
    Load::sum(legs.iter().map(|leg| (1.0, &leg.flow)))
}

/// What negative flows can hide on a resource, if that is more than it has to `spare` and some commodity needs it.
pub(crate) fn hidden_load(legs: &[Crossing], spare: f64, adversary: &Adversary) -> Result<Option<f64>, CheckError> {
    let hidden: f64 = legs.iter().map(|leg| leg.shortfall).sum();
    Ok((hidden > spare && !is_idle(legs, adversary)?).then_some(hidden))
}

/// Whether `excess` is the rounding in the load of a resource that no commodity needs.
///
/// Such a load is dust that remains of terms which cancel, and no two maximisations agree on its digits.
pub(crate) fn is_rounding(legs: &[Crossing], excess: f64, adversary: &Adversary) -> Result<bool, CheckError> {
    let allowed = NEGLIGIBLE * legs.iter().map(|leg| leg.allowance.min(TOLERANCE * leg.terms)).sum::<f64>();
    Ok(excess > 0.0 && excess <= allowed && is_idle(legs, adversary)?)
}

fn is_idle(legs: &[Crossing], adversary: &Adversary) -> Result<bool, CheckError> {
    for leg in legs {
        if adversary.greatest(&leg.flow)? > leg.allowance {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The legs on each resource, unless some commodity is not served. The plan allows each resource its entry of `rooms`.
pub(crate) fn crossings(
    problem: &Statement,
    routing: &AffineRouting,
    adversary: &Adversary,
    rooms: &IdVec<ResourceId, f64>,
) -> Result<Result<Crossings, Vec<Fault>>, CheckError> {
    let demands = problem.demands();
    let mut carriers = IdVec::<DemandId, usize>::filled(demands.len(), 0);
    for commodity in &routing.commodities {
        let slopes = commodity.legs.iter().flat_map(|leg| &leg.flow.slopes).map(|slope| &slope.0);
        if commodity.demands.is_empty() || commodity.demands.iter().chain(slopes).any(|&id| demands.get(id).is_none()) {
            return Ok(Err(vec![Fault::Shape { what: "list of the instance's demands per commodity" }]));
        }
        if commodity.legs.iter().any(|leg| demands.len() + leg.flow.poles.len() > adversary.choices()) {
            return Ok(Err(vec![Fault::Shape { what: "pole per slope that refers to one" }]));
        }
        for &id in commodity.demands.iter() {
            carriers[id] += 1;
        }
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
    let judge = Judge { adversary, peaks: &peaks };
    let examine = |commodity: &Commodity| match Examined::new(problem, commodity, &judge, rooms) {
        Ok(Some(examined)) => examined.legs(),
        Ok(None) => Ok(Ok(Vec::new())),
        Err(problems) => Ok(Err(problems)),
    };
    let found = routing.commodities.par_iter().map(examine).collect::<Result<Vec<_>, CheckError>>()?;
    let mut crossings = Crossings::filled(rooms.len(), Vec::new());
    for (commodity, found) in routing.commodities.iter().zip(found) {
        match found {
            Ok(legs) => {
                for (leg, crossing) in commodity.legs.iter().zip(legs) {
                    for &arc in leg.arcs.iter() {
                        crossings[problem.network().arcs()[arc].resource].push(crossing.clone());
                    }
                }
            }
            Err(problems) => {
                let demand = &demands[commodity.demands[0]].name;
                faults.extend(problems.into_iter().map(|problem| Fault::Commodity { demand: demand.clone(), problem }));
            }
        }
    }
    Ok(if faults.is_empty() { Ok(crossings) } else { Err(faults) })
}

/// A commodity whose legs are well formed.
struct Examined<'a> {
    problem: &'a Statement,
    commodity: &'a Commodity,
    judge: &'a Judge<'a>,
    rooms: &'a IdVec<ResourceId, f64>,
    /// Its demands that join two nodes.
    members: Vec<DemandId>,
    /// Whether they share their source, or else their sink.
    direction: Direction,
    allowances: IdVec<NodeId, f64>,
}

impl<'a> Examined<'a> {
    /// `None` if each of its demands joins a node to itself, and so loads nothing.
    fn new(
        problem: &'a Statement,
        commodity: &'a Commodity,
        judge: &'a Judge<'a>,
        rooms: &'a IdVec<ResourceId, f64>,
    ) -> Result<Option<Self>, Vec<String>> {
        let (network, all) = (problem.network(), problem.demands());
        let members: Vec<DemandId> =
            commodity.demands.iter().copied().filter(|&id| all[id].from != all[id].to).collect();
        let demands: Vec<&Demand> = members.iter().map(|&id| &all[id]).collect();
        let Some(first) = demands.first() else { return Ok(None) };
        let source = demands.iter().all(|demand| demand.from == first.from).then(|| Waypoint::new(first.from, 0));
        let sink = demands.iter().all(|demand| demand.to == first.to).then(|| Waypoint::new(first.to, 0));
        let (root, direction) = match (source, sink) {
            (Some(source), _) => (source.node, Direction::FromRoot),
            (_, Some(sink)) => (sink.node, Direction::ToRoot),
            _ => return Err(vec!["its demands share neither a source nor a sink".into()]),
        };
        if demands.len() > 1 && (!commodity.conserved || demands.iter().any(|demand| routes::is_restricted(demand))) {
            return Err(vec![
                "it holds several demands, although one is restricted or the flow is not conserved".into(),
            ]);
        }
        let problems = malformed_legs(network, commodity, first, source, sink);
        if !problems.is_empty() {
            return Err(problems);
        }

        let peaks = members.iter().map(|&id| judge.peaks[id]);
        let total = peaks.clone().sum::<f64>();
        let least = peaks.filter(|&peak| peak > 0.0).fold(f64::INFINITY, f64::min);
        let widths = Tree::widest(network, root, direction, |arc| rooms[network.arcs()[arc].resource]).labels;
        let allowances = widths.iter().map(|narrowness| TOLERANCE * narrowness.recip().max(least).min(total)).collect();
        Ok(Some(Self { problem, commodity, judge, rooms, members, direction, allowances }))
    }

    /// Each leg as it crosses a resource, or what is wrong with the flow.
    fn legs(&self) -> Result<Result<Vec<Crossing>, Vec<String>>, CheckError> {
        let network = self.problem.network();
        let (mut crossings, mut problems) = (Vec::new(), Vec::new());
        let mut defects = IdVec::<NodeId, f64>::filled(network.nodes().len(), 0.0);
        for (number, leg) in (1..).zip(&self.commodity.legs) {
            let flow = Load::of(&leg.flow, self.problem.demands().len());
            let allowance = self.allowances[leg.from.node].min(self.allowances[leg.to.node]);
            let rooms = leg.arcs.iter().map(|&arc| TOLERANCE * self.rooms[network.arcs()[arc].resource]);
            let negligible = NEGLIGIBLE * rooms.fold(allowance, f64::min);
            let shortfall = self.judge.shortfall(&flow, negligible)?.max(self.judge.rounding(&flow));
            if shortfall > allowance {
                problems.push(format!("leg {number} can carry {}", -shortfall));
            } else {
                // Without its negative part, the leg takes more from the end that is nearer to the root.
                defects[if self.direction == Direction::FromRoot { leg.from.node } else { leg.to.node }] += shortfall;
            }
            let terms = flow
                .weights
                .iter()
                .fold(flow.constant.abs(), |sum, &(id, weight)| sum + weight.abs() * self.judge.peaks[id]);
            crossings.push(Crossing { flow, terms, shortfall, allowance });
        }
        let flows: Vec<&Load> = crossings.iter().map(|crossing| &crossing.flow).collect();
        if self.commodity.conserved {
            problems.extend(self.imbalances(&flows, defects)?);
        } else if problems.is_empty() {
            let (id, negative) = (self.members[0], defects.iter().sum::<f64>());
            let allowance = TOLERANCE * self.judge.peaks[id];
            let thin = cuts::thin_cut(self.commodity, &self.problem.demands()[id], id, &flows, self.judge, allowance)?;
            problems.extend(
                thin.map(|(legs, short)| format!("the cut of legs {legs:?} can be {short} short of its volume")),
            );
            problems.extend((negative > allowance).then(|| format!("its legs together can carry {}", -negative)));
        }
        Ok(if problems.is_empty() { Ok(crossings) } else { Err(problems) })
    }

    /// `defects` is what each node is charged with already.
    fn imbalances(&self, flows: &[&Load], mut defects: IdVec<NodeId, f64>) -> Result<Vec<String>, CheckError> {
        let demands = self.problem.demands();
        let volumes: Vec<Load> = self.members.iter().map(|&id| Load::volume(id)).collect();
        let mut terms = BTreeMap::<Waypoint, Vec<(f64, &Load)>>::new();
        for (leg, &flow) in self.commodity.legs.iter().zip(flows) {
            terms.entry(leg.from).or_default().push((-1.0, flow));
            terms.entry(leg.to).or_default().push((1.0, flow));
        }
        let total: f64 = self.members.iter().map(|&id| self.judge.peaks[id]).sum();
        let mut allowances = self.allowances.clone();
        for (&id, volume) in self.members.iter().zip(&volumes) {
            let (Demand { from, to, .. }, peak) = (&demands[id], self.judge.peaks[id]);
            terms.entry(Waypoint::new(*from, 0)).or_default().push((1.0, volume));
            terms.entry(Waypoint::new(*to, 0)).or_default().push((-1.0, volume));
            let own_end = &mut allowances[if self.direction == Direction::FromRoot { *to } else { *from }];
            *own_end = own_end.min(if peak > 0.0 { (OWN_END * peak).max(PRECISION * total) } else { f64::INFINITY });
        }
        // A plan may carry a demand from a node to itself, across that node. That leaves an imbalance at the root, and
        // one of the harmless sign beside it: too much where there is one source, and too little where there is one sink.
        let both_signs = self.members.len() == self.commodity.demands.len();
        let first = &demands[self.members[0]];
        let (root, harmful) = if self.direction == Direction::FromRoot { (first.from, 1.0) } else { (first.to, -1.0) };
        for (waypoint, terms) in terms.into_iter().filter(|entry| both_signs || entry.0 != Waypoint::new(root, 0)) {
            let (surplus, negligible) = (Load::sum(terms), NEGLIGIBLE * allowances[waypoint.node]);
            let shortfall = |sign: f64| self.judge.shortfall(&Load::sum([(sign, &surplus)]), negligible);
            defects[waypoint.node] += shortfall(harmful)?.max(if both_signs { shortfall(-harmful)? } else { 0.0 });
        }
        let problem = |(node, amount): (NodeId, &f64)| {
            let name = &self.problem.network().nodes()[node].name;
            (*amount > allowances[node])
                .then(|| format!("what enters node {name:?} and what leaves it can differ by {amount}"))
        };
        Ok(defects.entries().filter_map(problem).collect())
    }
}

fn malformed_legs(
    network: &Network,
    commodity: &Commodity,
    first: &Demand,
    source: Option<Waypoint>,
    sink: Option<Waypoint>,
) -> Vec<String> {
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
    problems
}

fn leg_problem(network: &Network, demand: &Demand, leg: &Leg) -> Option<&'static str> {
    let ends = (Waypoint::new(demand.from, 0), Waypoint::new(demand.to, 0));
    if demand.paths.is_some() && (leg.from, leg.to) != ends {
        return Some("is not one of the demand's paths");
    }
    let mut stretch = demand.clone();
    stretch.from = leg.from.node;
    stretch.to = leg.to.node;
    let too_far = routes::hop_limit(network, demand).is_some_and(|most| {
        leg.from.hops.saturating_add(leg.arcs.len()) > if leg.to == ends.1 { most } else { leg.to.hops }
    });
    shares::path_problem(network, &stretch, &Path::new(leg.arcs.clone()))
        .or(too_far.then_some("has more hops than its end allows"))
}
