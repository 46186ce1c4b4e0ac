//! Section 3.2: if the neighbouring periods' paths are given, a period's best path is a shortest one.

use petgraph::graph::NodeIndex;
use robnet_graph::{ArcId, IdVec, Path};

use crate::problem::Result;
use crate::{Outcome, Plan, Problem, Proof, RrctError};

/// `first` is any plan.
pub(crate) fn run(problem: &Problem, first: &Plan) -> Result<Outcome> {
    let has_choice = |(period, path): &(u32, &Path)| {
        path.arcs()
            .iter()
            .any(|&barred| problem.shortest(|arc| problem.weight(*period, arc).filter(|_| arc != barred)).is_some())
    };
    let mut choosing = (1..).zip(&first.paths).filter(has_choice).map(|entry| entry.0);
    let period = choosing.next().unwrap_or(1);
    if let Some(second) = choosing.next() {
        return Err(RrctError::SeveralChoices { first: period, second });
    }
    let weights = modified_weights(problem, &first.paths, period);
    let (path, proof) = match weights.iter().flatten().all(|&weight| weight >= 0.0) {
        true => (problem.shortest(|arc| weights[arc]), Proof::Dijkstra),
        false => (bellman_ford(problem, &weights), Proof::BellmanFord),
    };
    let mut paths = first.paths.clone();
    paths[period as usize - 1] = path.ok_or(RrctError::NegativeCycle { period })?;
    let plan = problem.plan(paths);
    let bound = plan.cost;
    Ok(Outcome::of(plan, bound, proof))
}

/// What each arc adds to the objective if the path of `period` takes it: the paper's w′, with the next period too.
fn modified_weights(problem: &Problem, paths: &[Path], period: u32) -> IdVec<ArcId, Option<f64>> {
    let network = problem.network();
    let before = problem.resources(if period == 1 { problem.installed() } else { paths.get(period as usize - 2) });
    let after = paths.get(period as usize).map(|path| problem.resources(Some(path)));
    let modified = |arc: ArcId| {
        let (link, resource) = (network.link_of(arc), network.arcs()[arc].resource);
        let coming = if before.contains(&resource) { -link.uninstall } else { link.install };
        let going =
            after.as_ref().map_or(0.0, |after| if after.contains(&resource) { -link.install } else { link.uninstall });
        Some(problem.weight(period, arc).filter(|_| problem.admits(arc))? + coming + going)
    };
    network.arcs().ids().map(modified).collect()
}

/// The shortest path, unless the source reaches a negative cycle.
fn bellman_ford(problem: &Problem, weights: &IdVec<ArcId, Option<f64>>) -> Option<Path> {
    let (network, (from, to)) = (problem.network(), problem.ends());
    let graph = network.graph().filter_map(|_, _| Some(()), |_, &arc| weights[arc]);
    let tree = petgraph::algo::bellman_ford(&graph, NodeIndex::new(from.index())).ok()?;
    let entering = |node: robnet_graph::NodeId| {
        let tail = tree.predecessors[node.index()]?;
        let parallel = network.incoming(node).filter(|&arc| network.arcs()[arc].from.index() == tail.index());
        parallel.filter_map(|arc| Some((weights[arc]?, arc))).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    };
    let mut arcs: Vec<ArcId> = std::iter::successors(entering(to), |&arc| entering(network.arcs()[arc].from))
        .take(network.nodes().len())
        .collect();
    arcs.reverse();
    Some(Path::new(arcs)).filter(|path| path.joins(network, from, to))
}
