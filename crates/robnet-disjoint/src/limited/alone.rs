//! Each demand by itself. Together their paths are a first plan, and the dearest of them is a bound.

use std::time::Duration;

use robnet_graph::IdVec;
use robnet_lp::Stop;

use super::outcome::Progress;
use super::pair::{Found, Pair};
use super::problem::Result;
use super::{Infeasibility, Proof, lagrange};

/// However early the stop, a first plan is looked for this long.
const LEAST_TIME: Duration = Duration::from_secs(1);

/// How hard to look for a demand's paths.
pub(crate) enum Effort {
    /// One round of the search, which may find none.
    Glance,
    /// The Lagrangean method.
    Prices,
    /// The cheapest paths `until` then, and afterwards any.
    Exact { until: Stop },
}

/// Adds to `progress` what the demands give, unless one of them shows that there is no plan.
pub(crate) fn run(progress: &mut Progress, effort: &Effort, stop: &Stop) -> Result<Option<Infeasibility>> {
    let (problem, least_time, at_once) = (progress.problem, Stop::after(LEAST_TIME), Stop::after(Duration::ZERO));
    let is_only = problem.routed().nth(1).is_none();
    let mut paths = Some(IdVec::filled(problem.demands().len(), Vec::new()));
    for id in problem.routed() {
        if stop.is_due() && least_time.is_due() {
            return Ok(None);
        }
        let pair = Pair::new(problem, id, &problem.costs);
        let free = match pair.without_hop_limit() {
            Ok(free) => free,
            Err(cut) => return Ok(Some(cut)),
        };
        let found = match effort {
            Effort::Glance => pair.within_hop_limit(free, &at_once)?,
            Effort::Prices => lagrange::run(&pair, stop)?,
            Effort::Exact { until } => match pair.within_hop_limit(free, until)? {
                found if found.is_undecided() && !stop.is_due() => pair.solve(stop)?,
                found => found,
            },
        };
        let Found { paths: own, bound, proof } = found;
        if bound.is_infinite() {
            return Ok(Some(pair.too_few_hops(stop)));
        }
        progress.raise(bound, if is_only { proof } else { Proof::DearestDemand });
        paths = paths.zip(own).map(|(mut paths, own)| {
            paths[id] = own;
            paths
        });
    }
    if let Some(paths) = paths {
        progress.offer(problem.plan(paths));
    }
    Ok(None)
}
