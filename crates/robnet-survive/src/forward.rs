//! The capacities that routers need, if they forward by the links' weights.

use robnet_design::{
    Bound, Certificate, DesignError, Forwarded, Outcome, Plan, Problem, Routing, Settings, Simulation, Simulator, Stop,
    Uncertainty,
};
use robnet_graph::{ArcId, DemandId, IdVec};
use robnet_igp::whole_weights;

use crate::counters::enclose;
use crate::pace::check_states;

/// The checker keeps about this much for the way from each node to each sink.
const BYTES_PER_WAY: f64 = 400.0;

/// The links' weights as whole numbers, unless routers cannot serve `problem`, or it is too large.
pub fn check_forwardable(problem: &Problem, settings: &Settings) -> Result<IdVec<ArcId, u64>, DesignError> {
    if let Some(demand) = problem.demands().iter().find(|demand| demand.is_restricted()) {
        let reason = "it has given paths, links or a hop limit, which routers do not heed".into();
        return Err(DesignError::Refused { place: format!("demand {:?}", demand.name), reason });
    }
    if problem.has_split_nodes() {
        return Err(DesignError::Unserved { what: "forwarding by weights", case: "nodes with a capacity or a cost" });
    }
    check_states(problem, settings)?;
    let nodes = problem.network().nodes().len();
    settings
        .check_memory("the table of all routes", BYTES_PER_WAY * (nodes * nodes.min(problem.demands().len())) as f64)?;
    whole_weights(problem.network())
        .map_err(|error| DesignError::Refused { place: "the weights".into(), reason: error.to_string() })
}

/// The capacities that the links' weights need. Nothing is left to choose.
pub(crate) fn solve(problem: &Problem, gap: f64, settings: &Settings, stop: &Stop) -> Result<Outcome, DesignError> {
    if !problem.takes_brackets() {
        return simulated(problem, settings, stop);
    }
    let likely = simulated(&problem.with_uncertainty(Uncertainty::Nominal)?, settings, stop)?;
    let Some(likely) = likely.solved() else { return Ok(likely) };
    let (found, note) = enclose(problem, &Forwarded::default(), gap, settings)?;
    let [needs, reached] = [&found.ceilings, &found.floors].map(|worst| worst.needs(problem.statement()));
    let (objective, bound) = (problem.value_of(&needs), Bound::new(problem.value_of(&reached), Certificate::Forced));
    let outcome = Outcome::proven(Plan::new(needs, Routing::Forwarded(found.routing), objective), bound);
    Ok(outcome.with_notes(likely.notes.iter().cloned().chain(note)))
}

fn simulated(problem: &Problem, settings: &Settings, stop: &Stop) -> Result<Outcome, DesignError> {
    check_forwardable(problem, settings)?;
    let routing = Routing::Forwarded(Forwarded::default());
    let simulation = {
        let mut simulator = Simulator::new(problem, &routing)?;
        let stranded = without_route(problem, &simulator.cut_off())?.0;
        if !stranded.is_empty() {
            return Ok(Outcome::Infeasible(stranded));
        }
        if problem.delay_limited().next().is_some()
            && let Err(stranded) = problem.cheapest_routes()?
        {
            return Ok(Outcome::Infeasible(stranded));
        }
        let mut late = simulator.late();
        late.retain(|&id| problem.delay_limit(id).is_some());
        if !late.is_empty() {
            return Ok(Outcome::Infeasible(late));
        }
        simulator.run(stop)?
    };
    let (note, objective) = (limits_note(problem, &simulation), problem.value_of(&simulation.needs));
    let plan = Plan::new(simulation.needs, routing, objective);
    Ok(Outcome::proven(plan, Bound::new(objective, Certificate::Forced)).with_notes(note))
}

/// Of the demands that routers leave `cut_off` in the first state: those that have traffic and no route even with the
/// drained links, and those that have a route with them.
pub fn without_route(problem: &Problem, cut_off: &[DemandId]) -> Result<(Vec<DemandId>, Vec<DemandId>), DesignError> {
    let always = match problem.failures().drained {
        Some(_) if !cut_off.is_empty() => {
            Simulator::new(&problem.plain(), &Routing::Forwarded(Forwarded::default()))?.cut_off()
        }
        _ => cut_off.to_vec(),
    };
    let (mut stranded, mut drained_off) = (Vec::new(), Vec::new());
    for &id in cut_off {
        if always.binary_search(&id).is_err() {
            drained_off.push(id);
        } else if problem.traffic().peak(id.index())? > 0.0 {
            stranded.push(id);
        }
    }
    Ok((stranded, drained_off))
}

/// A warning if some router of the `simulation` has more equal-cost next hops than it may use.
pub fn limits_note(problem: &Problem, simulation: &Simulation) -> Option<String> {
    let (&first, &case) = simulation.limited.iter().min_by_key(|entry| entry.1)?;
    let state = &simulation.survey.harms[case].state.name;
    let when = if case == 0 { String::new() } else { format!(" after the failure of {state}") };
    let others = match simulation.limited.len() - 1 {
        0 => String::new(),
        count => format!(", and at {count} more"),
    };
    Some(format!(
        "warning: max_paths binds at router {:?}{when}{others}; the first next hops in the order of the links are kept, \
         but routers differ in which they keep, so real loads may be higher",
        problem.network().nodes()[first].name
    ))
}
