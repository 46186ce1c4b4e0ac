//! Section 3.2: if the neighbouring periods' paths are given, a period's best path is a shortest one.
//!
//! An arc's *modified weight* is all that taking it adds to the objective: its weight, and what it costs or saves in
//! changes from the period before and to the next. So if only one period has a *choice* of route, one shortest path
//! solves the problem. A saving can make a weight negative, and around a negative cycle the method does not apply.

use robnet_graph::{ArcId, IdVec, NodeId, Path};
use robnet_lp::Stop;

use crate::outcome::Found;
use crate::problem::Result;
use crate::{Plan, Problem, Proof, RrctError};

/// `first` is any plan. `None` if the stop comes first.
pub(crate) fn run(problem: &Problem, first: &Plan, stop: &Stop) -> Result<Option<Found>> {
    let periods = (1..).zip(&first.paths).take_while(|_| !stop.is_due());
    let mut choosing = periods.filter(|&(period, path)| has_choice(problem, period, path)).map(|entry| entry.0);
    let period = choosing.next().unwrap_or(1);
    if let Some(second) = choosing.next() {
        return Err(RrctError::SeveralChoices { first: period, second });
    }
    let weights = modified_weights(problem, &first.paths, period);
    let (path, proof) = match weights.iter().flatten().all(|&weight| weight >= 0.0) {
        true => (problem.shortest(|arc| weights[arc]), Proof::Dijkstra),
        false => (bellman_ford(problem, &weights, stop), Proof::BellmanFord),
    };
    if stop.is_due() {
        return Ok(None);
    }
    let mut paths = first.paths.clone();
    paths[period as usize - 1] = path.ok_or(RrctError::NegativeCycle { period })?;
    let plan = problem.plan(paths);
    Ok(Some(Found { bound: plan.cost, plan, proof }))
}

/// Whether `period` has a route besides `path`: one that leaves it and rejoins it further on.
///
/// What the search from one node of the path has seen leads to no later one, so all searches together take O(m).
fn has_choice(problem: &Problem, period: u32, path: &Path) -> bool {
    let network = problem.network();
    let mut places = IdVec::<NodeId, Option<usize>>::filled(network.nodes().len(), None);
    path.nodes(network, problem.ends().0).enumerate().for_each(|(place, node)| places[node] = Some(place));
    let mut seen = IdVec::<NodeId, bool>::filled(places.len(), false);
    for (place, &own) in path.arcs().iter().enumerate() {
        let mut open = vec![network.arcs()[own].from];
        while let Some(node) = open.pop() {
            for arc in network.outgoing(node).filter(|&arc| arc != own && problem.weight(period, arc).is_some()) {
                let head = network.arcs()[arc].to;
                match places[head] {
                    Some(rejoined) if rejoined > place => return true,
                    None if !std::mem::replace(&mut seen[head], true) => open.push(head),
                    _ => {}
                }
            }
        }
    }
    false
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

/// The shortest path, unless the source reaches a negative cycle or the stop comes first.
fn bellman_ford(problem: &Problem, weights: &IdVec<ArcId, Option<f64>>, stop: &Stop) -> Option<Path> {
    let (network, (from, to), count) = (problem.network(), problem.ends(), problem.network().nodes().len());
    let mut distances = IdVec::<NodeId, f64>::filled(count, f64::INFINITY);
    let mut entering = IdVec::<NodeId, Option<ArcId>>::filled(count, None);
    distances[from] = 0.0;
    for _ in (0..count).take_while(|_| !stop.is_due()) {
        let mut improved = None;
        for (id, arc, weight) in network.arcs().entries().filter_map(|(id, arc)| Some((id, arc, weights[id]?))) {
            if distances[arc.from] + weight < distances[arc.to] {
                (distances[arc.to], entering[arc.to]) = (distances[arc.from] + weight, Some(id));
                improved = Some(arc.to);
            }
        }
        let back = std::iter::successors(entering[improved.unwrap_or(to)], |&arc| entering[network.arcs()[arc].from]);
        let mut arcs: Vec<ArcId> = back.take(count).collect();
        // A way back that never ends runs round a negative cycle, mostly long before the last round.
        if arcs.len() == count {
            break;
        } else if improved.is_none() {
            arcs.reverse();
            return Some(Path::new(arcs));
        }
    }
    None
}
