//! The checker's own account of delay limits. A path is *timely* if its delay is within its demand's limit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_graph::{ArcId, Demand, Demands, IdVec, LinkId, Network, NodeId, Path};

use crate::error::CheckError;
use crate::fault::Fault;
use crate::routes::{self, Tree};
use robnet_model::Statement;

/// A listing of one demand's paths gives up after so many steps.
const MOST_STEPS: usize = 20_000_000;

/// Whether `delay` is above the limit of `demand` by more than the rounding of its sum.
pub(crate) fn is_late(demand: &Demand, delay: f64) -> bool {
    demand.max_delay.is_some_and(|limit| delay > limit * (1.0 + 1e-9))
}

/// Whether the limit of `demand` binds while the links `down` are.
pub(crate) fn binds(problem: &Statement, down: &[LinkId], demand: &Demand) -> bool {
    problem.binds_delays && down.is_empty() && demand.max_delay.is_some() && demand.from != demand.to
}

pub(crate) fn any_binds(problem: &Statement) -> bool {
    problem.demands().iter().any(|demand| binds(problem, &[], demand))
}

/// An arc that the network does not have counts for nothing; other checks find it.
pub(crate) fn delay_of(network: &Network, arcs: &[ArcId]) -> f64 {
    arcs.iter().filter_map(|&arc| network.links()[network.arcs().get(arc)?.link].delay).fold(0.0, |sum, own| sum + own)
}

/// The fault of `demand` if it has a path with this `delay` in the intact network.
pub(crate) fn fault(problem: &Statement, demand: &Demand, delay: f64) -> Option<Fault> {
    let limit = demand.max_delay?;
    (problem.binds_delays && is_late(demand, delay)).then(|| Fault::Late { demand: demand.name.clone(), delay, limit })
}

/// The fault of a problem whose limits cannot be checked.
pub(crate) fn missing_delay(problem: &Statement) -> Option<Fault> {
    let link = problem.network().links().iter().find(|link| link.delay.is_none())?;
    any_binds(problem).then(|| Fault::NoDelay { link: link.name.clone() })
}

/// The length of the shortest route that `demand` may take while the links `down` are; infinite if there is none.
///
/// Starts of routes are extended in the order of their lengths. One is dropped if an earlier one at its node is as quick
/// and has as few hops.
pub(crate) fn distance(problem: &Statement, down: &[LinkId], demand: &Demand, length: impl Fn(ArcId) -> f64) -> f64 {
    let network = problem.network();
    // Without its limit a demand with exits pays no more, so a bound stays one.
    if !binds(problem, down, demand) || routes::has_exits(network, demand) {
        return routes::distance(network, demand, length);
    } else if demand.paths.is_some() {
        return routes::distance(network, &with_given_paths_in_time(network, demand), length);
    }
    let is_open = |arc| routes::may_cross(network, demand, arc) && length(arc).is_finite();
    let delay = |arc| if is_open(arc) { delay_of(network, &[arc]) } else { f64::INFINITY };
    let least_delays = Tree::toward(network, demand.to, delay).labels;
    let most_hops = routes::hop_limit(network, demand);
    let mut earlier = IdVec::<NodeId, Vec<(f64, usize)>>::filled(network.nodes().len(), Vec::new());
    let mut queue = BinaryHeap::from([Reverse((0, 0, 0, demand.from))]);
    while let Some(Reverse((paid, spent, hops, node))) = queue.pop() {
        let [paid, spent] = [paid, spent].map(f64::from_bits);
        if node == demand.to {
            return paid;
        }
        let is_beaten = earlier[node].iter().any(|known| known.0 <= spent && (most_hops.is_none() || known.1 <= hops));
        if is_beaten || Some(hops) == most_hops {
            continue;
        }
        earlier[node].push((spent, hops));
        for arc in network.outgoing(node) {
            let (head, spent) = (network.arcs()[arc].to, spent + delay(arc));
            if !is_late(demand, spent + least_delays[head]) {
                queue.push(Reverse(((paid + length(arc)).to_bits(), spent.to_bits(), hops + 1, head)));
            }
        }
    }
    f64::INFINITY
}

fn with_given_paths_in_time(network: &Network, demand: &Demand) -> Demand {
    let mut timely = demand.clone();
    if let Some(paths) = &mut timely.paths {
        paths.retain(|path| !is_late(demand, delay_of(network, path.arcs())));
    }
    timely
}

/// The problem in which each limit that a path could break is the list of the timely paths. Affine flows are stated on it.
pub(crate) fn as_given_paths(problem: &Statement) -> Result<Statement, CheckError> {
    let network = problem.network();
    let of_all_links: f64 = network.links().iter().filter_map(|link| link.delay).sum();
    let mut demands = Vec::new();
    for demand in problem.demands().iter() {
        let mut listed = with_given_paths_in_time(network, demand);
        if demand.paths.is_none() && binds(problem, &[], demand) && is_late(demand, of_all_links) {
            listed.paths = Some(all_paths(network, demand)?);
        }
        listed.max_delay = None;
        demands.push(listed);
    }
    let mut listed = problem.clone();
    listed.demands = Demands::from_list(network, demands)?.into();
    Ok(listed)
}

fn all_paths(network: &Network, demand: &Demand) -> Result<Vec<Path>, CheckError> {
    let delay = |arc| if routes::may_cross(network, demand, arc) { delay_of(network, &[arc]) } else { f64::INFINITY };
    let least_delays = Tree::toward(network, demand.to, delay).labels;
    let (mut found, mut starts) = (Vec::new(), vec![Vec::<ArcId>::new()]);
    for _ in 0..MOST_STEPS {
        let Some(start) = starts.pop() else { return Ok(found) };
        let visited: Vec<NodeId> = Path::new(start.clone()).nodes(network, demand.from).collect();
        let (node, spent) = (visited[start.len()], delay_of(network, &start));
        if node == demand.to {
            found.push(Path::new(start));
        } else if Some(start.len()) != demand.max_hops {
            for arc in network.outgoing(node) {
                let head = network.arcs()[arc].to;
                if !visited.contains(&head) && !is_late(demand, spent + delay(arc) + least_delays[head]) {
                    starts.push([&start[..], &[arc]].concat());
                }
            }
        }
    }
    Err(CheckError::TooManyPaths { demand: demand.name.clone() })
}
