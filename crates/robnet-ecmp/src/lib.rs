#![doc = include_str!("../README.md")]

mod anneal;
mod breaches;
mod check;
mod focus;
mod moves;
mod options;
mod record;
mod relaxation;
mod search;
mod starts;
mod traffic;

pub use robnet_design as design;
use robnet_design::{Bound, DesignError, Forwarded, Objective, Problem, Routing, Simulator};
use robnet_graph::{DemandId, IdVec};

pub use self::check::{Report, check};
pub use self::options::{MAX_WEIGHT, Options, Rules, Weights, in_max_metric};
pub use self::relaxation::relaxation;

/// Weights, why there are none, or that none were found in time.
pub type Outcome = robnet_core::Outcome<Solved, Infeasibility>;

/// The best weights that were found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// One per arc.
    pub weights: Weights,
    /// The greatest ratio of load to capacity, over the set and the states.
    pub congestion: f64,
    /// What no routing can beat that splits each demand freely, and anew in each state.
    pub bound: Bound,
    /// Under a limit on the changes: numbers of changes, each with the least congestion that was found.
    pub curve: Vec<(usize, f64)>,
}

/// Why no weights can serve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Infeasibility {
    /// A demand has no route over links that have capacity.
    NoRoute(DemandId),
    /// A demand's least possible delay, which is above its limit.
    TooSlow(DemandId, f64),
}

/// Weights of least worst-case congestion for `problem`, by simulated annealing.
///
/// Among weights of one congestion it seeks those with the least second utilisation, and so on, unless changes are limited.
///
/// They are never worse than the network's own, if those obey the rules and have whole proportions up to 65,535. The
/// problem is NP-hard, and the bound is seldom reached. So the search goes on until the stop; without a deadline it ends
/// after a few rounds, and within a minute.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, DesignError> {
    if problem.objective() != Objective::Congestion {
        return Err(DesignError::Unserved { what: "the search for weights", case: "the cost objective" });
    }
    problem.require_failures_alone("the search for weights")?;
    options.rules.validate(problem)?;
    if let Err(stranded) = problem.clone().with_delays_reported().cheapest_routes()? {
        return Ok(Outcome::Infeasible(Infeasibility::NoRoute(stranded[0])));
    }
    let network = problem.network();
    if robnet_igp::has_areas(network) {
        // Whether the areas give a demand a route does not depend on the weights.
        let unit = problem.reweighted(&IdVec::filled(network.arcs().len(), 1))?;
        let cut_off = Simulator::new(&unit, &Routing::Forwarded(Forwarded::default()))?.cut_off();
        if let Some(&first) = robnet_survive::without_route(&unit, &cut_off)?.0.first() {
            return Ok(Outcome::Infeasible(Infeasibility::NoRoute(first)));
        }
    }
    for (id, demand) in problem.demands().entries().filter(|(_, demand)| demand.max_delay.is_some()) {
        let least = demand.shortest_route(network, |arc| network.link_of(arc).delay.filter(|_| problem.is_usable(arc)));
        if let Some((least, _)) = least.filter(|least| options::is_late(demand, least.0)) {
            return Ok(Outcome::Infeasible(Infeasibility::TooSlow(id, least)));
        }
    }
    let (best, bound) = search::run(problem, options)?;
    let Some((weights, congestion)) = best.found else { return Ok(Outcome::Stopped) };
    let standing = robnet_core::Standing::of(congestion, bound.value);
    let solved = Solved { weights, congestion, bound, curve: best.curve };
    Ok(if standing.is_optimal() { Outcome::Optimal(solved) } else { Outcome::Feasible(solved) })
}
