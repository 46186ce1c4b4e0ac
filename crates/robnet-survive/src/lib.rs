#![doc = include_str!("../README.md")]

mod counters;
mod dense;
mod dynamic;
mod forward;
mod intact;
mod pace;
mod plain;
mod protect;
mod reroute;

use robnet_columns::{Designer, SMALL_SIZE};
pub use robnet_design as design;
use robnet_design::{Bound, DesignError, Outcome, Problem, Settings, Stop};
pub use robnet_evaluate::{Forwarding, Lists, slowest_delays};
use robnet_graph::DemandId;

pub use self::counters::enclose;
use self::dense::Dense;
pub use self::forward::{check_forwardable, limits_note, without_route};
use self::intact::Intact;
pub use self::pace::check_states;
pub use self::plain::plain_model;

/// What traffic does when something fails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recovery {
    /// Each state has a static routing of its own.
    #[default]
    Reroute,
    /// Each matrix has a flow of its own in each state.
    Dynamic,
    /// Each demand travels twice at all times, on link-disjoint paths. That serves the failures of single links.
    Protect,
    /// Routers split evenly over the shortest paths under the links' weights, and reconverge.
    Igp,
}

/// The recovery, and the settings that all policies share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What traffic does when something fails.
    pub recovery: Recovery,
    /// The solver, the limits and the listener.
    pub settings: Settings,
    /// The search ends once the bound is within this share of the objective. At zero, a small problem is solved to
    /// optimality, and a large one to a gap that a note states.
    pub gap: f64,
    /// Under [`Recovery::Igp`], when to give up with [`DesignError::Stopped`]. There is no plan until every state is
    /// routed, so the stop of the settings does not end that.
    pub give_up: Stop,
    /// Under [`Recovery::Reroute`], a bound that is proven already.
    pub floor: Bound,
}

impl Options {
    /// The default options for `recovery`.
    pub fn new(recovery: Recovery) -> Self {
        Self { recovery, ..Self::default() }
    }
}

/// The best capacities for every matrix of the set in every state of the problem's failures, with a certified bound.
///
/// States join the model only once they bind, and the plan is valid for all of them whenever the stop comes. A demand
/// that a state cuts off is exempt in it. Capacity may be an expansion, but modules are `robnet-modular`'s job.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    if problem.supply().buying == robnet_design::Buying::Modules {
        return Err(DesignError::Unserved { what: "robnet-survive", case: "modules" });
    } else if options.recovery == Recovery::Igp {
        return forward::solve(problem, options.gap, &options.settings, &options.give_up);
    }
    let Options { recovery, settings, gap, .. } = options;
    require_served(problem, *recovery)?;
    check_states(problem, settings)?;
    let routes = match problem.cheapest_routes()? {
        Ok(routes) => routes,
        Err(stranded) => return Ok(Outcome::Infeasible(stranded)),
    };
    if *recovery == Recovery::Protect {
        return robnet_columns::solve(problem, &mut protect::engine(problem, &routes)?, *gap, settings);
    }
    let early = settings.clone().with_stop(pace::early_stop(problem, &settings.stop)?);
    let (first, mut floor) = match intact::design(problem, settings)? {
        // Split demands take longer to check, so single routes stay if no time is left.
        Some(Intact { bound, .. }) if early.stop.is_due() => (reroute::on_routes(routes), bound),
        Some(Intact { routing, bound }) => (routing, bound),
        None => (reroute::on_routes(routes), Bound::default()),
    };
    floor.raise(options.floor.clone());
    let engine = reroute::engine(problem, &first)?;
    let needs_paths = problem.limit_on_routes().is_some() || !problem.limits().is_empty();
    let mut designer: Box<dyn Designer> = if engine.size() <= SMALL_SIZE || needs_paths {
        Box::new(engine)
    } else {
        Box::new(Dense::new(problem, engine))
    };
    let outcome = match recovery {
        Recovery::Dynamic => dynamic::solve(problem, designer.as_mut(), *gap, &early),
        _ => robnet_columns::solve_from(problem, designer.as_mut(), floor, *gap, &early),
    }?;
    let is_cut_short = early.stop.is_due() && !settings.stop.is_due() && matches!(outcome, Outcome::Feasible(_));
    let why = "the search ended before the time limit, to leave time for checking the plan";
    Ok(outcome.with_notes(is_cut_short.then(|| why.into())))
}

fn require_served(problem: &Problem, recovery: Recovery) -> Result<(), DesignError> {
    problem.require_failures_alone("rerouting or protection")?;
    if problem.delay_limited().any(|id| problem.demands()[id].has_exits(problem.network())) {
        let case = "a max_delay on a demand with a group or a backup";
        return Err(DesignError::Unserved { what: "a design with free routes", case });
    }
    let what = match recovery {
        Recovery::Dynamic => "dynamic routing",
        Recovery::Protect => "1+1 protection",
        Recovery::Reroute | Recovery::Igp => return Ok(()),
    };
    problem.require_no_limits(what)?;
    problem.require_any_routes(what)
}

/// The search for static routings, or for protected pairs, before its first round. Or else the demands without a route.
#[allow(clippy::type_complexity, reason = "the inner result is the answer, the outer one a failure")]
pub fn designer<'a>(
    problem: &'a Problem,
    recovery: Recovery,
    settings: &Settings,
) -> Result<Result<Box<dyn Designer + 'a>, Vec<DemandId>>, DesignError> {
    require_served(problem, recovery)?;
    check_states(problem, settings)?;
    let routes = match problem.cheapest_routes()? {
        Ok(routes) => routes,
        Err(stranded) => return Ok(Err(stranded)),
    };
    Ok(Ok(match recovery {
        Recovery::Protect => Box::new(protect::engine(problem, &routes)?),
        _ => {
            let first = intact::main_paths(problem, settings)?.unwrap_or_else(|| reroute::on_routes(routes));
            Box::new(reroute::engine(problem, &first)?)
        }
    }))
}
