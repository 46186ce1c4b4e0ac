//! The checker of weights. It rests on `robnet-check`'s own account of routers, which shares nothing with `robnet-igp`.

use std::collections::BTreeSet;

use robnet_design::{DesignError, Problem, Survey, arcs_in_use, check_forwarding};
use robnet_graph::{ArcId, IdVec, NodeKind, ResourceId};

use crate::options::{MAX_WEIGHT, Rules, Weights};

/// What the checker found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Each rule that the weights break, as a sentence.
    pub faults: Vec<String>,
    /// The greatest ratio of load to capacity, over the set and the states.
    pub congestion: f64,
    /// Each resource's greatest load.
    pub loads: IdVec<ResourceId, f64>,
    /// What each state does.
    pub survey: Option<Survey>,
    /// For each state of the survey, each resource's greatest load.
    pub state_loads: Vec<IdVec<ResourceId, f64>>,
}

/// Replays `weights` for every matrix of the set in every state, and holds them to `rules` and to the delay limits.
pub fn check(problem: &Problem, rules: &Rules, weights: &Weights) -> Result<Report, DesignError> {
    let (network, demands) = (problem.network(), problem.demands());
    let broken = |fault: String| Ok(Report { faults: vec![fault], congestion: f64::NAN, ..Report::default() });
    if weights.len() != network.arcs().len() {
        return broken("there is not one weight per arc".into());
    } else if let Some((arc, weight)) = weights.entries().find(|(_, weight)| !(1..=MAX_WEIGHT).contains(weight)) {
        return broken(format!(
            "{} has the weight {weight}, which is outside 1 to {MAX_WEIGHT}",
            network.arc_label(arc)
        ));
    }
    rules.validate(problem)?;
    let new = problem.reweighted(weights)?.with_delays_reported();
    let found = check_forwarding(&new)?;
    if let Some(fault) = found.faults.first() {
        return broken(fault.to_string());
    }
    let mut faults = Vec::new();
    for (demand, delay) in demands.iter().zip(found.survey.iter().flat_map(|survey| &survey.delays)) {
        if let Some(limit) = demand.max_delay.filter(|limit| delay.intact > limit * (1.0 + 1e-9)) {
            faults.push(format!(
                "demand {:?} has a path with the delay {}, above its limit of {limit}",
                demand.name, delay.intact
            ));
        }
    }
    let is_port = |arc: ArcId| {
        [network.arcs()[arc].from, network.arcs()[arc].to].iter().any(|&end| network.nodes()[end].kind == NodeKind::Lan)
    };
    for (arc, reverse) in network.reverse_arcs().entries().filter(|_| rules.symmetric) {
        let ends = network.arcs()[arc];
        let is_exempt = rules.no_transit.contains(&ends.from) || rules.no_transit.contains(&ends.to) || is_port(arc);
        if !is_exempt && reverse.is_some_and(|reverse| arc < reverse && weights[arc] != weights[reverse]) {
            faults.push(format!("the two directions of link {:?} differ in weight", network.link_of(arc).name));
        }
    }
    let is_changed = |&(arc, &weight): &(ArcId, &u32)| {
        !network.leaves_lan(arc) && network.link_of(arc).weight_from(network.arcs()[arc].from) != Some(weight.into())
    };
    let changes = weights.entries().filter(is_changed).count();
    faults.extend(
        rules
            .max_changes
            .filter(|&most| changes > most)
            .map(|most| format!("{changes} weights change, but only {most} may")),
    );
    if rules.unique || !rules.kept.is_empty() {
        let after = arcs_in_use(&new).unwrap_or_default();
        let before = if rules.kept.is_empty() { Vec::new() } else { arcs_in_use(problem).unwrap_or_default() };
        // One path leaves each of its nodes once.
        let splits = |arcs: &BTreeSet<ArcId>| {
            BTreeSet::from_iter(arcs.iter().map(|&arc| network.arcs()[arc].from)).len() < arcs.len()
        };
        let tied = demands.iter().zip(&after).filter(|(_, arcs)| rules.unique && splits(arcs));
        faults.extend(tied.map(|(demand, _)| format!("demand {:?} has several shortest paths", demand.name)));
        let moved = rules.kept.iter().filter(|id| before.get(id.index()) != after.get(id.index()));
        faults.extend(moved.map(|&id| format!("demand {:?} does not keep today's routes", demands[id].name)));
    }
    if !rules.no_transit.is_empty() {
        faults.extend(transit_faults(&new, rules, weights));
    }
    Ok(Report {
        faults,
        congestion: found.needed,
        loads: found.loads,
        survey: found.survey,
        state_loads: found.state_loads,
    })
}

/// What is wrong with the `weights` of `problem`, if the `rules` name routers that must carry no transit.
fn transit_faults(problem: &Problem, rules: &Rules, weights: &Weights) -> Vec<String> {
    let (network, routers, mut faults) = (problem.network(), &rules.no_transit, Vec::new());
    for &router in routers.iter().filter(|&&router| network.outgoing(router).any(|arc| weights[arc] != MAX_WEIGHT)) {
        faults.push(format!("router {:?} does not stay in max-metric", network.nodes()[router].name));
    }
    if robnet_igp::has_areas(network) {
        return faults;
    }
    for (demand, arcs) in problem.demands().iter().zip(arcs_in_use(problem).unwrap_or_default()) {
        let barred_tail =
            |arc: ArcId| Some(network.arcs()[arc].from).filter(|tail| *tail != demand.from && routers.contains(tail));
        let Some(router) =
            arcs.into_iter().find_map(barred_tail).filter(|_| rules.keeps_off_max_metric(network, demand))
        else {
            continue;
        };
        let around = |arc| (problem.is_usable(arc) && barred_tail(arc).is_none()).then_some(1.0);
        if demand.shortest_route(network, around).is_some() {
            let router = &network.nodes()[router].name;
            faults.push(format!("demand {:?} crosses router {router:?}, which carries no transit", demand.name));
        }
    }
    faults
}
