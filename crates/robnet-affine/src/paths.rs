//! Listing every path of a demand, for the arc-path formulation.

use robnet_design::Problem;
use robnet_graph::{ArcId, Demand, IdVec, NodeId, Path, shortest_path};

use crate::commodity::Commodity;

/// The most paths of one demand that are listed.
pub(crate) const MOST_PATHS: usize = 500;

/// Gives `commodity` every simple path that its demand may take, unless there are too many.
pub(crate) fn add_all(problem: &Problem, commodity: &mut Commodity) -> bool {
    let demand = &problem.demands()[commodity.members[0].demand];
    let open = |arc: ArcId| problem.is_usable(arc) && demand.may_cross(problem.network(), arc);
    let mut paths = Vec::new();
    if let Some(given) = &demand.paths {
        let fits = |path: &&Path| {
            path.hops() <= demand.max_hops.unwrap_or(usize::MAX) && path.arcs().iter().all(|&arc| open(arc))
        };
        paths.extend(given.iter().filter(fits).cloned());
    } else {
        let mut visited = IdVec::filled(problem.network().nodes().len(), false);
        extend(problem, demand, &open, &mut visited, &mut Vec::new(), &mut paths);
        if paths.len() > MOST_PATHS {
            return false;
        }
    }
    paths.iter().for_each(|path| _ = commodity.path_leg(path));
    true
}

/// Depth-first search that never enters a dead end, so its time is proportional to the paths found.
fn extend(
    problem: &Problem,
    demand: &Demand,
    open: &impl Fn(ArcId) -> bool,
    visited: &mut IdVec<NodeId, bool>,
    so_far: &mut Vec<ArcId>,
    paths: &mut Vec<Path>,
) {
    let network = problem.network();
    let node = so_far.last().map_or(demand.from, |&arc| network.arcs()[arc].to);
    let onward = |arc: ArcId| (open(arc) && !visited[network.arcs()[arc].to]).then_some(1.0);
    let hops = shortest_path(network, node, demand.to, onward).map(|(_, rest)| so_far.len() + rest.hops());
    if paths.len() > MOST_PATHS || hops.is_none_or(|hops| hops > demand.max_hops.unwrap_or(usize::MAX)) {
        return;
    }
    if node == demand.to {
        return paths.push(Path::new(so_far.clone()));
    }
    visited[node] = true;
    let mut arcs: Vec<ArcId> =
        network.outgoing(node).filter(|&arc| open(arc) && !visited[network.arcs()[arc].to]).collect();
    arcs.sort();
    for arc in arcs {
        so_far.push(arc);
        extend(problem, demand, open, visited, so_far, paths);
        so_far.pop();
    }
    visited[node] = false;
}
