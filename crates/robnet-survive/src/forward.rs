//! The capacities that routers need, if they forward by the links' weights.

use robnet_design::{
    Bound, Certificate, DesignError, Forwarded, Outcome, Plan, Problem, Routing, Settings, Simulator, Stop,
};
use robnet_graph::{ArcId, IdVec};
use robnet_igp::whole_weights;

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
pub(crate) fn solve(problem: &Problem, settings: &Settings, stop: &Stop) -> Result<Outcome, DesignError> {
    check_forwardable(problem, settings)?;
    let routing = Routing::Forwarded(Forwarded::default());
    let needs = {
        let mut simulator = Simulator::new(problem, &routing)?;
        if (!simulator.cut_off().is_empty() || problem.delay_limited().next().is_some())
            && let Err(stranded) = problem.cheapest_routes()?
        {
            return Ok(Outcome::Infeasible(stranded));
        }
        let mut late = simulator.late();
        late.retain(|&id| problem.delay_limit(id).is_some());
        if !late.is_empty() {
            return Ok(Outcome::Infeasible(late));
        }
        simulator.run(stop)?.needs
    };
    let objective = problem.value_of(&needs);
    Ok(Outcome::proven(Plan::new(needs, routing, objective), Bound::new(objective, Certificate::Forced)))
}
