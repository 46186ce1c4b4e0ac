//! Checks of a static routing.

use robnet_graph::{Demand, DemandId, LinkId, Network, NodeId, Path};

use crate::error::CheckError;
use crate::{Adversary, Fault, Load, routes, states, timely};
use robnet_model::{Statement, StaticRouting};

const SHARE_TOLERANCE: f64 = 1e-9;

/// Shares on paths from source to sink form a unit flow if they are not negative and sum to 1.
/// A demand from a node to itself needs none, nor do the `exempt` ones, which are in order.
pub(crate) fn faults(
    problem: &Statement,
    routing: &StaticRouting,
    adversary: &Adversary,
    exempt: &[DemandId],
) -> Result<Vec<Fault>, CheckError> {
    if routing.shares.len() != problem.demands().len() {
        return Ok(vec![Fault::Shape { what: "list of paths per demand" }]);
    }
    let mut faults = Vec::new();
    for ((id, demand), shares) in
        problem.demands().entries().zip(&routing.shares).filter(|((_, demand), _)| demand.from != demand.to)
    {
        for (number, (path, share)) in (1..).zip(shares) {
            let second = (routing.single_path && number > 1).then_some("is one more than a single path");
            let negative = (*share < 0.0).then_some("has a negative share");
            if let Some(problem) = path_problem_in(problem, &[], demand, path).or(negative).or(second) {
                faults.push(Fault::Path { demand: demand.name.clone(), number, problem });
            } else if *share > 0.0 && demand.max_delay.is_some() {
                faults.extend(timely::fault(problem, demand, timely::delay_of(problem.network(), path.arcs())));
            }
        }
        if !shares.is_empty() || (exempt.binary_search(&id).is_err() && adversary.greatest(&Load::volume(id))? > 0.0) {
            faults.extend(total_fault(demand, shares.iter().map(|path| path.1)));
        }
    }
    Ok(faults)
}

/// The fault of `shares` that do not sum to 1.
pub(crate) fn total_fault(demand: &Demand, shares: impl Iterator<Item = f64>) -> Option<Fault> {
    let total = shares.fold(0.0, |total, share| total + share);
    let is_whole = f64::abs(total - 1.0) <= SHARE_TOLERANCE;
    (!is_whole).then(|| Fault::Shares { demand: demand.name.clone(), total })
}

/// The same as [`path_problem`] while the links `down` are, which decide the ends of a demand with exits.
pub(crate) fn path_problem_in(
    problem: &Statement,
    down: &[LinkId],
    demand: &Demand,
    path: &Path,
) -> Option<&'static str> {
    let network = problem.network();
    if !routes::has_exits(network, demand) {
        return path_problem(network, demand, path);
    }
    let length = |arc| if states::is_up(problem, down, arc) { 1.0 } else { f64::INFINITY };
    let ends = match routes::ends_in_turn(demand)[..] {
        [only] => only,
        _ => routes::serving_ends(network, demand, length).map_or([demand.from, demand.to], |found| found.0),
    };
    let [sources, sinks] = ends.map(|end| routes::members(network, end));
    let is_served =
        |(from, to): (&NodeId, &NodeId)| path_problem(network, &Demand::new("", *from, *to, 0.0), path).is_none();
    let mut pairs = sources.iter().flat_map(|from| sinks.iter().map(move |to| (from, to)));
    (!pairs.any(is_served)).then_some("does not join the ends that serve the demand, or crosses an overloaded router")
}

pub(crate) fn path_problem(network: &Network, demand: &Demand, path: &Path) -> Option<&'static str> {
    let mut node = demand.from;
    for &id in path.arcs() {
        let Some(arc) = network.arcs().get(id).filter(|arc| arc.from == node) else { return Some("is not connected") };
        if !routes::may_cross(network, demand, id) {
            return Some("crosses a link that the demand may not use");
        }
        node = arc.to;
    }
    if node != demand.to {
        Some("does not end at the demand's sink")
    } else if demand.max_hops.is_some_and(|most| path.arcs().len() > most) {
        Some("has more hops than the demand allows")
    } else if demand.paths.as_ref().is_some_and(|paths| !paths.contains(path)) {
        Some("is not one of the demand's paths")
    } else {
        None
    }
}

pub(crate) fn loads(problem: &Statement, routing: &StaticRouting) -> Vec<Load> {
    let (network, demands) = (problem.network(), problem.demands());
    let mut loads = vec![Load::default(); network.resources().len()];
    for (demand, shares) in routing.shares.entries().filter(|(id, _)| demands[*id].from != demands[*id].to) {
        for (path, share) in shares {
            for &arc in path.arcs() {
                let weights = &mut loads[network.arcs()[arc].resource.index()].weights;
                match weights.last_mut() {
                    Some((last, weight)) if *last == demand => *weight += share,
                    _ => weights.push((demand, *share)),
                }
            }
        }
    }
    loads
}
