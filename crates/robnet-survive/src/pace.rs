//! Whether the states are too many. Work is counted, and only a time limit has a first pass measured.

use std::time::{Duration, Instant};

use robnet_design::{DesignError, Failures, Problem, Settings, Stop};

/// Each state keeps a load per resource and its list of links, in the search and in the checker.
const BYTES_PER_LOAD: f64 = 40.0;

/// A demand crosses about so many links, so a state moves that many in as many demands as there are links.
const HOPS: f64 = 10.0;

/// A *step* is a resource or a moved demand in one state. Where each load takes an LP, a demand on a resource is so many.
const STEPS_PER_LP_TERM: f64 = 7.0;

/// Up to so many steps nothing is measured or refused. More than the second number are refused under any limit.
const FEW_STEPS: f64 = 1e6;
const MOST_STEPS: f64 = 7e9;

/// A first plan may take this long under any time limit.
const LEAST_TIME: Duration = Duration::from_secs(10);

/// A moved demand is routed, and checked, in about so many times what its first route took.
const ROUTES_PER_MOVE: f64 = 2.0;

/// So much of the last check may come after the time limit.
const GRACE: Duration = Duration::from_secs(1);

/// Refuses more states than the memory holds, or than can be routed once in the time that is left.
pub fn check_states(problem: &Problem, settings: &Settings) -> Result<(), DesignError> {
    let network = problem.network();
    let cases = |failures: &Failures| failures.count(network) + failures.thinned_bundles(network).len();
    let of_limits: usize = problem.limits().iter().map(|limit| cases(&limit.failures)).sum();
    let count = cases(problem.failures()).max(of_limits) + problem.statement().further_cases.len();
    let refusal = |reason: String| {
        let place =
            if count > 1 { format!("{count} failure states are too many") } else { "the network is too large".into() };
        Err(DesignError::Refused { place, reason })
    };
    let (resources, demands) = (network.resources().len() as f64, problem.demands().len() as f64);
    if let Err(error) = settings.check_memory("their loads", BYTES_PER_LOAD * count as f64 * (4.0 + resources)) {
        return refusal(error.to_string().replace("needs", "need"));
    }
    let moved_share = (HOPS / network.links().len().max(1) as f64).min(1.0);
    let takes_lps = problem.traffic().follows_capacities();
    let (work, steps_per_state) = if takes_lps {
        ("finding the worst loads over the routable set", STEPS_PER_LP_TERM * resources * demands)
    } else {
        ("routing each once", resources + moved_share * demands)
    };
    let steps = count as f64 * steps_per_state;
    if steps > MOST_STEPS {
        return refusal(format!("{work} takes about {steps:.0e} steps, but the limit is {MOST_STEPS:.0e}"));
    }
    let Some(allowed) = settings.stop.remaining().filter(|_| steps > FEW_STEPS) else { return Ok(()) };
    let per_state = if takes_lps {
        // The search and the checker each find the load.
        time_of_load(problem, moved_share)?.mul_f64(2.0 * resources)
    } else {
        let started = Instant::now();
        problem.clone().with_delays_reported().cheapest_routes().map(drop)?;
        started.elapsed().mul_f64(ROUTES_PER_MOVE * moved_share)
    };
    let seconds = per_state.as_secs_f64() * count as f64 / rayon::current_num_threads() as f64;
    let allowed = allowed.max(LEAST_TIME).as_secs_f64();
    if seconds > allowed {
        return refusal(format!("{work} takes about {seconds:.0} s, but the limit is {allowed:.0} s"));
    }
    Ok(())
}

/// When a search over a hose or the routable set must end, so that its plan is checked near the `stop`.
///
/// There nearly every demand has a share on each resource in each state.
pub(crate) fn early_stop(problem: &Problem, stop: &Stop) -> Result<Stop, DesignError> {
    let is_dense = problem.hoses().is_some() || problem.traffic().follows_capacities();
    let Some(left) = stop.remaining().filter(|_| is_dense) else { return Ok(stop.clone()) };
    let loads = problem.failures().count(problem.network()) * problem.network().resources().len();
    let check = time_of_load(problem, 1.0)?.mul_f64(loads as f64 / rayon::current_num_threads() as f64);
    Ok(stop.clone().or_after(left.saturating_sub(check.saturating_sub(GRACE))))
}

/// How long the worst load takes of a resource that this `share` of the demands cross.
fn time_of_load(problem: &Problem, share: f64) -> Result<Duration, DesignError> {
    // The fractions of the multiples of an irrational number are spread evenly.
    let fractions =
        (0..problem.demands().len()).map(|index| (index, (index as f64 * std::f64::consts::SQRT_2).fract()));
    let crossing: Vec<(usize, f64)> = fractions.filter(|entry| 1.0 - entry.1 <= share).collect();
    let started = Instant::now();
    problem.traffic().greatest(&crossing)?;
    Ok(started.elapsed())
}
