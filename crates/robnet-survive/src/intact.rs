//! The static design of the intact network, from which the search under failures starts.
//!
//! That design is quick under every set, where paths that join one at a time are slow to find what a hose needs. Its
//! routing is the first one. Its prices bound every design under failures, long before those of the states have settled.

use robnet_design::{
    Bound, Buying, Case, Certificate, DesignError, Freedom, Problem, Quote, Routing, Settings, Solved, State,
    StaticRouting, Total,
};
use robnet_graph::{IdVec, Path, ResourceId};

use crate::reroute;

/// The design gets this share of the time, and ends at this gap.
const TIME_SHARE: f64 = 0.25;
const GAP: f64 = 0.02;

/// Under congestion the prices are also tried in so many states.
const TRIED_STATES: usize = 3;

pub(crate) struct Intact {
    pub routing: StaticRouting,
    /// It holds for static routings in the problem's states, and so for those that routers can run.
    pub bound: Bound,
}

/// `None` if nothing fails, if a demand has no route, or if a drain or installed capacity makes the design another problem.
pub(crate) fn design(problem: &Problem, settings: &Settings) -> Result<Option<Intact>, DesignError> {
    if problem.failures().is_none() || problem.supply().buying != Buying::Anew {
        return Ok(None);
    }
    let Some(solved) = solve(problem, settings)? else { return Ok(None) };
    let Routing::Static(routing) = &solved.plan.routing else { return Ok(None) };
    let mut bound = Bound::default();
    // Its prices are for all traffic on all links, which limits need not hold.
    if let Some(Certificate::Static(quotes)) = solved.certificate.as_ref().filter(|_| problem.limits().is_empty()) {
        for state in telling_states(problem, quotes) {
            let case = case_of(problem, &state, quotes);
            let value = robnet_static::quoted_bound(problem, &state, &case.quotes);
            bound.raise(Bound::new(value, Certificate::Cases(Freedom::Paths, vec![case])));
        }
    }
    Ok(Some(Intact { routing: routing.clone(), bound }))
}

/// Each demand's main path in the design, if the set is a hose. Those gather traffic on few links, as modules favour.
pub(crate) fn main_paths(problem: &Problem, settings: &Settings) -> Result<Option<StaticRouting>, DesignError> {
    let solved = problem.hoses().map_or(Ok(None), |_| solve(problem, settings))?;
    let Some(Routing::Static(routing)) = solved.map(|solved| solved.plan.routing) else { return Ok(None) };
    let main = |paths: Vec<(Path, f64)>| paths.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|path| path.0);
    Ok(Some(reroute::on_routes(routing.shares.into_iter().map(main).collect())))
}

fn solve(problem: &Problem, settings: &Settings) -> Result<Option<Solved>, DesignError> {
    if problem.failures().drained.is_some() || problem.limit_on_routes().is_some() {
        return Ok(None);
    }
    let quiet = settings.clone().without_notes().with_listener(|_| ()).with_stop(settings.stop.share(TIME_SHARE));
    let mut options = robnet_static::Options::new(Default::default(), quiet.clone());
    options.gap = GAP;
    let outcome = quiet.unless_failed("the intact design", robnet_static::solve(&problem.plain(), &options))?;
    Ok(outcome.and_then(|outcome| outcome.solved().cloned()))
}

/// The intact state, and under congestion those that take most of the priced capacity away.
fn telling_states(problem: &Problem, quotes: &IdVec<ResourceId, Quote>) -> Vec<State> {
    let (network, mut states) = (problem.network(), problem.states());
    let lost = |state: &State| -> f64 {
        let arcs = state.links.iter().flat_map(|&link| network.arcs_of(link));
        arcs.map(|&arc| quotes[network.arcs()[arc].resource].price * network.link_of(arc).capacity.unwrap_or(0.0)).sum()
    };
    states[1..].sort_by(|a, b| lost(b).total_cmp(&lost(a)));
    states.truncate(if problem.objective().total() == Total::Greatest { 1 + TRIED_STATES } else { 1 });
    states
}

/// The `quotes` without those of the links that are down, scaled to be worth all that the objective allows.
fn case_of(problem: &Problem, state: &State, quotes: &IdVec<ResourceId, Quote>) -> Case {
    let network = problem.network();
    let kept = |(id, quote): (ResourceId, &Quote)| {
        let mut quote = quote.clone();
        quote.price /= problem.supply().max_utilization;
        if state.holds(network.arcs()[network.resources()[id][0]].link) { Quote::default() } else { quote }
    };
    let quotes = quotes.entries().map(kept).collect();
    Case::new(state.links.clone(), quotes)
}

#[cfg(test)]
mod tests {
    use robnet_design::{Failures, Objective, Uncertainty};
    use robnet_testkit::failing::optimum_of;
    use robnet_testkit::small_problem;

    use super::*;

    #[test]
    fn the_bound_lies_between_the_optima_without_failures_and_with_them() {
        for objective in [Objective::Cost, Objective::Congestion] {
            let plain = small_problem("abilene-6", Some(Uncertainty::hose(Vec::new())), objective);
            let failing = plain.clone().with_failures(Failures::of_links()).unwrap();
            let bound = design(&failing, &Settings::new()).unwrap().unwrap().bound.value;
            let [least, most] =
                [plain, failing].map(|problem| optimum_of(&crate::plain_model(&problem, &Settings::new()).unwrap()));
            assert!((least * (1.0 - GAP)..=most * (1.0 + 1e-6)).contains(&bound), "{least} {bound} {most}");
        }
    }
}
