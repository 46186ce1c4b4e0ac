//! Each demand's paths in one failure state, under the routings that fix them for all matrices.

use robnet_graph::{ArcId, DemandId, IdVec, Network, NodeId, Path};

use super::send::Flows;
use crate::check::routers::Routers;
use crate::{Forwarded, Problem, Proof, Routing, State, StaticRouting};

/// What is left of a share below this is the rounding of the paths that were taken from it.
const ROUNDING: f64 = 1e-12;

/// Each demand's paths and their shares in `state`, unless the routing reacts to the matrix or has faults.
///
/// A demand that is cut off has none, and a protected one has shares that sum to up to 2. If the routing has no detour
/// for the state, a demand keeps those of its paths that are whole, or else takes its cheapest route.
pub fn paths_in(problem: &Problem, routing: &Routing, state: &State) -> Option<IdVec<DemandId, Vec<(Path, f64)>>> {
    let is_whole = |(path, _): &(Path, f64)| path.arcs().iter().all(|&arc| problem.is_up(state, arc));
    let mut paths = match routing {
        Routing::Static(StaticRouting { shares, .. }) => shares.clone(),
        Routing::Rerouted(routing) => {
            let own = routing.detours.iter().position(|detour| detour.down == state.links);
            let chain: Vec<usize> =
                std::iter::successors(own, |&at| routing.detours[at].after.filter(|&earlier| earlier < at)).collect();
            let mut paths = routing.intact.shares.clone();
            chain
                .iter()
                .rev()
                .flat_map(|&at| &routing.detours[at].shares)
                .for_each(|(id, own)| paths[*id] = own.clone());
            paths
        }
        Routing::Protected(routing) => {
            let both = |(pair, share): &([Path; 2], f64)| pair.clone().map(|path| (path, *share));
            return Some(
                routing.pairs.iter().map(|pairs| pairs.iter().flat_map(both).filter(is_whole).collect()).collect(),
            );
        }
        Routing::Forwarded(routing) => return forwarded(problem, routing, state),
        Routing::Dynamic(routing) => {
            return if let Proof::Routing(inner) = &routing.proof { paths_in(problem, inner, state) } else { None };
        }
        Routing::Affine(_) | Routing::MultiStatic(_) | Routing::Multipolar(_) => return None,
    };
    for (demand, paths) in
        problem.demands().iter().zip(paths.iter_mut()).filter(|(_, paths)| !paths.iter().all(is_whole))
    {
        paths.retain(|path| path.1 > 0.0 && is_whole(path));
        let left: f64 = paths.iter().map(|path| path.1).sum();
        paths.iter_mut().for_each(|path| path.1 /= left);
        if paths.is_empty() {
            let length =
                |arc| problem.is_up(state, arc).then(|| problem.unit_price(problem.network().arcs()[arc].resource));
            paths.extend(demand.shortest_route(problem.network(), length).map(|route| (route.1, 1.0)));
        }
    }
    Some(paths)
}

fn forwarded(problem: &Problem, routing: &Forwarded, state: &State) -> Option<Flows> {
    let routers = Routers::new(problem).ok()?;
    let mut converged = routers.without(&state.links);
    let straight = vec![(Vec::new(), 1.0)];
    let mut lists = IdVec::filled(problem.demands().len(), &straight);
    routing.steered.iter().for_each(|(id, own)| lists[*id] = own);
    let mut flows = Flows::filled(lists.len(), Vec::new());
    for (id, demand) in problem.demands().entries() {
        for (waypoints, share) in lists[id] {
            let Some(stretches) = converged.stretches(demand, waypoints, routing.skips_waypoints) else { break };
            let mut paths = vec![(Vec::new(), 1.0)];
            for [from, to] in stretches {
                paths = joined(paths, split(problem.network(), from, converged.way(from, to)?.shares.clone()));
            }
            flows[id].extend(paths.into_iter().map(|(arcs, part)| (Path::new(arcs), share * part)));
        }
    }
    Some(flows)
}

type Paths = Vec<(Vec<ArcId>, f64)>;

/// The paths of a unit flow without cycles that starts at `from`.
fn split(network: &Network, from: NodeId, mut shares: Vec<(ArcId, f64)>) -> Paths {
    let mut paths = Paths::new();
    loop {
        let widest = |node| {
            let leaving = (0..shares.len()).filter(|&at| network.arcs()[shares[at].0].from == node);
            leaving.max_by(|&a, &b| shares[a].1.total_cmp(&shares[b].1))
        };
        let taken: Vec<usize> =
            std::iter::successors(widest(from), |&at| widest(network.arcs()[shares[at].0].to)).collect();
        let width = taken.iter().map(|&at| shares[at].1).fold(1.0, f64::min);
        if width <= ROUNDING {
            return paths;
        }
        paths.push((taken.iter().map(|&at| shares[at].0).collect(), width));
        taken.iter().for_each(|&at| shares[at].1 -= width);
        if taken.is_empty() {
            return paths;
        }
    }
}

/// Each share of `first` followed by as much of `second`, which keeps the paths few.
fn joined(mut first: Paths, mut second: Paths) -> Paths {
    let mut paths = Paths::new();
    while let Some((before, after)) = first.last_mut().zip(second.last_mut()) {
        let width = before.1.min(after.1);
        paths.push(([&before.0[..], &after.0[..]].concat(), width));
        (before.1, after.1) = (before.1 - width, after.1 - width);
        first.pop_if(|path| path.1 <= ROUNDING);
        second.pop_if(|path| path.1 <= ROUNDING);
    }
    paths
}
