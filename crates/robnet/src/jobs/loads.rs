//! The loads of a routing that is given, as a plan.

use robnet_design::{
    Bound, Certificate, DesignError, Forwarded, Outcome, Problem, Routing, Settings, Stop, Survey, Uncertainty,
    paths_in, simulate,
};

use crate::policies::start::rerouted;
use crate::run::Run;

/// The plan that holds the guaranteed loads of `routing` over a set of counters. The checker tells what each state does.
pub fn enclosed(
    problem: &Problem,
    routing: &Forwarded,
    gap: f64,
    settings: &Settings,
    run: &mut Run,
) -> Result<Outcome, DesignError> {
    let nominal = problem.with_uncertainty(Uncertainty::Nominal)?;
    if let (stranded @ Outcome::Infeasible(_), _) =
        replay(&nominal, Routing::Forwarded(routing.clone()), &run.give_up(), run)?
    {
        return Ok(stranded);
    }
    let (found, note) = robnet_survive::enclose(problem, routing, gap, settings)?;
    run.assume_all(note);
    let [needs, reached] = [&found.ceilings, &found.floors].map(|worst| worst.needs(problem.statement()));
    let bound = if routing.waypoints.is_none() {
        Bound::new(problem.value_of(&reached), Certificate::Forced)
    } else {
        Bound::default()
    };
    let objective = problem.value_of(&needs);
    Ok(Outcome::proven(robnet_design::Plan::new(needs, Routing::Forwarded(found.routing), objective), bound))
}

/// The plan that holds the loads of `routing`, and what each state does.
///
/// Where the routing has no answer to a state, its demands take what is left of their paths.
pub fn replay(
    problem: &Problem,
    mut routing: Routing,
    stop: &Stop,
    run: &mut Run,
) -> Result<(Outcome, Option<Survey>), DesignError> {
    let mut simulation = simulate(problem, &routing, stop)?;
    let is_forwarded = matches!(routing, Routing::Forwarded(_));
    let (stranded, drained_off) = if is_forwarded {
        robnet_survive::without_route(problem, &simulation.survey.harms[0].cut_off)?
    } else {
        let drained_off = problem.demands().ids().filter(|&id| problem.is_drained_off(id));
        (problem.cheapest_routes()?.err().unwrap_or_default(), drained_off.collect())
    };
    if !stranded.is_empty() {
        return Ok((Outcome::Infeasible(stranded), None));
    }
    run.assume_all(robnet_survive::limits_note(problem, &simulation));
    if simulation.is_improvised {
        run.assume("in a state that the plan was not made for, a demand keeps those of its paths that are whole, or else takes the widest links");
        if matches!(routing, Routing::Protected(_)) {
            run.assume("a protected demand then counts once");
        }
        routing = mended(problem, &routing);
        simulation = simulate(problem, &routing, stop)?;
    }
    // A demand that has no route even without the drain is never above zero, so nothing is lost with it.
    simulation.survey.harms[0].cut_off = drained_off;
    let objective = problem.value_of(&simulation.needs);
    let bound = if routing.policy() == "igp" { Bound::new(objective, Certificate::Forced) } else { Bound::default() };
    Ok((
        Outcome::proven(robnet_design::Plan::new(simulation.needs, routing, objective), bound),
        Some(simulation.survey),
    ))
}

/// A routing with a detour for every state.
fn mended(problem: &Problem, routing: &Routing) -> Routing {
    rerouted(problem, |state| {
        let mut all = paths_in(problem, routing, state).unwrap_or_default();
        let length =
            |arc| problem.is_up(state, arc).then(|| problem.unit_price(problem.network().arcs()[arc].resource));
        for (demand, paths) in problem.demands().iter().zip(all.iter_mut()).filter(|entry| entry.1.is_empty()) {
            paths.extend(demand.shortest_route(problem.network(), length).map(|route| (route.1, 1.0)));
        }
        all
    })
}
