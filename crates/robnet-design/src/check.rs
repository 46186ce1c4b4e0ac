//! The checker, for a [`Problem`]. It sees the problem's statement alone.

use std::collections::BTreeSet;

use robnet_check::{CheckError, Fault, Filling, Report};
use robnet_graph::{ArcId, LinkId, ResourceId};

use crate::{
    Certificate, Component, DesignError, Forwarded, Harm, Outages, Plan, Problem, Routing, Stop, Survey, Traffic,
    Upgrade,
};

fn cause(error: CheckError) -> DesignError {
    match error {
        CheckError::NoOptimum { what } => DesignError::NoOptimum { what },
        CheckError::Stopped => DesignError::Stopped,
        CheckError::Graph(error) => error.into(),
        CheckError::Lp(error) => error.into(),
        error => DesignError::Refused { place: "the check".into(), reason: error.to_string() },
    }
}

/// Checks `plan` against `problem`, as [`robnet_check::check`] says. The bound is [`proven_bound`]'s to judge.
pub fn check(problem: &Problem, plan: &Plan) -> Result<Report, DesignError> {
    check_until(problem, plan, &Stop::never())
}

/// The same as [`check`], unless the `stop` comes while states are left, which is [`DesignError::Stopped`].
pub fn check_until(problem: &Problem, plan: &Plan, stop: &Stop) -> Result<Report, DesignError> {
    robnet_check::check(problem.statement(), plan, stop).map_err(cause)
}

/// The same as [`check_until`] for each of several years, as [`robnet_check::check_years`] says.
pub fn check_years(years: &[(&Problem, &Plan)], stop: &Stop) -> Result<Vec<Report>, DesignError> {
    let years: Vec<_> = years.iter().map(|&(problem, plan)| (problem.statement(), plan)).collect();
    robnet_check::check_years(&years, stop).map_err(cause)
}

/// What the listed `states` of `components` do, as [`robnet_check::check_outages`] says.
pub fn check_outages(
    problem: &Problem,
    routing: &Routing,
    components: &[Component],
    states: &[Vec<usize>],
    stop: &Stop,
) -> Result<Result<Outages, Fault>, DesignError> {
    robnet_check::check_outages(problem.statement(), routing, components, states, stop).map_err(cause)
}

/// What is wrong with `upgrade` as one of `today`, as [`robnet_check::check_upgrade`] says.
pub fn check_upgrade(
    today: &Problem,
    upgrade: &Upgrade,
    plan: &Plan,
    survey: &Survey,
) -> Result<Vec<Fault>, DesignError> {
    robnet_check::check_upgrade(today.statement(), upgrade, plan, survey).map_err(cause)
}

/// What `routing` does on the installed capacities, as [`robnet_check::check_routing`] says.
pub fn check_routing(problem: &Problem, routing: &Routing) -> Result<Report, DesignError> {
    robnet_check::check_routing(problem.statement(), routing).map_err(cause)
}

/// The same for plain forwarding. Over a set of counters it first finds the evidence that spares the checker its LPs.
pub fn check_forwarding(problem: &Problem) -> Result<Report, DesignError> {
    let mut routing = Forwarded::default();
    if problem.takes_brackets() {
        routing = robnet_evaluate::bracket(problem, &routing, 0.0, &Stop::never())?.routing;
    }
    check_routing(problem, &Routing::Forwarded(routing))
}

/// For each demand, the arcs on its shortest paths under the links' weights, as the checker finds them.
pub fn arcs_in_use(problem: &Problem) -> Result<Vec<BTreeSet<ArcId>>, Fault> {
    robnet_check::arcs_in_use(problem.statement())
}

/// The lower bound that `certificate` proves for plans of the same kind as `routing`, or why it is no certificate for them.
pub fn proven_bound(
    problem: &Problem,
    routing: &Routing,
    certificate: &Certificate,
) -> Result<Result<f64, Fault>, DesignError> {
    robnet_check::proven_bound(problem.statement(), routing, certificate).map_err(cause)
}

/// For each resource of `asked`, what fills it while the links beside it are down.
///
/// It is `None` if the routing reacts to the matrix, or has faults that [`check`] reports.
pub fn fillings(
    problem: &Problem,
    routing: &Routing,
    asked: &[(ResourceId, &[LinkId])],
) -> Result<Option<Vec<Filling>>, DesignError> {
    robnet_check::fillings(problem.statement(), routing, asked).map_err(cause)
}

/// The same in the case of each harm, in which only the demands of its limit count.
pub fn fillings_in(
    problem: &Problem,
    routing: &Routing,
    asked: &[(ResourceId, &Harm)],
) -> Result<Option<Vec<Filling>>, DesignError> {
    robnet_check::fillings_in(problem.statement(), routing, asked).map_err(cause)
}

/// For each of `resources`, a matrix of the set under which `plan` loads it most, in the state that is worst for it.
///
/// # Panics
///
/// If the plan's routing has faults that [`check`] reports.
pub fn worst_traffic(problem: &Problem, plan: &Plan, resources: &[ResourceId]) -> Result<Vec<Traffic>, DesignError> {
    robnet_check::worst_traffic(problem.statement(), plan, resources).map_err(cause)
}
