//! One path per demand: section 1.3.1 of the thesis. The problem is NP-hard.
//!
//! The best split routing gives the first bound and the candidates for a local search, whose result
//! starts the node-arc MILP.

use robnet_core::Standing;
use robnet_design::{
    Bound, DesignError, OPTIMALITY_GAP, Outcome, Plan, Problem, Routing, Settings, Solved, StaticRouting,
};
use robnet_graph::{DemandId, IdVec, Path, ResourceId};

use crate::loads::{self, Evaluated};
use crate::node_arc::NodeArc;

/// A larger MILP is not tried: it would find nothing in any useful time.
const MOST_BINARIES: usize = 50_000;

pub(crate) fn solve(problem: &Problem, split: &Solved, settings: &Settings) -> Result<Outcome, DesignError> {
    let Routing::Static(routing) = &split.plan.routing else { unreachable!("static routing makes static plans") };
    let mut best = improve(problem, routing, settings)?;
    let mut bound = split.proof();
    if !Standing::of(best.objective, bound.value).is_optimal() && !settings.stop.is_due() {
        settings.report(best.objective, bound.value);
        if problem.demands().len() * problem.network().arcs().len() > MOST_BINARIES {
            settings.explain_gap("the single-path MILP would be too large, so the plan is that of a local search");
        } else if let Err(refusal) = problem.with_timely_paths() {
            settings.explain_gap(format!("the plan is that of a local search, without the MILP: {refusal}"));
        } else if let Some(searched) =
            settings.unless_failed("the single-path MILP", search(problem, &mut best, settings))?
        {
            bound.raise(Bound::searched(searched));
        }
    }
    let mut routing = StaticRouting::new(best.shares);
    routing.single_path = true;
    Ok(Outcome::proven(Plan::new(best.loads, Routing::Static(routing), best.objective), bound))
}

/// Improves `best` by the MILP, and returns the bound of that search.
fn search(problem: &Problem, best: &mut Evaluated, settings: &Settings) -> Result<f64, DesignError> {
    let mut plain = NodeArc::new(problem, |h| !best.shares[h].is_empty(), true, best.objective, settings)?;
    // Only a better routing is of interest, which prunes the search from its start.
    let cutoff = best.objective * (1.0 - OPTIMALITY_GAP / 2.0);
    plain.model.row("cutoff", plain.objective.clone().le(cutoff));
    let mut options = settings.lp_options();
    if !options.solver.takes_integers() {
        settings.note(format!("{} takes no integers, so the single-path MILP goes to another solver", options.solver));
        options.solver = robnet_lp::Solver::Auto;
    }
    let (outcome, bound) = plain.model.counterpart()?.solve_with_bound(&options)?;
    let bound =
        if matches!(outcome, robnet_lp::Outcome::Infeasible) { cutoff } else { bound.unwrap_or(0.0).min(cutoff) };
    let Some(solution) = outcome.into_solution() else { return Ok(bound) };
    let mut shares = plain.shares(&solution, best.shares.clone());
    shares.iter_mut().for_each(|paths| *paths = widest(paths));
    let found = loads::evaluate(problem, problem.set(), shares)?;
    if found.objective < best.objective {
        *best = found;
    }
    Ok(bound)
}

fn widest(paths: &[(Path, f64)]) -> Vec<(Path, f64)> {
    paths.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(path, _)| (path.clone(), 1.0)).into_iter().collect()
}

/// Starts each demand on its widest path, and moves one at a time while that helps.
fn improve(problem: &Problem, split: &StaticRouting, settings: &Settings) -> Result<Evaluated, DesignError> {
    let network = problem.network();
    let mut best = loads::evaluate(problem, problem.set(), split.shares.iter().map(|paths| widest(paths)).collect())?;
    let mut crossings = loads::crossings(network, &best.shares);
    // Under congestion, a high power of the fullness rewards relief of links that are nearly the worst.
    let power = if problem.objective() == robnet_design::Objective::Cost { 1 } else { 16 };
    let scale = best.objective.max(f64::MIN_POSITIVE);
    let score = |resource: ResourceId, load: f64| (problem.unit_price(resource) * load / scale).powi(power);
    let mut current = best.clone();
    let mut moved = true;
    while std::mem::take(&mut moved) {
        for h in problem.demands().ids().take_while(|_| !settings.stop.is_due()) {
            let demand = &problem.demands()[h];
            let Some((taken, _)) = current.shares[h].first().cloned() else { continue };
            let volume = demand.value + demand.deviation.unwrap_or(0.0);
            let growth = |arc| {
                let resource = network.arcs()[arc].resource;
                let others =
                    (current.loads[resource] - if taken.arcs().contains(&arc) { volume } else { 0.0 }).max(0.0);
                problem.is_usable(arc).then(|| (score(resource, others + volume) - score(resource, others)).min(1e100))
            };
            let detour = problem.shortest_route(h, growth).map(|route| route.1);
            for path in split.shares[h].iter().map(|entry| &entry.0).chain(&detour) {
                let changes = changes(problem, h, &current.shares[h][0].0, path, &crossings)?;
                let gain: f64 =
                    changes.iter().map(|(id, _, load)| score(*id, current.loads[*id]) - score(*id, *load)).sum();
                if gain > 1e-9 {
                    for (resource, crossing, load) in changes {
                        (crossings[resource.index()], current.loads[resource]) = (crossing, load);
                    }
                    current.shares[h] = vec![(path.clone(), 1.0)];
                    current.objective = problem.value_of(&current.loads);
                    moved = true;
                }
            }
            if current.objective < best.objective {
                best = current.clone();
            }
        }
    }
    Ok(best)
}

type Crossing = Vec<(usize, f64)>;

/// The resources that moving demand `h` changes, each with what then crosses it and its load.
fn changes(
    problem: &Problem,
    h: DemandId,
    from: &Path,
    to: &Path,
    crossings: &[Crossing],
) -> Result<Vec<(ResourceId, Crossing, f64)>, DesignError> {
    let mut uses = IdVec::<ResourceId, f64>::filled(crossings.len(), 0.0);
    for (path, sign) in [(from, -1.0), (to, 1.0)] {
        path.arcs().iter().for_each(|&arc| uses[problem.network().arcs()[arc].resource] += sign);
    }
    let change = |(resource, &more): (ResourceId, &f64)| {
        let (own, mut crossing): (Crossing, Crossing) =
            crossings[resource.index()].iter().partition(|entry| entry.0 == h.index());
        crossing.extend(Some((h.index(), own.first().map_or(0.0, |own| own.1) + more)).filter(|entry| entry.1 > 0.0));
        let load = problem.greatest(problem.set(), &crossing)?.max(0.0);
        Ok((resource, crossing, load))
    };
    uses.entries().filter(|(_, more)| **more != 0.0).map(change).collect()
}
